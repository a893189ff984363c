// What the rules of this folder share: the small_rna samples of each reference, and where their results go.
import type { KeyName, ValueOf } from '../../../configs/keys/index.js';
import type { Task } from '../../../engine/job.js';
import type { CountOptions } from '../../../stages/expression/count-reads.js';
import { systemFonts } from '../../../stages/reports/small-rna/plot-files.js';
import { mappingsOf, referencesOf, type Mapping, type MiroReference } from '../../miro/samples.js';
import type { JobSpec, RuleContext } from '../../rule.js';
import type { ExpressionPlan } from './plan-expression.js';

export interface ExpressionSet extends ExpressionPlan {
  readonly reference: MiroReference;
  /** One for each sample. */
  readonly mappings: readonly Mapping[];
  /** As seen from report.html. */
  readonly folder: string;
  readonly file: (name: string) => string;
}

export function expressionSets(context: RuleContext): ExpressionSet[] {
  const all = mappingsOf(context).filter(({ sample }) => sample.analysis === 'small_rna');
  return referencesOf(context).flatMap((reference) => {
    const mappings = all.filter((mapping) => mapping.reference.stem === reference.stem);
    const folder = `expression/${reference.stem}`;
    const plan = mappings.at(0)?.sample.lanes[0].plan.miro.expression;
    return plan ? [{ ...plan, reference, mappings, folder, file: (name) => context.file(`${folder}/${name}`) }] : [];
  });
}

type Values<Name extends KeyName> = { [Key in Name]: NonNullable<ValueOf<Key>> };

export type CountParameters = Values<'COUNT_BY' | 'AMBIGUOUS_READS' | 'LOCUS_MIN_READS' | 'MIRNA_SPECIES'> & {
  SAMPLE: string[];
  /** Whether it is given. The file itself is an input. */
  MATURE_MIRNAS: boolean;
};

/** The inputs are the reference, two files for each sample, and then any mature miRNAs. */
export function countingJob(
  { reference, mappings, mature }: ExpressionSet,
  { parameters }: RuleContext,
): Pick<JobSpec, 'inputs' | 'memory'> & { parameters: CountParameters } {
  return {
    inputs: [
      reference.genome.packed,
      ...mappings.flatMap(({ unambiguous, ambiguous }) => [unambiguous, ambiguous]),
      ...(mature === undefined ? [] : [mature]),
    ],
    memory: reference.genome.estimatedBases / 4 + 2 ** 28,
    parameters: {
      SAMPLE: mappings.map(({ sample }) => sample.name),
      COUNT_BY: parameters.get('COUNT_BY'),
      AMBIGUOUS_READS: parameters.get('AMBIGUOUS_READS'),
      LOCUS_MIN_READS: parameters.get('LOCUS_MIN_READS'),
      MIRNA_SPECIES: parameters.get('MIRNA_SPECIES') ?? [],
      MATURE_MIRNAS: mature !== undefined,
    },
  };
}

/** Reads a `countingJob` back. `rest` are the inputs that its rule added. */
export function countingTask({ inputs, parameters, note }: Task<CountParameters>): CountOptions & { rest: string[] } {
  const [packed, ...rest] = inputs;
  return {
    reference: { packed },
    samples: parameters.SAMPLE.map((name) => ({ name, hits: rest.splice(0, 2) })),
    mature: parameters.MATURE_MIRNAS ? rest.shift() : undefined,
    countBy: parameters.COUNT_BY,
    ambiguous: parameters.AMBIGUOUS_READS,
    leastLocusReads: parameters.LOCUS_MIN_READS,
    species: parameters.MIRNA_SPECIES,
    note,
    rest,
  };
}

export type FontParameters = { 'system fonts': string[] };

/** Adds the user's fonts as the last inputs. The system's are no inputs, since only rare names make a job open them. */
export function withFonts(job: JobSpec, { fonts }: ExpressionPlan): JobSpec {
  return {
    ...job,
    inputs: [...job.inputs, ...fonts],
    parameters: { ...job.parameters, 'system fonts': systemFonts() },
  };
}
