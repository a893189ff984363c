// The intensities of a few tiles -> a matrix in Matrix/ and phasing in Phasing/, for each read.
import { writeFileSync } from 'node:fs';
import type { IntensitySource, ReadSpan } from '../../stages/base-calling/tile-source.js';
import type { Rule } from '../rule.js';
import { sourceFiles, sourceOf } from '../signal/signal-plan.js';

interface RunParameters extends Pick<IntensitySource, 'format' | 'cycles'> {
  /** How many inputs each tile has. */
  files: number[];
  reads: ReadSpan[];
  isControl: boolean;
}

export const rule: Rule<RunParameters> = {
  name: 'calibration',
  version: 1,

  jobs: ({ signal }) =>
    signal?.calling?.estimations.map(({ lane, sample, outputs, isControl }) => {
      const files = sample.map(({ intensities }) => sourceFiles(intensities));
      const { format, cycles } = sample[0].intensities;
      const parameters = {
        format,
        cycles,
        files: files.map(({ length }) => length),
        reads: signal.reads.map((read) => ({ ...read })),
        isControl,
      };
      return { lane, inputs: files.flat(), outputs, parameters, memory: 8e6 * cycles.length };
    }) ?? [],

  async run({ inputs, outputs, parameters, note }) {
    const { calibrate } = await import('../../stages/base-calling/calibrate.js');
    const { formatMatrix, formatPhasing } = await import('../../formats/instrument/calibration-files.js');
    const rest = [...inputs];
    const estimates = await calibrate(
      parameters.files.map((count) => sourceOf(rest.splice(0, count), parameters)),
      parameters.reads,
    );
    estimates.forEach((estimate, read) => {
      writeFileSync(outputs[2 * read], formatMatrix(estimate.matrix));
      writeFileSync(outputs[2 * read + 1], formatPhasing(estimate));
      const advice = parameters.isControl ? 'choose another control lane' : 'name a balanced lane in CONTROL_LANE';
      if (estimate.isSkewed)
        note(
          `warning: the base composition of read ${read + 1} is skewed, so matrix and phasing may be wrong; ${advice}`,
        );
    });
  },
};
