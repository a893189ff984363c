// The classic corrections: undo the cross-talk of the four dyes, then the strands that lag behind or run ahead.
import { inverse, Matrix } from 'ml-matrix';
import type { Phasing } from '../../formats/instrument/calibration-files.js';
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { isBlank } from './tile-source.js';

const NEGLIGIBLE = 2e-4;

export interface Calibration extends Phasing {
  readonly matrix: readonly (readonly number[])[];
}

/** For each cycle, the share of strands at each position. */
export function strandShares({ phasing, prephasing }: Phasing, cycles: number): number[][] {
  let shares = Array.from({ length: cycles + 1 }, (_, position): number => (position === 0 ? 1 : 0));
  return Array.from({ length: cycles }, () => {
    shares = shares.map(
      (share, at, old) =>
        phasing * share + (1 - phasing - prephasing) * (old[at - 1] ?? 0) + prephasing * (old[at - 2] ?? 0),
    );
    return shares.slice(1);
  });
}

/** The corrected values of one read, laid out as the tile's. A blank cycle stays blank. */
export function correct({ count, cycles, values }: TileIntensities, calibration: Calibration): Float32Array {
  const unmix = Float64Array.from(invert(calibration.matrix).flat());
  const rows = invert(strandShares(calibration, cycles));
  const weights = Float64Array.from(rows.flat());
  const firsts = Int32Array.from(rows, (row) => row.findIndex((weight) => Math.abs(weight) > NEGLIGIBLE));
  const lasts = Int32Array.from(rows, (row) => row.findLastIndex((weight) => Math.abs(weight) > NEGLIGIBLE));
  const corrected = new Float32Array(values.length);
  for (let base = 0; base < 4 * count * cycles; base += 4 * cycles) {
    for (let cycle = 0; cycle < cycles; cycle++) {
      if (isBlank(values, base + 4 * cycle)) continue;
      let a = 0,
        c = 0,
        g = 0,
        t = 0;
      for (let other = firsts[cycle], at = base + 4 * other; other <= lasts[cycle]; other++, at += 4) {
        const weight = weights[cycle * cycles + other];
        a += weight * values[at];
        c += weight * values[at + 1];
        g += weight * values[at + 2];
        t += weight * values[at + 3];
      }
      for (let row = 0; row < 16; row += 4) {
        corrected[base + 4 * cycle + (row >> 2)] =
          unmix[row] * a + unmix[row + 1] * c + unmix[row + 2] * g + unmix[row + 3] * t;
      }
    }
  }
  return corrected;
}

export function invert(rows: readonly (readonly number[])[]): number[][] {
  try {
    return inverse(new Matrix(rows)).to2DArray();
  } catch (error) {
    throw new Error('the cross-talk matrix or the phasing cannot be inverted', { cause: error });
  }
}
