// Small RNA, in MIRO's way: reads are trimmed and collapsed, pooled by sample, and mapped to each reference.
import type { KeyName } from '../../configs/keys/index.js';
import { MIRO_RESULT_KEYS } from '../../configs/keys/miro-results.js';
import { MIRO_KEYS } from '../../configs/keys/miro.js';
import { ValueError, type Diagnostic } from '../../configs/language/diagnostics.js';
import type { Parameters } from '../../configs/language/parameters.js';
import type { EditLimits } from '../../configs/values/alignment.js';
import { mappingLimits } from '../../configs/values/miro.js';
import type { KitRequest } from '../../stages/preprocessing/kits/choose-kit.js';
import type { AnalysisPlan, IndexedGenome, Planning, ReadSet } from '../model.js';
import { refuse, writtenPaths } from '../plan/checks.js';
import type { References } from '../plan/genomes.js';
import type { Analysis } from './analysis.js';
import { planExpression, type ExpressionPlan } from './miro-results.js';

/** The keys of preprocessing whose defaults depend on the analysis. */
export interface Trimming {
  readonly removesAdaptor: boolean;
  readonly leastLength: number;
  readonly mostLength: number;
}

export interface MiroPlan extends AnalysisPlan, Trimming {
  /** ChIP-Seq can do without them. */
  readonly hasMiroSteps: boolean;
  readonly references: readonly IndexedGenome[];
  readonly mappingLimits: EditLimits;
  /** Undefined for chipseq, unless it looks for an adaptor. */
  readonly kit: KitRequest | undefined;
  /** Undefined for chipseq. */
  readonly expression: ExpressionPlan | undefined;
}

export type MiroSet = ReadSet<MiroPlan>;

const RANGES = [
  ['MIN_CLUSTERLENGTH', 'MAX_CLUSTERLENGTH'],
  ['STEP', 'WINDOW'],
] as const;

const LAYOUT_KEYS = ['CUT_5', 'CUT_3', 'POLY_A', 'POLY_G', 'UMI'] as const;

/** The keys of the steps after pooling. */
const SAMPLE_KEYS: readonly KeyName[] = [
  ...([
    'ANALYSIS',
    'GROUP',
    'ALIGNER',
    'MAX_MM',
    'GEM_MAX_EDITS',
    'GEM_MAX_INDELS',
    'GEM_MAX_HITS',
    'TRACKS',
    'SPAN',
  ] as const),
  ...(['CLUSTERS', 'STRAND', 'MAX_AMBIGUITY', 'THRESHOLD', 'MIN_COUNT', 'WINDOW', 'STEP'] as const),
  ...(['MIN_CLUSTERLENGTH', 'MAX_CLUSTERLENGTH', 'MAX_5_SMEAR', 'MAX_3_SMEAR'] as const),
];

export const miro: Analysis<MiroPlan> = {
  modes: { small_rna: { reads: 1, skipsSecondMates: true } },
  usesKey: (key) => key === 'ALIGNER' || key in MIRO_KEYS || key in MIRO_RESULT_KEYS,

  plan(parameters, planning, finder) {
    const plan = planMiroSteps(parameters, planning, finder, {
      removesAdaptor: parameters.get('REMOVE_ADAPTOR') ?? true,
      leastLength: parameters.get('MIN_LENGTH'),
      mostLength: parameters.get('MAX_LENGTH'),
    });
    const expression = planExpression(parameters, planning, finder);
    return plan && { ...plan, expression, furtherReferences: expression.classes.map(({ genome }) => genome) };
  },

  // Lanes that are pooled may be preprocessed each in its own way, but must agree in all that follows.
  checkTogether(sets, { report }) {
    const references = ({ plan }: MiroSet): string => plan.references.map(({ packed }) => packed).join('\n');
    for (const [first, ...others] of pools({ sets })) {
      for (const set of others) {
        const differing = SAMPLE_KEYS.filter((key) => set.parameters.get(key) !== first.parameters.get(key));
        if (references(set) !== references(first)) differing.push('REFERENCES');
        for (const key of differing) report(pooledDifference(first, set, key));
      }
    }
  },
};

/** Checks the keys of preprocessing, mapping and clustering. Undefined after an error, which it reports. */
export function planMiroSteps(
  parameters: Parameters,
  planning: Planning,
  finder: References,
  trimming: Trimming,
): MiroPlan | undefined {
  const ranges = [
    ['MIN_LENGTH', 'MAX_LENGTH', trimming.leastLength, trimming.mostLength] as const,
    ...RANGES.map(([least, most]) => [least, most, parameters.get(least)!, parameters.get(most)!] as const),
  ];
  for (const [least, most, , limit] of ranges.filter(([, , low, high]) => low > high)) {
    const message = `${least} is above ${most}, which is ${limit}`;
    refuse([least, most], parameters, planning, { message, fix: 'change one of them' });
  }
  if (parameters.get('OUTPUTNOADAPTOR') && !trimming.removesAdaptor) {
    const message = 'no adaptor is looked for, so every read would be set aside';
    refuse(['OUTPUTNOADAPTOR'], parameters, planning, { message, fix: 'set REMOVE_ADAPTOR yes' });
  }
  if (['ANALYSIS', 'REFERENCES', 'ELAND_GENOME'].some((key) => planning.config.brokenKeys.has(key))) return undefined;
  const references = planReferences(parameters, planning, finder);
  const limits = planEditLimits(parameters, planning);
  if (!references || !limits) return undefined;
  const kit = planKit(parameters, trimming);
  return { ...trimming, hasMiroSteps: true, references, mappingLimits: limits, kit, expression: undefined };
}

function planKit(parameters: Parameters, { removesAdaptor }: Trimming): KitRequest | undefined {
  const isSmallRna = parameters.get('ANALYSIS') === 'small_rna';
  if (!isSmallRna && !removesAdaptor) return undefined;
  const isAdaptorSet = parameters.origin('ADAPTOR') !== undefined;
  const KIT = removesAdaptor
    ? (parameters.get('KIT') ?? (isSmallRna && !isAdaptorSet ? 'auto' : undefined))
    : undefined;
  const ADAPTOR = removesAdaptor && (isAdaptorSet || !KIT) ? parameters.get('ADAPTOR') : undefined;
  const given = [['KIT', KIT], ['ADAPTOR', ADAPTOR], ...LAYOUT_KEYS.map((key) => [key, parameters.get(key)])];
  return Object.fromEntries(given.filter(([, value]) => value !== undefined)) as KitRequest;
}

/** The read sets that are preprocessed and mapped in MIRO's way, whichever analysis they have. */
export function miroSets({ sets }: { readonly sets: readonly ReadSet[] }): MiroSet[] {
  return sets.filter((set): set is MiroSet => (set.plan as Partial<MiroPlan>).hasMiroSteps === true);
}

export function sampleName({ sample, stem }: ReadSet): string {
  return sample ?? stem;
}

/** The read sets of each sample, in the order of their first lanes. */
export function pools(run: { readonly sets: readonly ReadSet[] }): MiroSet[][] {
  const byName = new Map<string, MiroSet[]>();
  for (const set of miroSets(run)) if (!byName.get(sampleName(set))?.push(set)) byName.set(sampleName(set), [set]);
  return [...byName.values()];
}

function planReferences(parameters: Parameters, planning: Planning, finder: References): IndexedGenome[] | undefined {
  if (!parameters.get('REFERENCES') && !parameters.get('ELAND_GENOME')) {
    return refuse(['ANALYSIS'], parameters, planning, {
      message: `ANALYSIS ${parameters.get('ANALYSIS')} needs REFERENCES`,
      fix: 'set it to one or more FASTA files, folders of them, or squashed folders',
    });
  }
  const named = writtenPaths('REFERENCES', parameters, planning);
  const found = named?.map((path) => finder.genome(path, 'REFERENCES', parameters)) ?? [finder.elandGenome(parameters)];
  return found.every((genome) => genome !== undefined) ? [...new Set(found)] : undefined;
}

function planEditLimits(parameters: Parameters, planning: Planning): EditLimits | undefined {
  const aligner = parameters.get('ALIGNER');
  const mostEdits = (aligner === 'eland' ? undefined : parameters.get('GEM_MAX_EDITS')) ?? parameters.get('MAX_MM');
  try {
    return mappingLimits(aligner, mostEdits, aligner === 'eland' ? 0 : parameters.get('GEM_MAX_INDELS'));
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    return refuse(['MAX_MM', 'GEM_MAX_EDITS'], parameters, planning, error);
  }
}

/** The error for two lanes that share a SAMPLE, but not the value of this key. */
export function pooledDifference(first: ReadSet, other: ReadSet, key: string): Diagnostic {
  return {
    severity: 'error',
    origin: other.parameters.origin('SAMPLE') ?? first.parameters.origin('SAMPLE'),
    message: `lanes ${first.lane} and ${other.lane} are pooled as one sample, but differ in ${key}`,
    fix: `give them one ${key}, or a SAMPLE each`,
  };
}
