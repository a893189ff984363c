// Says what a count table lacks or has in the wrong rows: reads that a filter took, and other species' shares.
import { statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { PEAK_BYTES } from '../../../stages/preprocessing/memory-limits.js';
import { mayBeMirbase } from '../../plan/genomes.js';
import { defineRule } from '../../rule.js';
import { searchResources } from '../genome/loading.js';
import { countingJob, countOptions } from './expression.js';
import { discardedFile, expressionSets } from './samples.js';

/** The discarded reads, mapped and counted as the others were -> expression/REFERENCE/filtered.tsv. */
export const checkCounts = defineRule({
  name: 'check-counts',
  version: 1,

  jobs: (run) =>
    expressionSets(run).flatMap((set) => {
      const { reference, mappings, file } = set;
      const counting = countingJob(run, { ...set, mappings: [] });
      // A genome's rows are then places where reads pile up, and no known miRNAs.
      if (!mayBeMirbase(reference.genome) && !hasKnownMirnas(counting.parameters)) return [];
      const samples = mappings.map(({ sample }) => sample);
      const discarded = samples.map(({ sets }) => sets.flatMap((lane) => discardedFile(run, lane) ?? []));
      const { mostEdits, mostIndels } = samples[0].sets[0].plan.mappingLimits;
      return {
        inputs: {
          ...counting.inputs,
          table: reference.genome.table,
          raw: file('raw.tsv'),
          discarded,
          reads: counting.parameters.MIRNA_SPECIES.length === 0 ? samples.map(({ reads }) => reads) : [],
        },
        outputs: { filtered: file('filtered.tsv') },
        parameters: {
          ...counting.parameters,
          limits: {
            mostEdits: mostEdits!,
            mostIndels: mostIndels!,
            mostListed: samples[0].parameters.get('GEM_MAX_HITS'),
          },
          lanes: discarded.map((files) => files.length),
          shownPath: file('filtered.tsv'),
        },
        ...searchResources(reference.genome, 0),
        memory: Math.max(counting.memory, PEAK_BYTES),
        temp: run.temp,
      };
    }),

  async run(task) {
    const { inputs, outputs, parameters, temp = dirname(outputs.filtered), shared, note, warn } = task;
    const { findLosses, lossNotes, writeLosses } = await import('../../../stages/expression/filtered-mirnas.js');
    if (inputs.reads.length > 0) {
      const { speciesDoubt } = await import('../../../stages/expression/likely-species.js');
      const doubt = await speciesDoubt(inputs);
      if (doubt) warn(doubt);
    }
    const sources = inputs.discarded.flat().filter((path) => statSync(path).size > 0);
    if (sources.length === 0) return writeLosses(outputs.filtered, []);

    const { inScratchFolder } = await import('../../../formats/io/scratch-folder.js');
    const { mapReads } = await import('../../../stages/alignment/miro/map-reads.js');
    const { Expression } = await import('../../../stages/expression/count-reads.js');
    const { loadReference } = await import('../../../stages/genome/reference.js');
    const { pool } = await import('../../../stages/preprocessing/preprocess.js');
    const { reference } = await shared(async () => ({
      reference: await loadReference(inputs.packed, inputs.table, note),
    }));
    const losses = await inScratchFolder(temp, async (folder) => {
      const [reads, noMatch, ...hits] = ['reads', 'nomatch', 'unambiguous', 'ambiguous'].map((name) =>
        join(folder, name),
      );
      await pool({ sources, output: reads, temp });
      await mapReads({ reads, reference, limits: parameters.limits, outputs: [...hits, noMatch], threads: 1 });
      // The rule `count` has said whatever there is to say of the rows.
      const options = { ...countOptions(task), samples: [{ name: 'discarded', hits }], note: () => {} };
      return findLosses(await Expression.open(options), inputs.discarded, inputs.raw);
    });
    writeLosses(outputs.filtered, losses);
    for (const message of lossNotes(losses, parameters.shownPath, inputs.discarded.length > 1)) note(message);
  },
});

function hasKnownMirnas(parameters: { MATURE_MIRNAS: boolean }): boolean {
  return parameters.MATURE_MIRNAS || 'MIRNA_GFF' in parameters;
}
