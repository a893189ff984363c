// From observed errors to calibrated qualities. Most cells of cycle and quality hold few errors, so each leans on an
// expectation: the error rate of its quality over all cycles, times how much better or worse its cycle is.
import { WORST_ERROR } from '../../formats/reads/quality-scale.js';
import { writeQualityTable, type QualityRow } from '../../formats/reads/quality-table.js';
import { sum } from '../../formats/io/sum.js';
import { ObservedErrors, QUALITIES } from './observed-errors.js';

const LEAST_READS = 500;
/** Chance hits to a wrong reference give more than this, and no working instrument does. */
const MOST_ERROR_RATE = 0.15;
/** The top of the vendor's scales. */
const BEST_QUALITY = 40;
// How many errors an expectation is worth.
const QUALITY_WEIGHT = 1;
const CYCLE_WEIGHT = 5;
const CELL_WEIGHT = 10;
/** A rare quality is expected to be as far off as the nearest ones that together have this many errors. */
const NEIGHBOURING_ERRORS = 20;

export interface EstimateOptions {
  /** The `_qval.txt` of each sampled tile. */
  readonly counts: readonly string[];
  /** The cycle of each position in a read, from 0. */
  readonly cycles: readonly number[];
  readonly output: string;
  readonly note: (message: string) => void;
}

export async function estimateQualityTable({ counts, cycles, output, note }: EstimateOptions): Promise<void> {
  const observed = await ObservedErrors.read(counts);
  const [bases, errors] = [observed.bases, observed.errors].map((table) => sum(table.map(sum)));
  const doubt =
    observed.reads < LEAST_READS
      ? `the sampled tiles have ${observed.reads} aligned reads with qualities, and calibration needs ${LEAST_READS}`
      : errors > MOST_ERROR_RATE * bases
        ? `${Math.round((100 * errors) / bases)}% of the aligned bases differ from the reference, which is too many to calibrate on`
        : undefined;
  if (doubt) note(`raw qualities are kept: ${doubt}`);
  const facts = [`tiles: ${counts.length}`, `reads: ${observed.reads}`, `bases: ${bases}`, `errors: ${errors}`];
  await writeQualityTable(
    output,
    doubt ? [...facts, `raw qualities are kept: ${doubt}`] : facts,
    doubt ? [] : fit(observed, cycles),
  );
}

function fit({ bases, errors }: ObservedErrors, cycles: readonly number[]): QualityRow[] {
  const qualities = Array.from({ length: QUALITIES }, (_, quality) => quality);
  const [qualityBases, qualityErrors] = [bases, errors].map((counts) =>
    qualities.map((quality) => sum(counts.map((ofCycle) => ofCycle[quality]))),
  );
  const rates = qualities.map((quality) =>
    leaning(
      qualityErrors[quality],
      qualityBases[quality],
      expectedRate(quality, qualityBases, qualityErrors),
      QUALITY_WEIGHT,
    ),
  );
  const seen = qualities.slice(qualityBases.findIndex(Boolean), qualityBases.findLastIndex(Boolean) + 1);
  return bases.flatMap((ofCycle, position) => {
    const expected = sum(ofCycle.map((count, quality) => count * rates[quality]));
    const factor = (sum(errors[position]) + CYCLE_WEIGHT) / (expected + CYCLE_WEIGHT);
    return seen.map((raw) => {
      const rate = leaning(errors[position][raw], ofCycle[raw], rates[raw] * factor, CELL_WEIGHT);
      const calibrated = Math.min(BEST_QUALITY, -10 * Math.log10(rate));
      return { cycle: cycles[position] + 1, raw, bases: ofCycle[raw], errors: errors[position][raw], calibrated };
    });
  });
}

/** What the quality claims, corrected by how the claims of its neighbours fared. */
function expectedRate(quality: number, bases: readonly number[], errors: readonly number[]): number {
  const claimed = (raw: number): number => 10 ** (-raw / 10);
  let [seen, claims] = [0, 0];
  for (let reach = 0; reach < QUALITIES && seen < NEIGHBOURING_ERRORS; reach++) {
    for (const raw of new Set([quality - reach, quality + reach])) {
      seen += errors[raw] ?? 0;
      claims += (bases[raw] ?? 0) * claimed(raw);
    }
  }
  return (claimed(quality) * (seen + 0.5)) / claims;
}

/** The error rate, as if `weight` more errors had been seen at the expected rate. */
function leaning(errors: number, bases: number, expected: number, weight: number): number {
  return Math.min(WORST_ERROR, (errors + weight) / (bases + weight / Math.min(WORST_ERROR, expected)));
}
