// Reads the fragment length, NSC and RSC off a cross-correlation. The curve has a second, "phantom" peak at the read
// length, since a stretch that can be mapped on one strand can be mapped on the other too.
import { FIRST_SHIFT, LAST_SHIFT } from './cross-correlation.js';

const SHORTEST_FRAGMENT = 30;
const LONGEST_FRAGMENT = 1000;
/** Standard deviations of the smoothing, in bases. The narrowest that shows a clear peak is used. */
const WIDTHS = [5, 8, 12, 18, 27, 40, 60];
/** A peak's bend, in standard deviations of the noise, at which it is clear; and below which it is no peak. */
const CLEAR_BEND = 8;
const LEAST_BEND = 4;
/** The standard error of a clear peak's place, in bases. */
const CLEAR_ERROR = 1.5;
/** On either side of the read length. */
const PHANTOM_REACH = 10;
const SPIKE_REACH = 3;
/** Fragments are seldom shorter, so a peak at a read length below this is the phantom. */
const SHORTEST_LIKELY_FRAGMENT = 70;
/** A bump that is lower than this share of the highest point is an echo, as of nucleosomes. */
const LEAST_HEIGHT = 0.2;
/** In standard deviations of the noise. */
const CLEAR_SIDE = 5;
const FLOOR_SHIFTS = 100;
/** A point of the curve is the mean of five shifts. */
const POINT_REACH = 2;

export interface FragmentPeak {
  readonly shift: number;
  /** It cannot be told from the phantom peak. */
  readonly isAtReadLength: boolean;
}

export interface StrandCoefficients {
  /** Null where the curve cannot tell. */
  readonly nsc: number | null;
  readonly rsc: number | null;
}

/**
 * Undefined if no peak stands out from the noise. All that repeats add to the curve is symmetric about the read length, so
 * the curve less its mirror image is free of them. That leaves the fragments' peak in place if it lies beyond two reads.
 */
export function findFragmentPeak(correlation: Float64Array, readLength: number): FragmentPeak | undefined {
  if (readLength > LONGEST_FRAGMENT) return undefined;
  const excess = correlation.map((value, slot) => {
    const shift = slot + FIRST_SHIFT;
    return value - correlation[Math.max(0, Math.min(LAST_SHIFT, 2 * readLength - shift) - FIRST_SHIFT)];
  });
  const side = heavierSide(excess, readLength);
  const far = side > 0 ? bestPeak(excess, 0, (at, width) => at > 2 * (readLength + width), 1) : undefined;
  if (far !== undefined) return { shift: far, isAtReadLength: false };

  const curve = withoutSpike(correlation, readLength);
  const isPhantom = (shift: number, width: number): boolean =>
    Math.abs(shift - readLength) <= PHANTOM_REACH + width / 2;
  const floor = floorOf(curve);
  const shift =
    bestPeak(curve, floor, (at, width) => Math.sign(at - readLength) === side && !isPhantom(at, width)) ??
    (readLength >= SHORTEST_LIKELY_FRAGMENT ? bestPeak(curve, floor, isPhantom) : undefined);
  return shift === undefined ? undefined : { shift, isAtReadLength: isPhantom(shift, 0) };
}

/** 1 if the curve is clearly higher above the read length than below it, -1 for the reverse, and else 0. */
function heavierSide(excess: Float64Array, readLength: number): number {
  const noise = noiseAround(excess, readLength + 2 * FLOOR_SHIFTS);
  let total = 0;
  let clearest = 0;
  for (let reach = 1; readLength + reach <= LONGEST_FRAGMENT; reach++) {
    total += excess[readLength + reach - FIRST_SHIFT];
    const score = total / Math.sqrt(reach);
    if (reach > 2 * PHANTOM_REACH && Math.abs(score) > Math.abs(clearest)) clearest = score;
  }
  return Math.abs(clearest) > CLEAR_SIDE * noise ? Math.sign(clearest) : 0;
}

/**
 * Without a fragment peak, the highest point is taken. A genome without repeats gives no phantom peak: the noise then
 * stands in for it, unless there is no peak at all.
 */
export function strandCoefficients(
  correlation: Float64Array,
  peakShift: number | undefined,
  readLength: number,
): StrandCoefficients {
  const highest = (from: number, to: number): number =>
    Math.max(...Array.from({ length: to - from + 1 }, (_, step) => meanAround(correlation, from + step, POINT_REACH)));
  const floor = floorOf(correlation);
  const noise = noiseAround(correlation, LAST_SHIFT - FLOOR_SHIFTS) / Math.sqrt(2 * POINT_REACH + 1);
  const phantom = highest(readLength - SPIKE_REACH, readLength + SPIKE_REACH);
  const peak = highest(
    peakShift ?? Math.min(readLength + 2 * PHANTOM_REACH, LONGEST_FRAGMENT),
    peakShift ?? LONGEST_FRAGMENT,
  );
  const hasRsc = noise > 0 && (peakShift !== undefined || phantom - floor > CLEAR_BEND * noise);
  return {
    nsc: floor > 0 ? peak / floor : null,
    rsc: hasRsc ? (peak - floor) / Math.max(phantom - floor, noise) : null,
  };
}

/** Over the shifts within `reach` of this one, as far as the curve has them. */
export function meanAround(curve: Float64Array, shift: number, reach: number): number {
  const slot = Math.min(shift, LAST_SHIFT) - FIRST_SHIFT;
  const values = curve.subarray(Math.max(0, slot - reach), slot + reach + 1);
  return values.reduce((total, value) => total + value) / values.length;
}

function floorOf(curve: Float64Array): number {
  return meanAround(curve, LAST_SHIFT, FLOOR_SHIFTS - 1);
}

/** Reads that pile up on a collapsed repeat make a spike at just the read length. */
function withoutSpike(correlation: Float64Array, readLength: number): Float64Array {
  const sides = [-2, 2].map((side) => meanAround(correlation, readLength + side * SPIKE_REACH, SPIKE_REACH - 1));
  const slot = readLength - FIRST_SHIFT;
  return correlation.slice().fill((sides[0] + sides[1]) / 2, slot - SPIKE_REACH, slot + SPIKE_REACH + 1);
}

/** Smoothing more places a weak peak better, but lets the phantom peak pull it, so it stops once the peak is clear. */
function bestPeak(
  curve: Float64Array,
  floor: number,
  isAllowed: (shift: number, width: number) => boolean,
  leastHeight = LEAST_HEIGHT,
): number | undefined {
  let best: number | undefined;
  for (const width of WIDTHS) {
    const smooth = smoothed(curve, width);
    const at = (shift: number): number => smooth[shift - FIRST_SHIFT] - floor;
    let top: number | undefined;
    let highest = 0;
    for (let shift = Math.max(SHORTEST_FRAGMENT, 2 * width); shift <= LONGEST_FRAGMENT; shift++) {
      highest = Math.max(highest, at(shift));
      const isPeak = at(shift) > at(shift - 1) && at(shift) >= at(shift + 1) && isAllowed(shift, width);
      if (isPeak && (top === undefined || at(shift) > at(top))) top = shift;
    }
    if (top === undefined || at(top) < leastHeight * highest) continue;
    // What white noise leaves in the first and second derivative of a curve that is smoothed by a Gaussian.
    const slopeNoise = noiseAround(curve, top) / Math.sqrt(4 * Math.sqrt(Math.PI) * width ** 3);
    const bendNoise = (slopeNoise * Math.sqrt(1.5)) / width;
    const bend = 2 * at(top) - at(top - 1) - at(top + 1);
    if (bend >= CLEAR_BEND * bendNoise && slopeNoise <= CLEAR_ERROR * bend) return top;
    if (bend >= LEAST_BEND * bendNoise) best = top;
  }
  return best;
}

/** Only at the shifts that a fragment can have. There the curve reaches far enough on both sides for any width. */
function smoothed(curve: Float64Array, width: number): Float64Array {
  const reach = 5 * width;
  const weights = Float64Array.from({ length: 2 * reach + 1 }, (_, at) => Math.exp(-(((at - reach) / width) ** 2) / 2));
  const total = weights.reduce((sum, weight) => sum + weight);
  const smooth = new Float64Array(curve.length);
  for (let slot = -FIRST_SHIFT; slot <= LONGEST_FRAGMENT + 1 - FIRST_SHIFT; slot++) {
    let sum = 0;
    for (let at = 0; at < weights.length; at++) sum += weights[at] * curve[slot + at - reach];
    smooth[slot] = sum / total;
  }
  return smooth;
}

/** The standard deviation of one shift's value, from the differences between neighbours. */
function noiseAround(curve: Float64Array, shift: number): number {
  const near = curve.subarray(shift - FIRST_SHIFT - 100, shift - FIRST_SHIFT + 101);
  let squares = 0;
  for (let at = 2; at < near.length; at++) squares += (near[at] - 2 * near[at - 1] + near[at - 2]) ** 2;
  return Math.sqrt(squares / 6 / (near.length - 2));
}
