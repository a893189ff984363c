// ANALYSIS small_rna: the count tables of each reference, and the files for miRDeep2.
import type { KeyName, ValueOf } from '../../../configs/keys/index.js';
import type { CountOptions } from '../../../stages/expression/count-reads.js';
import { resultFile } from '../../files.js';
import type { Run } from '../../model.js';
import { defineRule, type NamedTask } from '../../rule.js';
import { expressionSets, type ExpressionSet, type Sample } from './samples.js';

type Values<Name extends KeyName> = { [Key in Name]: NonNullable<ValueOf<Key>> };

type CountInputs = {
  packed: string;
  hitsBySample: (readonly string[])[];
  mature: string | undefined;
  annotation: string | undefined;
};
type CountParameters = Values<'COUNT_BY' | 'AMBIGUOUS_READS' | 'LOCUS_MIN_READS' | 'MIRNA_SPECIES'> & {
  SAMPLE: string[];
  /** Whether it is given. The file itself is an input. */
  MATURE_MIRNAS: boolean;
  MIRNA_GFF?: true;
};

/** What any job needs that counts the samples' reads. */
export function countingJob(
  { parameters }: Run,
  { reference, mappings, mature, annotation }: ExpressionSet,
): { inputs: CountInputs; parameters: CountParameters; memory: number } {
  return {
    inputs: { packed: reference.genome.packed, hitsBySample: mappings.map(({ hits }) => hits), mature, annotation },
    parameters: {
      SAMPLE: mappings.map(({ sample }) => sample.name),
      COUNT_BY: parameters.get('COUNT_BY'),
      AMBIGUOUS_READS: parameters.get('AMBIGUOUS_READS'),
      LOCUS_MIN_READS: parameters.get('LOCUS_MIN_READS'),
      MIRNA_SPECIES: parameters.get('MIRNA_SPECIES') ?? [],
      MATURE_MIRNAS: mature !== undefined,
      ...(annotation !== undefined && { MIRNA_GFF: true }),
    },
    memory: reference.genome.estimatedBases / 4 + 2 ** 28,
  };
}

export function countOptions({
  inputs,
  parameters,
  note,
}: NamedTask<CountInputs, unknown, CountParameters>): CountOptions {
  return {
    reference: { packed: inputs.packed },
    samples: parameters.SAMPLE.map((name, sample) => ({ name, hits: inputs.hitsBySample[sample] })),
    mature: inputs.mature,
    annotation: inputs.annotation,
    countBy: parameters.COUNT_BY,
    ambiguous: parameters.AMBIGUOUS_READS,
    leastLocusReads: parameters.LOCUS_MIN_READS,
    species: parameters.MIRNA_SPECIES,
    note,
  };
}

/** Every sample's hits on a reference -> expression/REFERENCE/raw.tsv and summary.tsv. */
export const count = defineRule({
  name: 'count',
  version: 1,

  jobs: (run) =>
    expressionSets(run).map((set) => ({
      ...countingJob(run, set),
      outputs: { raw: set.file('raw.tsv'), summary: set.file('summary.tsv') },
    })),

  async run(task) {
    const { Expression } = await import('../../../stages/expression/count-reads.js');
    (await Expression.count(countOptions(task))).write(task.outputs.raw, task.outputs.summary);
  },
});

/** raw.tsv -> scaled.tsv and quantile.tsv. */
export const normalise = defineRule({
  name: 'normalise',
  version: 1,

  jobs: (run) =>
    expressionSets(run).map(({ file }) => ({
      inputs: { raw: file('raw.tsv') },
      outputs: { scaled: file('scaled.tsv'), quantile: file('quantile.tsv') },
    })),

  async run({ inputs, outputs }) {
    const { writeNormalised } = await import('../../../stages/expression/normalise.js');
    await writeNormalised(inputs.raw, outputs.scaled, outputs.quantile);
  },
});

/** miRDeep2 tells samples apart by three letters or digits. */
function mirdeepCode({ sheetSample, sets }: Sample): string {
  return sheetSample ? (10 * 36 ** 2 + sheetSample.number).toString(36) : `s0${sets[0].lane}`;
}

/** MIRDEEP: the samples' reads and their hits on a reference -> mirdeep/REFERENCE/. */
export const mirdeep = defineRule({
  name: 'mirdeep',
  version: 1,

  jobs: (run) =>
    (run.parameters.get('MIRDEEP') ? expressionSets(run) : []).map(({ reference, mappings }) => {
      const file = (name: string): string => resultFile(run, `mirdeep/${reference.stem}/${name}`);
      return {
        inputs: {
          packed: reference.genome.packed,
          samples: mappings.map(({ sample, hits }) => ({ reads: sample.reads, hits })),
        },
        outputs: { reads: file('reads_collapsed.fa'), arf: file('reads.arf'), codes: file('samples.tsv') },
        parameters: {
          SAMPLE: mappings.map(({ sample }) => sample.name),
          codes: mappings.map(({ sample }) => mirdeepCode(sample)),
        },
        memory: reference.genome.estimatedBases / 4 + 2 ** 30,
      };
    }),

  async run({ inputs, outputs, parameters: { SAMPLE, codes }, note }) {
    const { writeSheet } = await import('../../../formats/miro/count-table.js');
    const { writeMirdeepFiles } = await import('../../../stages/expression/mirdeep-files.js');
    const samples = codes.map((code, sample) => ({ code, ...inputs.samples[sample] }));
    await writeMirdeepFiles({ reference: { packed: inputs.packed }, samples, note }, outputs.reads, outputs.arf);
    writeSheet(outputs.codes, [['Code', 'Sample'], ...codes.map((code, sample) => [code, SAMPLE[sample]])]);
  },
});
