// A tile's intensities, with matrix and phasing -> its _seq.txt, _prb.txt, _qhg.txt, _sig2.txt and _qseq.txt.
import { TileSizes } from '../../../formats/instrument/tile-size.js';
import { calledTile, tileFile } from '../../files.js';
import { clustersOf } from '../../plan/calling.js';
import { defineRule } from '../../rule.js';

/** The model and its sample of clusters. */
const BYTES_PER_CYCLE = 1e6;
const FIXED_BYTES = 8e7;
/** Intensities as read, by read and as corrected, each with 16 bytes, and the calls. */
const BYTES_PER_CLUSTER_AND_CYCLE = { oneRead: 48, pair: 72 };

export const calls = defineRule({
  name: 'calls',
  version: 2,

  jobs({ signal, root }) {
    const calling = signal?.calling;
    if (!calling) return [];
    const sizes = new TileSizes();
    const perCall = BYTES_PER_CLUSTER_AND_CYCLE[signal.reads.length > 1 ? 'pair' : 'oneRead'];
    return signal.wanted.map((tile) => {
      const { files, positions, format, cycles } = tile.intensities;
      const calibrations = calling.calibrations.get(tile.lane)!;
      const called = calledTile(signal, tile);
      const reads = calibrations.map(({ phasing, prephasing }, read) => ({
        ...signal.reads[read],
        PHASING: phasing ?? null,
        PREPHASING: prephasing ?? null,
      }));
      return {
        of: tile,
        inputs: {
          reads: calibrations.map(({ matrixFile, phasingFile }) => ({ matrix: matrixFile, phasing: phasingFile })),
          intensities: { files, positions },
        },
        outputs: {
          seq: calling.prefix + tileFile(tile, 'seq.txt'),
          prb: calling.prefix + tileFile(tile, 'prb.txt'),
          qhg: called.qhg,
          signal: called.signal,
          qseq: called.calls,
        },
        parameters: {
          BASE_CALLER: calling.method,
          RUN_NAME: signal.runName,
          format,
          cycles,
          reads,
          lane: tile.lane,
          tile: tile.number,
        },
        memory: FIXED_BYTES + (BYTES_PER_CYCLE + perCall * clustersOf(tile, sizes, root)) * cycles.length,
      };
    });
  },

  async run({ inputs, outputs, parameters, note }) {
    const { callTile } = await import('../../../stages/base-calling/call-tile.js');
    const { readMatrix, readPhasing } = await import('../../../formats/instrument/calibration-files.js');
    const { lane, tile, format, cycles, RUN_NAME: runName, BASE_CALLER } = parameters;
    const reads = await Promise.all(
      parameters.reads.map(async ({ first, length, PHASING, PREPHASING }, read) => {
        const files = inputs.reads[read];
        const { phasing, prephasing } = files.phasing
          ? await readPhasing(files.phasing)
          : { phasing: PHASING!, prephasing: 0 };
        return { first, length, matrix: await readMatrix(files.matrix), phasing, prephasing: PREPHASING ?? prephasing };
      }),
    );
    const source = { ...inputs.intensities, format, cycles };
    await callTile({ source, reads, isAdaptive: BASE_CALLER === 'adaptive', lane, tile, runName, ...outputs, note });
  },
});
