import { ThreadKernel } from '../../formats/io/kernels.js';
import { tablesOf } from './equaliser.js';
import { leastRatioFor, STATES } from './lattice.js';
import { PlainDecoder, type ReadDecoder } from './read-decoder.js';
import type { ResponseModel } from './response-model.js';

const NODE_BYTES = 48;
const WORK_BYTES = 128;
/** Enough for reads of 100 cycles, so that a fit's growing models share one memory. */
const LEAST_BYTES = 1 << 21;

interface Kernel {
  setModel(...numbers: number[]): void;
  setRead(...addresses: number[]): void;
  call(): void;
  draw(seed: number): void;
}

const kernel = new ThreadKernel<Kernel>('stages/base-calling/kernels/read-decoder');

/** The fastest decoder there is. They share one memory, so only the latest in a thread may be used. */
export function createDecoder(model: ResponseModel, frequencies?: Float64Array): ReadDecoder {
  const tables = tablesOf(model, frequencies);
  const cycles = model.cycles.length;
  const { behind, nearby } = model.reach;
  // The first bytes stay zero, and stand for a node that is not there.
  let size = NODE_BYTES;
  const reserve = (bytes: number): number => {
    const start = size;
    size += 16 * Math.ceil(bytes / 16);
    return start;
  };
  const padded = cycles + 2 * nearby;
  const areas = [tables.byteLength, WORK_BYTES * padded, NODE_BYTES * STATES * (cycles + 1), 4 * STATES].map(reserve);
  const values = reserve(16 * cycles);
  const bases = reserve(padded) + nearby;
  const [scores, brightness, weights, surprises] = [0, 1, 2, 3].map(() => reserve(4 * cycles));
  const loaded = kernel.withRoom(Math.max(size, LEAST_BYTES));
  if (!loaded) return new PlainDecoder(model, tables);

  const { exports, buffer } = loaded;
  new Uint8Array(buffer, 0, size).fill(0);
  new Float32Array(buffer, areas[0]).set(tables);
  exports.setModel(cycles, model.length, behind, nearby, model.freedom, leastRatioFor(model.freedom), ...areas);
  exports.setRead(values, bases, scores, brightness, weights, surprises);
  return {
    values: new Float32Array(buffer, values, 4 * cycles),
    bases: new Uint8Array(buffer, bases, cycles),
    scores: new Int8Array(buffer, scores, 4 * cycles),
    brightness: new Float32Array(buffer, brightness, cycles),
    weights: new Float32Array(buffer, weights, cycles),
    surprises: new Float32Array(buffer, surprises, cycles),
    call: () => exports.call(),
    draw: (seed) => exports.draw(seed),
  };
}
