// Estimates cross-talk and phasing from intensities alone, by fitting the physical model from a rough first guess.
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import type { Calibration } from './correction.js';
import { fitModel } from './fit-model.js';
import type { Beliefs } from './response-model.js';
import { cyclesOf, readTile, someCycles, type IntensitySource, type ReadSpan } from './tile-source.js';

const CLUSTERS = 3000;
/** The clusters of each round of the fit. */
const ROUNDS = [600, 1000, CLUSTERS];
/** Cross-talk drifts, and the classic method takes it from the start of a read. */
const MATRIX_CYCLE = 4;
/** In its own channel, beside the usual dye. */
const FAINTEST_DYE = 0.33;
const MOST_RATE = 0.1;
/** The first guess looks at so many cycles, since the first few may all show one base. */
const ANGLE_CYCLES = 24;
const LEAST_POINTS = 40;
/** In radians. Arms that are closer than this are one base's. */
const LEAST_ANGLE = 0.25;
/** A cycle in which a base is rarer than this is skewed. */
const RARE_SHARE = 0.08;
const USUAL_MATRIX = [
  [0.74, 0.2, 0, 0],
  [0.67, 0.98, 0, 0],
  [0, 0, 0.86, 0.03],
  [0, 0, 0.51, 1],
];
const USUAL_RATES = { phasing: 0.006, prephasing: 0.003 };

export interface Estimate extends Calibration {
  /** Counted from 0 in the read. */
  readonly skewedCycles: readonly number[];
}

/** One estimate for each read, from clusters spread over these tiles. */
export async function calibrate(sources: readonly IntensitySource[], reads: readonly ReadSpan[]): Promise<Estimate[]> {
  const samples = reads.map((): TileIntensities[] => []);
  for (const source of sources) {
    const tile = await readTile(source, CLUSTERS / sources.length);
    reads.forEach((read, index) => samples[index].push(someCycles(tile, cyclesOf(read))));
  }
  return samples.map((parts) => {
    const count = parts.reduce((sum, part) => sum + part.count, 0);
    const values = new Float32Array(4 * count * parts[0].cycles);
    parts.reduce((at, part) => (values.set(part.values, at), at + part.values.length), 0);
    return estimate({ ...parts[0], count, values });
  });
}

export function estimate(tile: TileIntensities): Estimate {
  const rough = { matrix: matrixFromAngles(tile), ...USUAL_RATES };
  if (tile.count === 0) return { ...rough, skewedCycles: [] };
  const { physical, beliefs } = fitModel(tile, rough, ROUNDS);
  const matrix = physical.matrixAt(Math.min(MATRIX_CYCLE, tile.cycles - 1));
  // A base that the library lacks is fitted to specks and texture. So faint a dye would win every dim cycle.
  const faintest = FAINTEST_DYE * median(matrix.map((row, base) => row[base]));
  matrix.forEach((row, base) => (row[base] = Math.max(row[base], faintest)));
  const size = Math.hypot(...matrix.flat()) / 2;
  const { phasing, prephasing } = physical.ratesOver(tile.cycles);
  const within = (rate: number): number => Math.min(MOST_RATE, Math.max(0, rate));
  return {
    matrix: matrix.map((row) => row.map((value) => value / size)),
    phasing: within(phasing),
    prephasing: within(prephasing),
    skewedCycles: cyclesOf({ first: 0, length: tile.cycles }).filter((cycle) => isSkewed(beliefs, cycle)),
  };
}

/** A first guess. A and C light one pair of channels, and G and T the other; in each pair's plane, the bases are two arms. */
function matrixFromAngles({ count, cycles, values }: TileIntensities): number[][] {
  const matrix = USUAL_MATRIX.map((row) => [...row]);
  const lengths = [0, 2].flatMap((pair) => {
    const points: { angle: number; length: number }[] = [];
    for (let cluster = 0; cluster < count; cluster += Math.ceil(count / 600)) {
      for (let at = 4 * cluster * cycles, end = at + 4 * Math.min(cycles, ANGLE_CYCLES); at < end; at += 4) {
        const first = values[at + pair];
        const second = values[at + pair + 1];
        if (first + second > 2 * Math.abs(values[at + 2 - pair] + values[at + 3 - pair]))
          points.push({ angle: Math.atan2(second, first), length: Math.hypot(first, second) });
      }
    }
    points.sort((a, b) => a.angle - b.angle);
    const part = (from: number, to: number): typeof points => points.slice(from * points.length, to * points.length);
    const arms = [part(0.04, 0.2), part(0.8, 0.96)];
    const angles = arms.map((arm) => median(arm.map(({ angle }) => angle)));
    if (points.length < LEAST_POINTS || angles[1] - angles[0] < LEAST_ANGLE) return [NaN, NaN];
    angles.forEach((angle, base) => {
      matrix[pair][pair + base] = Math.cos(angle);
      matrix[pair + 1][pair + base] = Math.sin(angle);
    });
    return arms.map((arm) => median(arm.map(({ length }) => length)));
  });
  const usual = median(lengths.filter((length) => length > 0));
  return matrix.map((row) => row.map((value, base) => value * (lengths[base] / usual || 1)));
}

function median(numbers: readonly number[]): number {
  return Float64Array.from(numbers).sort()[numbers.length >> 1];
}

/** Whether a base is rare in this cycle, by more than chance would make it. */
function isSkewed({ count, bases, weights }: Beliefs, cycle: number): boolean {
  const counts = [0, 0, 0, 0];
  for (let at = cycle * count; at < (cycle + 1) * count; at++) if (weights[at] > 0) counts[bases[at]]++;
  const calls = counts.reduce((sum, number) => sum + number);
  return Math.min(...counts) < Math.min(RARE_SHARE * calls, calls / 4 - 1.5 * Math.sqrt(calls));
}
