// Estimates cross-talk and phasing from intensities alone: call with a guess, measure what is left over, and repeat.
import type { TileIntensities } from '../../formats/instrument/intensities.js';
import { correct, type Calibration } from './correction.js';
import {
  brightest,
  cyclesOf,
  isBlank,
  readTile,
  someCycles,
  type IntensitySource,
  type ReadSpan,
} from './tile-source.js';

const CLUSTERS = 6000;
const CYCLES = 20;
/** Cross-talk drifts, and the classic method takes it from the start of a read. */
const MATRIX_CYCLES = 8;
const ROUNDS = 6;
const LEAST_CALLS = 10;
/** A base that is rarer than this in the first cycles makes the estimates unsafe. */
const RARE_SHARE = 0.08;
const USUAL_MATRIX = [
  [1, 0.2, 0, 0],
  [0.9, 1, 0, 0],
  [0, 0, 1, 0.03],
  [0, 0, 0.6, 1],
];
const IDENTITY = [0, 1, 2, 3].map((row) => [0, 1, 2, 3].map((column) => +(row === column)));

export interface Estimate extends Calibration {
  readonly isSkewed: boolean;
}

/** One estimate for each read, from clusters spread over these tiles. */
export async function calibrate(sources: readonly IntensitySource[], reads: readonly ReadSpan[]): Promise<Estimate[]> {
  const samples = reads.map((): TileIntensities[] => []);
  for (const source of sources) {
    const tile = await readTile(source, CLUSTERS / sources.length);
    reads.forEach((read, index) => samples[index].push(someCycles(tile, cyclesOf(read).slice(0, CYCLES + 1))));
  }
  return samples.map((parts) => {
    const count = parts.reduce((sum, part) => sum + part.count, 0);
    const values = new Float32Array(4 * count * parts[0].cycles);
    parts.reduce((at, part) => (values.set(part.values, at), at + part.values.length), 0);
    return estimate({ ...parts[0], count, values });
  });
}

export function estimate(tile: TileIntensities): Estimate {
  let current: Estimate = { matrix: matrixFromAngles(tile), phasing: 0, prephasing: 0, isSkewed: false };
  for (let round = 0; round < ROUNDS; round++) {
    const corrected = correct(tile, current);
    const [lag, lead] = leftoverLeaks(tile, corrected);
    const within = (value: number): number => Math.min(0.1, Math.max(0, value));
    const matrix = refitMatrix(tile, corrected, correct(tile, { ...current, matrix: IDENTITY }), current.matrix);
    current = { ...matrix, phasing: within(current.phasing + lag), prephasing: within(current.prephasing + lead) };
  }
  return current;
}

/** A and C light one pair of channels, and G and T the other. In each pair's plane, the two bases are two arms. */
function matrixFromAngles({ count, cycles, values }: TileIntensities): number[][] {
  const matrix = USUAL_MATRIX.map((row) => [...row]);
  for (const pair of [0, 2]) {
    const angles: number[] = [];
    for (let cluster = 0; cluster < count; cluster++) {
      for (let at = 4 * cluster * cycles, end = at + 4 * Math.min(cycles, 3); at < end; at += 4) {
        const [first, second, other] = [
          values[at + pair],
          values[at + pair + 1],
          values[at + 2 - pair] + values[at + 3 - pair],
        ];
        if (first + second > 3 * Math.abs(other)) angles.push(Math.atan2(second, first));
      }
    }
    angles.sort((a, b) => a - b);
    const [low, high] = [0.15, 0.85].map((share) => angles[Math.floor(share * angles.length)]);
    if (angles.length < 4 * LEAST_CALLS || high - low < 0.25) continue;
    [low, high].forEach(
      (angle, base) =>
        ([matrix[pair][pair + base], matrix[pair + 1][pair + base]] = [Math.cos(angle), Math.sin(angle)]),
    );
  }
  return matrix;
}

function isPure(values: Float32Array, at: number, base: number): boolean {
  for (let other = 0; other < 4; other++)
    if (other !== base && values[at + other] > 0.4 * values[at + base]) return false;
  return values[at + base] > 0;
}

/** Each base's column is its median colour at its mean brightness, so that corrected bases are equally bright. */
function refitMatrix(
  { count, cycles }: TileIntensities,
  corrected: Float32Array,
  dephased: Float32Array,
  old: Calibration['matrix'],
): Pick<Estimate, 'matrix' | 'isSkewed'> {
  const colours = [0, 1, 2, 3].map(() => [0, 1, 2, 3].map((): number[] => []));
  const [brightness, calls] = [
    [0, 0, 0, 0],
    [0, 0, 0, 0],
  ];
  for (let cluster = 0; cluster < count; cluster++) {
    for (let at = 4 * cluster * cycles, end = at + 4 * Math.min(cycles, MATRIX_CYCLES); at < end; at += 4) {
      const base = brightest(corrected, at);
      if (!isPure(corrected, at, base)) continue;
      calls[base]++;
      brightness[base] += corrected[at + base];
      for (let channel = 0; channel < 4; channel++)
        colours[base][channel].push(dephased[at + channel] / corrected[at + base]);
    }
  }
  const total = calls.reduce((sum, number) => sum + number);
  const mean = brightness.reduce((sum, number) => sum + number) / total;
  const median = (numbers: number[]): number => Float32Array.from(numbers).sort()[numbers.length >> 1];
  const isKnown = (base: number): boolean => calls[base] >= Math.max(LEAST_CALLS, 0.01 * total);
  const matrix = old.map((row, channel) =>
    row.map((value, base) =>
      isKnown(base) ? (median(colours[base][channel]) * brightness[base]) / calls[base] / mean : value,
    ),
  );
  return { matrix, isSkewed: calls.some((number) => number < RARE_SHARE * total) };
}

/**
 * How much of the previous and the next base still shows in a cycle, beyond a base that is in neither. It grows with the
 * cycle's number, at the rate by which phasing and prephasing are too low.
 */
function leftoverLeaks({ count, cycles }: TileIntensities, corrected: Float32Array): [number, number] {
  let [lag, lead, scale] = [0, 0, 0];
  for (let cluster = 0; cluster < count; cluster++) {
    for (let cycle = 1, at = 4 * (cluster * cycles + 1); cycle < cycles - 1; cycle++, at += 4) {
      const previous = brightest(corrected, at - 4);
      const base = brightest(corrected, at);
      const next = brightest(corrected, at + 4);
      if (previous === base || base === next || next === previous) continue;
      if (isBlank(corrected, at - 4) || isBlank(corrected, at) || isBlank(corrected, at + 4)) continue;
      const absent = corrected[at + 6 - previous - base - next];
      lag += (cycle + 1) * (corrected[at + previous] - absent);
      lead += (cycle + 1) * (corrected[at + next] - absent);
      scale += (cycle + 1) ** 2 * (corrected[at + base] - absent);
    }
  }
  return scale > 0 ? [lag / scale, lead / scale] : [0, 0];
}
