import { existsSync } from 'node:fs';
import type { EditLimits } from '../../configs/values/alignment.js';
import { ValueError } from '../../configs/language/diagnostics.js';
import type { KeyName } from '../../configs/keys/index.js';
import { mappingLimits } from '../../configs/values/miro.js';
import type { Parameters } from '../../configs/language/parameters.js';
import type { GenomePlanner } from '../genome-plan.js';
import type { LaneGenome } from '../lane.js';
import { planExpression, type ExpressionPlan } from '../pipeline/miro-results/plan-expression.js';
import type { Planning } from '../planning.js';

export interface MiroPlan {
  readonly references: readonly LaneGenome[];
  readonly editLimits: EditLimits;
  /** Undefined for chipseq. */
  readonly expression: ExpressionPlan | undefined;
}

const RANGES = [
  ['MIN_LENGTH', 'MAX_LENGTH'],
  ['MIN_CLUSTERLENGTH', 'MAX_CLUSTERLENGTH'],
  ['STEP', 'WINDOW'],
] as const;

/** What MIRO's steps need of a lane. Undefined after an error, which it reports. */
export function planMiro(parameters: Parameters, planning: Planning, genomes: GenomePlanner): MiroPlan | undefined {
  const fail = (keys: readonly KeyName[], message: string, fix: string): undefined =>
    void planning.report({
      severity: 'error',
      origin: keys.map((key) => parameters.origin(key)).find(Boolean),
      message,
      fix,
    });
  for (const [least, most] of RANGES) {
    if (parameters.get(least)! > parameters.get(most)!)
      fail([least, most], `${least} is above ${most}, which is ${parameters.get(most)}`, 'change one of them');
  }
  if (parameters.get('OUTPUTNOADAPTOR') && !removesAdaptor(parameters))
    fail(['OUTPUTNOADAPTOR'], 'no adaptor is looked for, so every read would be set aside', 'set REMOVE_ADAPTOR yes');

  const { brokenKeys } = planning.request.config;
  if (['ANALYSIS', 'REFERENCES', 'ELAND_GENOME'].some((key) => brokenKeys.has(key))) return undefined;
  if (!parameters.get('REFERENCES') && !parameters.get('ELAND_GENOME')) {
    const fix = 'set it to one or more FASTA files, folders of them, or squashed folders';
    return fail(['ANALYSIS'], `ANALYSIS ${parameters.get('ANALYSIS')} needs REFERENCES`, fix);
  }
  const found = referencePaths(parameters, planning)?.map((path) => genomes.named(path, 'REFERENCES', parameters));
  const references = [...new Set(found ?? [genomes.plan(parameters)])];
  try {
    const aligner = parameters.get('ALIGNER');
    const mostEdits = (aligner === 'eland' ? undefined : parameters.get('GEM_MAX_EDITS')) ?? parameters.get('MAX_MM');
    const editLimits = mappingLimits(aligner, mostEdits, aligner === 'eland' ? 0 : parameters.get('GEM_MAX_INDELS'));
    const expression = parameters.get('ANALYSIS') === 'small_rna' ? planExpression(parameters, planning) : undefined;
    return references.every((genome) => genome !== undefined) ? { references, editLimits, expression } : undefined;
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return fail(['MAX_MM', 'GEM_MAX_EDITS'], error.message, error.fix);
  }
}

export function removesAdaptor(parameters: Parameters): boolean {
  return parameters.get('REMOVE_ADAPTOR') ?? parameters.get('ANALYSIS') !== 'chipseq';
}

/** Words that together name a file are that one file, as in `namedFiles`. */
function referencePaths(parameters: Parameters, { request }: Planning): string[] | undefined {
  const words = parameters.get('REFERENCES');
  const joined = words?.join(' ');
  return joined && existsSync(request.locate(joined, parameters.origin('REFERENCES')).absolute) ? [joined] : words;
}
