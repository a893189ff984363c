// The intensities of a few tiles -> a matrix in Matrix/ and phasing in Phasing/, for each read.
import { writeFileSync } from 'node:fs';
import { defineRule } from '../../rule.js';

/** A smaller share of skewed cycles, as of a short barcode, leaves enough others to estimate from. */
const NOTABLE_SKEW = 1 / 6;

export const calibration = defineRule({
  name: 'calibration',
  version: 2,

  jobs: ({ signal }) =>
    signal?.calling?.estimations.map((estimation) => {
      const { sample, outputs, isControl } = estimation;
      const tiles = sample.map(({ intensities: { files, positions } }) => ({ files, positions }));
      const { format, cycles } = sample[0].intensities;
      // A RULES module that replaces this rule tells the tiles' files apart by these counts.
      const files = tiles.map((tile) => tile.files.length + (tile.positions ? 1 : 0));
      const parameters = { format, cycles, files, reads: signal.reads, isControl };
      return { of: estimation, inputs: { tiles }, outputs, parameters, memory: 8e6 * cycles.length };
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
