// A tile's intensities, with matrix and phasing -> its _seq.txt, _prb.txt, _qhg.txt, _sig2.txt and _qseq.txt.
import type { IntensitySource, ReadSpan } from '../../stages/base-calling/tile-source.js';
import type { Rule } from '../rule.js';
import { calledTile, sourceFiles, sourceOf } from '../signal/signal-plan.js';

/** Intensities as read and as corrected, and the calls, for 150,000 clusters. */
const BYTES_PER_CYCLE = 1.2e7;

interface RunParameters extends Pick<IntensitySource, 'format' | 'cycles'> {
  BASE_CALLER: string;
  RUN_NAME: string;
  /** Inputs start with each read's matrix, and its phasing file if PHASING is null. */
  reads: (ReadSpan & { PHASING: number | null; PREPHASING: number | null })[];
  lane: number;
  tile: number;
}

export const rule: Rule<RunParameters> = {
  name: 'calls',
  version: 1,

  jobs({ signal }) {
    const calling = signal?.calling;
    if (!calling) return [];
    return signal.wanted.map((tile) => {
      const { name, lane, number, intensities } = tile;
      const calibrations = calling.calibrations.get(lane)!;
      const { calls, qhg, signal: corrected } = calledTile(signal, tile);
      const reads = calibrations.map(({ phasing, prephasing }, read) => ({
        ...signal.reads[read],
        PHASING: phasing ?? null,
        PREPHASING: prephasing ?? null,
      }));
      return {
        lane,
        tile: name,
        inputs: [
          ...calibrations.flatMap(({ matrixFile, phasingFile }) =>
            phasingFile ? [matrixFile, phasingFile] : [matrixFile],
          ),
          ...sourceFiles(intensities),
        ],
        outputs: [`${calling.prefix}${name}_seq.txt`, `${calling.prefix}${name}_prb.txt`, qhg, corrected, ...calls],
        parameters: {
          BASE_CALLER: calling.method,
          RUN_NAME: signal.runName,
          format: intensities.format,
          cycles: intensities.cycles,
          reads,
          lane,
          tile: number,
        },
        memory: BYTES_PER_CYCLE * intensities.cycles.length,
      };
    });
  },

  async run({ inputs, outputs: [seq, prb, qhg, signal, ...qseq], parameters, note }) {
    const { callTile } = await import('../../stages/base-calling/call-tile.js');
    const { readMatrix, readPhasing } = await import('../../formats/instrument/calibration-files.js');
    const [rest, reads] = [[...inputs], []] as [string[], Parameters<typeof callTile>[0]['reads'][number][]];
    for (const { first, length, PHASING, PREPHASING } of parameters.reads) {
      const matrix = await readMatrix(rest.shift()!);
      const { phasing, prephasing } =
        PHASING === null ? await readPhasing(rest.shift()!) : { phasing: PHASING, prephasing: 0 };
      reads.push({ first, length, matrix, phasing, prephasing: PREPHASING ?? prephasing });
    }
    const { lane, tile, RUN_NAME: runName, BASE_CALLER } = parameters;
    await callTile({
      source: sourceOf(rest, parameters),
      reads,
      isAdaptive: BASE_CALLER === 'adaptive',
      lane,
      tile,
      runName,
      seq,
      prb,
      qhg,
      signal,
      qseq,
      note,
    });
  },
};
