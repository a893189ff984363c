// Cycles that are clearly worse than their neighbours. A lane's averages hide one failed cycle in 36.
import { sum } from '../../formats/io/sum.js';
import { column, known, median, percent } from './statistics/arithmetic.js';
import { errorByCycle, qualityByCycle, type ReadCounts } from './statistics/figures.js';
import { decimal, percentage } from './wording.js';

/** On each side. */
const NEIGHBOURS = 3;
/** With fewer in a cycle, chance could pass the margins. */
const LEAST_BASES = 200;
/** A cycle with one base has that dye's quality, which may be well below its neighbours' and yet fair. */
const FAIR_QUALITY = 20;
/** In percent. */
const RARE_BASE = 8;

export interface BadCycle {
  /** From 1. */
  readonly cycle: number;
  /** As in "24.0% uncalled". */
  readonly fault: string;
}

interface Measure {
  readonly values: readonly number[];
  readonly bases: readonly number[] | undefined;
  readonly isBad: (value: number, usual: number, cycle: number) => boolean;
  readonly show: (value: number) => string;
}

const isSpike = (value: number, usual: number): boolean => value > Math.max(usual + 5, 3 * usual);

export function findBadCycles(counts: ReadCounts): BadCycle[] {
  const blanks = column(counts.bases.passing, 5, 4);
  const calls = blanks.map((_, cycle) => sum(counts.bases.passing.slice(5 * cycle, 5 * cycle + 5)));
  const measures: Measure[] = [
    {
      values: blanks.map((count, cycle) => percent(count, calls[cycle])),
      bases: calls,
      isBad: isSpike,
      show: (value) => `${percentage(value)} uncalled`,
    },
    {
      values: errorByCycle(counts),
      bases: counts.filtered?.bases,
      isBad: isSpike,
      show: (value) => `${percentage(value)} errors`,
    },
    {
      values: qualityByCycle(counts),
      bases: counts.quality?.bases,
      isBad: (value, usual, cycle) => value < usual - 10 && (value < FAIR_QUALITY || !isSkewed(counts, cycle)),
      show: (value) => `mean quality ${decimal(value)}`,
    },
  ];
  return calls.flatMap((_, cycle) => {
    const failed = measures.find(
      ({ values, bases, isBad }) =>
        (bases?.[cycle] ?? 0) >= LEAST_BASES && isBad(values[cycle], around(values, cycle), cycle),
    );
    return failed ? { cycle: cycle + 1, fault: failed.show(failed.values[cycle]) } : [];
  });
}

/** Whether a base is rare among the passing reads, as in an adaptor, a primer or a barcode. */
export function isSkewed({ bases }: ReadCounts, cycle: number): boolean {
  const counts = bases.passing.slice(5 * cycle, 5 * cycle + 4);
  return percent(Math.min(...counts), sum(counts)) < RARE_BASE;
}

function around(values: readonly number[], cycle: number): number {
  const before = values.slice(Math.max(0, cycle - NEIGHBOURS), cycle);
  return median(known([...before, ...values.slice(cycle + 1, cycle + 1 + NEIGHBOURS)]));
}
