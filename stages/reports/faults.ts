// Faults of a lane that its overall figures hide, each with its likely cause.
import { sum } from '../../formats/io/sum.js';
import type { Phasing } from '../../formats/instrument/calibration-files.js';
import { findBadCycles, isSkewed } from './bad-cycles.js';
import type { Lane, Read, Tile } from './run.js';
import { percent } from './statistics/arithmetic.js';
import { errorByCycle, intensityByCycle, qualityByCycle, type ReadCounts } from './statistics/figures.js';
import { decimal, errorPercentage, percentage, plural } from './wording.js';

/** Of tiles or cycles, in one finding. */
export const MOST_NAMED = 3;
/** A cycle has collapsed below this mean quality, or above this percentage of errors. */
const TAIL = { quality: 15, errors: 10, leastBases: 100, poorShare: 0.25 };
/** The sum of phasing and prephasing over the cycles so far at which about half of the strands are out of step. */
const HARMFUL_DEPHASING = 0.7;
const HARMFUL_FADING = 0.35;
const LEAST_READS = 10;
/** In percent of the passing reads. */
const DUPLICATES = { check: 3, poor: 15 };
/** Errors must be this many times the expected ones, and this many percentage points more. */
const OVERSTATED = { factor: 4, points: 0.5, leastErrors: 50 };
const DEVIATIONS = 5;

export interface Fault {
  readonly verdict: 'check' | 'poor';
  readonly text: string;
}

export function findFaults(lane: Lane): Fault[] {
  const empty = lane.tiles.filter(holdsNoSequence);
  const ofReads = lane.reads.flatMap((read, index) => {
    const where = lane.reads.length > 1 ? ` in read ${index + 1}` : '';
    const cycles = lane.insertCycles ?? read.length;
    // Where most tiles hold no sequence, that is the cause of all else.
    if (2 * empty.length > lane.tiles.length) return [];
    return [
      badCycles(read, cycles, where),
      collapsedTail(read, cycles, where),
      overstatedQualities(read.counts, cycles, where),
    ];
  });
  return [noSequence(lane, empty), duplicates(lane), ...ofReads].flatMap((fault) => fault ?? []);
}

/** A library may start with a run of one base, but then it goes on with good and varied ones. */
function holdsNoSequence({ reads: [{ counts, figures }] }: Tile): boolean {
  const { reads = 0, oneColour = 0, oneColourStart = 0 } = counts.patterns ?? {};
  return (
    reads >= LEAST_READS &&
    2 * (figures.meanQuality < TAIL.quality ? Math.max(oneColourStart, oneColour) : oneColour) > reads
  );
}

function noSequence({ tiles, isSample }: Lane, empty: readonly Tile[]): Fault | undefined {
  if (empty.length === 0) return undefined;
  const names = isSample ? `${empty.length} of ${plural(tiles.length, 'part')}` : listed(empty.map(({ name }) => name));
  return {
    verdict: 2 * empty.length >= tiles.length ? 'poor' : 'check',
    text: `No sequence in ${names}: most passing reads keep one base from cycle to cycle, as dust does on a tile without clusters`,
  };
}

/** Near reads that are alike, beyond those that the library explains. */
function duplicates({ reads: [{ counts }] }: Lane): Fault | undefined {
  const { placed = 0, pairs = 0, alikeNear = 0, alikeFar = 0 } = counts.patterns ?? {};
  const excess = alikeNear - alikeFar;
  // Pairs that share a read are not independent, which about doubles the deviation.
  if (2 * alikeFar > pairs || excess <= DEVIATIONS * Math.sqrt(alikeNear + 4 * alikeFar)) return undefined;
  const share = Math.min(100, percent(excess / (1 - alikeFar / pairs), placed));
  if (share <= DUPLICATES.check) return undefined;
  return {
    verdict: share > DUPLICATES.poor ? 'poor' : 'check',
    text: `Duplicates: about ${percentage(share, 0)} of the passing reads repeat a read beside them, as when images are badly registered and a cluster is found twice`,
  };
}

function badCycles({ counts }: Read, cycles: number, where: string): Fault | undefined {
  const bad = findBadCycles(counts).filter(({ cycle }) => cycle <= cycles);
  if (bad.length === 0) return undefined;
  const named = listed(bad.map(({ cycle, fault }) => `${cycle} (${fault})`));
  return { verdict: 'check', text: `Bad cycle${bad.length > 1 ? 's' : ''}${where}: ${named}` };
}

/** The cycles from where the collapsed ones most outnumber the sound ones. A read that is poor throughout has no tail. */
function collapsedTail(read: Read & Partial<Phasing>, cycles: number, where: string): Fault | undefined {
  const { counts } = read;
  const qualities = qualityByCycle(counts);
  const errors = errorByCycle(counts);
  const hasLowQuality = (cycle: number): boolean =>
    qualities[cycle] < TAIL.quality && counts.quality!.bases[cycle] >= TAIL.leastBases;
  const hasErrors = (cycle: number): boolean =>
    errors[cycle] > TAIL.errors && counts.filtered!.bases[cycle] >= TAIL.leastBases;
  let first = cycles;
  for (let cycle = cycles - 1, lead = 0, most = 1; cycle >= 0; cycle--) {
    lead += hasLowQuality(cycle) || hasErrors(cycle) ? 1 : -1;
    if (lead <= most) continue;
    most = lead;
    first = cycle;
  }
  if (first === cycles || first === 0) return undefined;
  const over = (parts: readonly number[], wholes: readonly number[]): number =>
    sum(parts.slice(first, cycles)) / sum(wholes.slice(first, cycles));
  const measure = hasLowQuality(first)
    ? `a mean quality of ${decimal(over(counts.quality!.sums, counts.quality!.bases))}`
    : `${percentage(100 * over(counts.filtered!.errors, counts.filtered!.bases))} errors`;
  return {
    verdict: cycles - first >= TAIL.poorShare * cycles ? 'poor' : 'check',
    text: `Collapsed tail${where}: cycles ${first + 1} to ${cycles} have ${measure}${causeOfTail(read, first, cycles)}; USE_BASES can leave them out`,
  };
}

function causeOfTail(
  { counts, phasing = 0, prephasing = 0 }: Read & Partial<Phasing>,
  first: number,
  cycles: number,
): string {
  const intensities = intensityByCycle(counts);
  const left = intensities[first] / intensities[0];
  const causes = [
    (phasing + prephasing) * cycles > HARMFUL_DEPHASING &&
      `${percentage(100 * (phasing + prephasing))} of the strands fall out of phase in each cycle`,
    left < HARMFUL_FADING && `the signal has faded to ${percentage(100 * Math.max(0, left), 0)}`,
    isSkewed(counts, first) && isSkewed(counts, cycles - 1) && 'most reads are alike there, as in an adaptor',
  ].filter(Boolean);
  return causes.length > 0 ? `, since ${causes.join(' and ')}` : '';
}

/** Cycles in which most reads are alike are left out: an adaptor or a barcode differs from the reference by design. */
function overstatedQualities(counts: ReadCounts, cycles: number, where: string): Fault | undefined {
  const { quality, filtered } = counts;
  if (!quality?.expectedErrors || !filtered) return undefined;
  const judged = [...filtered.bases.keys()].filter(
    (cycle) => cycle < cycles && quality.bases[cycle] > 0 && !isSkewed(counts, cycle),
  );
  const bases = sum(judged.map((cycle) => filtered.bases[cycle]));
  const errors = sum(judged.map((cycle) => filtered.errors[cycle]));
  const expected = sum(
    judged.map((cycle) => (filtered.bases[cycle] * quality.expectedErrors![cycle]) / quality.bases[cycle]),
  );
  const isFarAbove = errors > OVERSTATED.factor * expected && percent(errors - expected, bases) > OVERSTATED.points;
  if (!isFarAbove || errors < OVERSTATED.leastErrors) return undefined;
  return {
    verdict: 'check',
    text: `Errors far above the stated qualities${where}: ${errorPercentage(percent(errors, bases))}, where they promise ${errorPercentage(percent(expected, bases))}; the qualities are too high, or the sample differs from the reference`,
  };
}

function listed(names: readonly string[]): string {
  const more = names.length > MOST_NAMED ? [`and ${names.length - MOST_NAMED} more`] : [];
  return [...names.slice(0, MOST_NAMED), ...more].join(', ');
}
