// A sample's collapsed reads and one reference -> mapping/SAMPLE_against_REFERENCE_*: its hits, and their statistics.
import { writeFileSync } from 'node:fs';
import { searchResources } from '../../aligned-lanes.js';
import { mappingsOf } from '../../miro/samples.js';
import type { Rule } from '../../rule.js';

/** About what a tile's calls take, where their size is not known. */
const TILE_BYTES = 1 << 22;

interface RunParameters {
  SAMPLE: string;
  reference: string;
  ALIGNER: string;
  MAX_MM: number;
  GEM_MAX_INDELS: number;
  GEM_MAX_HITS: number;
}

export const rule: Rule<RunParameters> = {
  name: 'map',
  version: 1,

  jobs: (context) =>
    mappingsOf(context).map(({ sample, reference: { name, genome }, ...files }) => {
      const { mostEdits, mostIndels } = sample.lanes[0].plan.miro.editLimits;
      const tiles = sample.lanes.flatMap((lane) => lane.tiles);
      return {
        lane: sample.lane,
        inputs: [genome.packed, genome.table, sample.reads],
        outputs: [files.unambiguous, files.ambiguous, files.noMatch, files.statistics, files.counts],
        parameters: {
          SAMPLE: sample.name,
          reference: name,
          ALIGNER: sample.parameters.get('ALIGNER'),
          MAX_MM: mostEdits!,
          GEM_MAX_INDELS: mostIndels!,
          GEM_MAX_HITS: sample.parameters.get('GEM_MAX_HITS'),
        },
        ...searchResources(
          genome,
          tiles.reduce((bytes, { input }) => bytes + (input.bytes ?? TILE_BYTES), 0),
        ),
      };
    }),

  async run({ inputs: [packed, table, reads], outputs, parameters, threads, shared, note }) {
    const { writeCounts } = await import('../../../formats/miro/counts.js');
    const { loadReference } = await import('../../../stages/genome/reference.js');
    const { mapReads } = await import('../../../stages/alignment/miro/map-reads.js');
    const { mappingDoubts, mappingStatistics } = await import('../../../stages/alignment/miro/statistics.js');
    const { MAX_MM: mostEdits, GEM_MAX_INDELS: mostIndels, GEM_MAX_HITS: mostListed } = parameters;
    const limits = { mostEdits, mostIndels, mostListed };
    const title = { sample: parameters.SAMPLE, reference: parameters.reference, aligner: parameters.ALIGNER };
    // The shape of `runSearch`'s set-up, which a lane of another analysis may share.
    const { reference } = await shared(async () => ({ reference: await loadReference(packed, table, note) }));
    const counts = await mapReads({ reads, reference, limits, outputs: outputs.slice(0, 3), threads });
    writeFileSync(outputs[3], mappingStatistics(title, limits, counts));
    writeCounts(outputs[4], counts);
    for (const doubt of mappingDoubts(title, counts)) note(doubt);
  },
};
