// ANALYSIS small_rna: the tables that statistics start from, the isomiRs and the classes of RNA.
import { sum } from '../../../formats/io/sum.js';
import { INTERMEDIATE_FOLDER, resultFile } from '../../files.js';
import type { Run } from '../../model.js';
import { defineRule } from '../../rule.js';
import { searchResources } from '../genome/loading.js';
import { countingJob, countOptions } from './expression.js';
import { expressionSets, groupOf, preprocessedFiles, samplesOf, type ExpressionSet, type Sample } from './samples.js';

/** For the isomiRs and the classified reads of a deep study. */
const TABLE_BYTES = 2 ** 29;

function classifiedFile(run: Run, { stem, sets }: Sample): string | undefined {
  const hasClasses = sets[0].plan.expression?.classes.length;
  return hasClasses ? resultFile(run, `${INTERMEDIATE_FOLDER}/${stem}_classes.fa`) : undefined;
}

/** For `readLibraries`. */
export function librariesFile(run: Run, { reference }: ExpressionSet): string {
  return resultFile(run, `Stats/${reference.stem}_libraries.json`);
}

/** The names in `expression/REFERENCE/` of what `tabulate` writes only for some configs. */
export function optionalTables(
  { parameters }: Run,
  set: ExpressionSet,
): { molecules?: string; isomirs?: [string, string] } {
  const mayBeMature =
    (set.mature ?? set.annotation) !== undefined && ['auto', 'mature'].includes(parameters.get('COUNT_BY'));
  return {
    molecules: set.mappings.some(({ sample }) => sample.molecules) ? 'umi_counts.tsv' : undefined,
    isomirs: parameters.get('ISOMIRS') && mayBeMature ? ['isomirs.tsv', 'isomirs.gff3'] : undefined,
  };
}

/** RNA_CLASSES: a sample's collapsed reads -> those that match a class, each with the first that it does. */
export const classify = defineRule({
  name: 'classify',
  version: 1,

  jobs: (run) =>
    samplesOf(run).flatMap((sample) => {
      const classified = classifiedFile(run, sample);
      if (!classified) return [];
      const genomes = sample.sets[0].plan.expression!.classes.map(({ genome }) => genome);
      const needs = genomes.map((genome) => searchResources(genome, 0));
      return {
        of: sample,
        inputs: { reads: sample.reads, references: genomes.map(({ packed, table }) => ({ packed, table })) },
        outputs: { classified },
        parameters: { CLASS_MAX_MM: run.parameters.get('CLASS_MAX_MM') },
        setUp: {
          key: ['classes', ...genomes.map(({ table }) => table)].join(' '),
          memory: sum(needs.map(({ setUp }) => setUp!.memory)),
        },
        memoryPerThread: Math.max(...needs.map(({ memoryPerThread }) => memoryPerThread!)),
      };
    }),

  async run({ inputs, outputs, parameters, threads, shared, note }) {
    const { loadReference } = await import('../../../stages/genome/reference.js');
    const { classifyReads } = await import('../../../stages/alignment/miro/classify-reads.js');
    const references = await shared(() =>
      Promise.all(inputs.references.map(({ packed, table }) => loadReference(packed, table, note))),
    );
    const mostMismatches = parameters.CLASS_MAX_MM;
    await classifyReads({ reads: inputs.reads, references, mostMismatches, output: outputs.classified, threads });
  },
});

/** Every sample's hits on a reference -> expression/REFERENCE/counts.tsv, classes.tsv, umi_counts.tsv and isomirs.*. */
export const tabulate = defineRule({
  name: 'tabulate',
  version: 1,

  jobs: (run) =>
    expressionSets(run).map((set) => {
      const { inputs, parameters, memory } = countingJob(run, set);
      const { file, mappings, classes } = set;
      const { molecules, isomirs } = optionalTables(run, set);
      const sampleFiles = mappings.map(({ sample, counts }) => ({
        counts,
        molecules: sample.molecules,
        classified: classifiedFile(run, sample),
      }));
      return {
        inputs: { ...inputs, sampleFiles },
        outputs: {
          counts: file('counts.tsv'),
          classes: file('classes.tsv'),
          molecules: molecules && file(molecules),
          isomirs: isomirs && { table: file(isomirs[0]), gff: file(isomirs[1]) },
        },
        parameters: { ...parameters, RNA_CLASSES: classes.map(({ name }) => name) },
        memory: memory + TABLE_BYTES,
      };
    }),

  async run(task) {
    const { writeWholeCounts } = await import('../../../stages/expression/whole-counts.js');
    const { inputs, outputs, parameters } = task;
    // The rule `count` has told what there is to say of the rows.
    const options = { ...countOptions(task), note: () => {} };
    await writeWholeCounts(
      { ...options, sampleFiles: inputs.sampleFiles, classNames: parameters.RNA_CLASSES },
      outputs,
    );
  },
});

/** The counts of each step -> expression/REFERENCE/samples.tsv. It is a job of its own, so that a new group recounts nothing. */
export const sampleTable = defineRule({
  name: 'sample-table',
  version: 1,

  jobs: (run) =>
    expressionSets(run).map((set) => {
      const samples = set.mappings.map(({ sample }) => sample);
      return {
        inputs: {
          raw: set.file('raw.tsv'),
          counts: set.file('counts.tsv'),
          classes: set.file('classes.tsv'),
          preprocessing: samples.map(({ sets }) => sets.map((own) => preprocessedFiles(own).counts)),
        },
        outputs: { table: set.file('samples.tsv'), libraries: librariesFile(run, set) },
        parameters: {
          SAMPLE: samples.map(({ name }) => name),
          GROUP: samples.map(groupOf),
        },
      };
    }),

  async run({ inputs, outputs, parameters: { SAMPLE, GROUP } }) {
    const { writeSampleTable } = await import('../../../stages/expression/sample-table.js');
    const samples = SAMPLE.map((name, sample) => ({ name, group: GROUP[sample] }));
    await writeSampleTable(inputs, samples, outputs);
  },
});
