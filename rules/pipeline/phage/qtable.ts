// The alignments of a few good tiles -> s_L_qtable.txt, or s_L_R_qtable.txt for each read of a pair.
import type { ResultFormat } from '../../../stages/alignment/bam/read-places.js';
import { alignedBy, genomeSetUp, referenceOf, resultsOf, sharedGenome, tileFile } from '../../aligned-lanes.js';
import type { Lane, Tile } from '../../lane.js';
import { keptFlagFile } from '../../passing-reads.js';
import { cyclesOfMask, qualityTableFile } from '../../recalibration.js';
import type { Rule } from '../../rule.js';
import { spreadSample } from '../../sample-tiles.js';

const SAMPLED_TILES = 3;

/** Only a bad tile within the sample changes it, so most changes to BAD_TILES leave the qualities as they are. */
function sampleOf(lane: Lane): Tile[] {
  const usual = spreadSample(lane.allTiles, SAMPLED_TILES);
  const good = lane.withoutBad(lane.allTiles);
  return lane.withoutBad(usual).length === usual.length || good.length === 0
    ? usual
    : spreadSample(good, SAMPLED_TILES);
}

export const rule: Rule<{ format: ResultFormat; USE_BASES: string; ELAND_SEED_LENGTH?: number }> = {
  name: 'qtable',
  version: 1,

  jobs({ lanes }) {
    const wanted = new Set(
      lanes.flatMap(({ plan }) => plan?.recalibration.map((source) => source?.lane && source.table) ?? []),
    );
    return alignedBy(lanes, 'phage', 'eland', 'extended').flatMap((lane) => {
      const { format, ending } = resultsOf(lane);
      // The first pass, since the second has already been tuned to these errors.
      const results = format === 'phage' ? 'align.txt' : ending;
      return lane.reads
        .map((read) => ({
          lane: lane.number,
          inputs: [
            referenceOf(lane).packed,
            ...sampleOf(lane).flatMap((tile) => [
              tile.file('reads.txt', read),
              tileFile(lane, tile, results, read),
              keptFlagFile(lane, tile),
            ]),
          ],
          outputs: [qualityTableFile(lane.number, lane.reads.length, read)],
          parameters: {
            format,
            USE_BASES: lane.plan.reads.selections[read - 1].mask,
            ...(format !== 'phage' && { ELAND_SEED_LENGTH: lane.parameters.get('ELAND_SEED_LENGTH') }),
          },
          setUp: genomeSetUp(lane),
        }))
        .filter(({ outputs }) => wanted.has(outputs[0]));
    });
  },

  async run(task) {
    const { estimateQualityTable } = await import('../../../stages/calibration/estimate-table.js');
    const { inputs, outputs, parameters, note } = task;
    const { format, USE_BASES, ELAND_SEED_LENGTH: seedLength = 0 } = parameters;
    const tiles = Array.from({ length: (inputs.length - 1) / 3 }, (_, tile) => {
      const [reads, results, flags] = inputs.slice(1 + 3 * tile);
      return { reads, results, flags: [flags] };
    });
    const sample = { tiles, format, genome: await sharedGenome(task), seedLength };
    await estimateQualityTable({ sample, cycles: cyclesOfMask(USE_BASES), output: outputs[0], note });
  },
};
