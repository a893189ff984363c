// The intensities of a few tiles -> a matrix in Matrix/ and phasing in Phasing/, for each read.
import { writeFileSync } from 'node:fs';
import { TileSizes } from '../../../formats/instrument/tile-size.js';
import { clustersOf } from '../../plan/calling.js';
import { defineRule } from '../../rule.js';

const FIXED_BYTES = 8e7;
/** The model and its sample of clusters. */
const BYTES_PER_CYCLE = 1e6;
/** Files that hold a tile cycle by cycle are read whole before they are sampled. */
const BYTES_PER_CLUSTER_AND_CYCLE = 44;
/** A smaller share of skewed cycles, as of a short barcode, leaves enough others to estimate from. */
const NOTABLE_SKEW = 1 / 6;

export const calibration = defineRule({
  name: 'calibration',
  version: 2,

  jobs: ({ signal, root }) =>
    signal?.calling?.estimations.map((estimation) => {
      const { sample, outputs, isControl } = estimation;
      const tiles = sample.map(({ intensities: { files, positions } }) => ({ files, positions }));
      const { format, cycles } = sample[0].intensities;
      // A RULES module that replaces this rule tells the tiles' files apart by these counts.
      const files = tiles.map((tile) => tile.files.length + (tile.positions ? 1 : 0));
      const parameters = { format, cycles, files, reads: signal.reads, isControl };
      const held = format === 'text' ? 0 : clustersOf(sample[0], new TileSizes(), root);
      const memory = FIXED_BYTES + (BYTES_PER_CYCLE + BYTES_PER_CLUSTER_AND_CYCLE * held) * cycles.length;
      return { of: estimation, inputs: { tiles }, outputs, parameters, memory };
    }) ?? [],

  async run({ inputs, outputs, parameters: { format, cycles, reads, isControl }, warn }) {
    const { calibrate } = await import('../../../stages/base-calling/calibrate.js');
    const { formatMatrix, formatPhasing } = await import('../../../formats/instrument/calibration-files.js');
    const estimates = await calibrate(
      inputs.tiles.map((tile) => ({ ...tile, format, cycles })),
      reads,
    );
    estimates.forEach((estimate, read) => {
      writeFileSync(outputs[read].matrix, formatMatrix(estimate.matrix));
      writeFileSync(outputs[read].phasing, formatPhasing(estimate));
      const advice = isControl ? 'choose another control lane' : 'name a balanced lane in CONTROL_LANE';
      const { skewedCycles } = estimate;
      if (skewedCycles.length < NOTABLE_SKEW * reads[read].length) return;
      const where = `${skewedCycles.length} of its ${reads[read].length} cycles`;
      warn(
        `the base composition of read ${read + 1} is skewed in ${where}, so matrix and phasing are less sure; ${advice}`,
      );
    });
  },
});
