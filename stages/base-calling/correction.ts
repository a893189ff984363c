// The classic corrections: undo the cross-talk of the four dyes, then the strands that lag behind or run ahead.
import { inverse, Matrix } from 'ml-matrix';
import type { Phasing } from '../../formats/instrument/calibration-files.js';
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { isBlank } from './tile-source.js';

const NEGLIGIBLE = 2e-4;
/** On each side of a blank. */
const FILLING_CYCLES = 8;

export interface Calibration extends Phasing {
  readonly matrix: readonly (readonly number[])[];
}

/** From each cycle's rates: for each cycle, the share of strands at each of so many positions. */
export function strandShares(rates: readonly Phasing[], positions: number): number[][] {
  let shares = Array.from({ length: positions + 1 }, (_, length): number => (length === 0 ? 1 : 0));
  return rates.map(({ phasing, prephasing }) => {
    shares = shares.map(
      (share, at, old) =>
        phasing * share +
        (1 - phasing - prephasing) * (at > 0 ? old[at - 1] : 0) +
        prephasing * (at > 1 ? old[at - 2] : 0),
    );
    return shares.slice(1);
  });
}

/** The corrected values of one read, laid out as the tile's. A blank cycle stays blank. */
export function correct({ count, cycles, values }: TileIntensities, calibration: Calibration): Float32Array {
  const unmix = Float64Array.from(invert(calibration.matrix).flat());
  const rows = invert(strandShares(new Array<Phasing>(cycles).fill(calibration), cycles));
  const weights = Float64Array.from(rows.flat());
  const firsts = Int32Array.from(rows, (row) => row.findIndex((weight) => Math.abs(weight) > NEGLIGIBLE));
  const lasts = Int32Array.from(rows, (row) => row.findLastIndex((weight) => Math.abs(weight) > NEGLIGIBLE));
  const corrected = new Float32Array(values.length);
  const read = new Float64Array(4 * cycles);
  for (let start = 0; start < 4 * count * cycles; start += read.length) {
    for (let at = 0; at < read.length; at++) read[at] = values[start + at];
    for (let at = 0; at < read.length; at += 4) if (isBlank(values, start + at)) fillBlank(values, start, read, at);
    for (let cycle = 0, into = start; cycle < cycles; cycle++, into += 4) {
      if (isBlank(values, into)) continue;
      let a = 0;
      let c = 0;
      let g = 0;
      let t = 0;
      for (let other = firsts[cycle], last = lasts[cycle], at = 4 * other; other <= last; other++, at += 4) {
        const weight = weights[cycle * cycles + other];
        a += weight * read[at];
        c += weight * read[at + 1];
        g += weight * read[at + 2];
        t += weight * read[at + 3];
      }
      for (let row = 0; row < 16; row += 4)
        corrected[into + (row >> 2)] = unmix[row] * a + unmix[row + 1] * c + unmix[row + 2] * g + unmix[row + 3] * t;
    }
  }
  return corrected;
}

/** A blank was not measured; it is not dark. For its neighbours' sake it gets the mean of the cycles around. */
function fillBlank(values: Float32Array, start: number, read: Float64Array, at: number): void {
  let seen = 0;
  for (
    let near = Math.max(0, at - 4 * FILLING_CYCLES);
    near <= at + 4 * FILLING_CYCLES && near < read.length;
    near += 4
  ) {
    if (isBlank(values, start + near)) continue;
    seen++;
    for (let channel = 0; channel < 4; channel++)
      read[at + channel] += (values[start + near + channel] - read[at + channel]) / seen;
  }
}

export function invert(rows: readonly (readonly number[])[]): number[][] {
  try {
    return inverse(new Matrix(rows)).to2DArray();
  } catch (error) {
    throw new Error('the cross-talk matrix or the phasing cannot be inverted', { cause: error });
  }
}
