// A sample's collapsed reads and one reference -> mapping/SAMPLE_against_REFERENCE_*: its hits, and their statistics.
import { writeFileSync } from 'node:fs';
import { sum } from '../../../formats/io/sum.js';
import { defineRule } from '../../rule.js';
import { searchResources } from '../genome/loading.js';
import { mappingsOf } from './samples.js';

/** About what a tile's calls take, where their size is not known. */
const TILE_BYTES = 1 << 22;

export const map = defineRule({
  name: 'map',
  version: 1,

  jobs: (run) =>
    mappingsOf(run).map(({ sample, reference: { name, genome }, hits, noMatch, statistics, counts }) => {
      const { mostEdits, mostIndels } = sample.sets[0].plan.mappingLimits;
      const readBytes = sum(sample.sets.flatMap(({ tiles }) => tiles).map(({ input }) => input.bytes ?? TILE_BYTES));
      return {
        of: sample,
        inputs: { packed: genome.packed, table: genome.table, reads: sample.reads },
        outputs: { hits, noMatch, statistics, counts },
        parameters: {
          SAMPLE: sample.name,
          reference: name,
          ALIGNER: sample.parameters.get('ALIGNER'),
          MAX_MM: mostEdits!,
          GEM_MAX_INDELS: mostIndels!,
          GEM_MAX_HITS: sample.parameters.get('GEM_MAX_HITS'),
        },
        ...searchResources(genome, readBytes),
      };
    }),

  async run({ inputs: { packed, table, reads }, outputs, parameters, threads, shared, note }) {
    const { writeCounts } = await import('../../../formats/miro/counts.js');
    const { loadReference } = await import('../../../stages/genome/reference.js');
    const { mapReads } = await import('../../../stages/alignment/miro/map-reads.js');
    const { mappingDoubts, mappingStatistics } = await import('../../../stages/alignment/miro/statistics.js');
    const { MAX_MM: mostEdits, GEM_MAX_INDELS: mostIndels, GEM_MAX_HITS: mostListed } = parameters;
    const limits = { mostEdits, mostIndels, mostListed };
    const title = { sample: parameters.SAMPLE, reference: parameters.reference, aligner: parameters.ALIGNER };
    // The shape of `runSearch`'s set-up, which a lane of another analysis may share.
    const { reference } = await shared(async () => ({ reference: await loadReference(packed, table, note) }));
    const counts = await mapReads({ reads, reference, limits, outputs: [...outputs.hits, outputs.noMatch], threads });
    writeFileSync(outputs.statistics, mappingStatistics(title, limits, counts));
    writeCounts(outputs.counts, counts);
    for (const doubt of mappingDoubts(title, counts)) note(doubt);
  },
});
