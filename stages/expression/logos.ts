// The bases that reads show at each position of a miRNA, and the sequence logo that follows from them.
import { sum } from '../../formats/io/sum.js';
import { BASE_CODE } from '../../formats/reads/read.js';
import type { Expression } from './count-reads.js';
import { offsetIn } from './places.js';

const { LN2, log2, max, min } = Math;
/** Positions at the ends with less than this share of the deepest coverage would be too thin to see. */
const LEAST_COVERAGE = 0.005;
/** Of a long entry, so many positions around the deepest are shown. */
const MOST_COLUMNS = 200;

export interface SampleLogo {
  readonly sample: string;
  readonly reads: number;
  /** For each column, the reads with A, C, G and T. */
  readonly counts: readonly Float64Array[];
}

export interface Logo {
  readonly name: string;
  /** Of the first column. The miRNA's first base is 1, and the one before it 0. */
  readonly firstPosition: number;
  readonly length: number;
  readonly samples: readonly SampleLogo[];
}

/** Reads weigh what they do in the count table. Those with insertions or deletions are left out. */
export async function collectLogos(expression: Expression, rows: readonly number[]): Promise<Logo[]> {
  const { samples, names, columns } = expression.table;
  // For each row, by offset in the miRNA: four counts for each sample.
  const piles = new Map(rows.map((row) => [row, new Map<number, Float64Array>()]));
  await expression.mapped.forEachRead(
    (read, sample) => {
      for (const { row, reads, hit, place } of expression.assign(read)) {
        const pile = piles.get(row);
        if (!pile || !expression.mapped.referenceUnder(read, hit)) continue;
        const first = offsetIn(place, hit);
        for (let at = 0; at < read.bases.length; at++) {
          const base = BASE_CODE[read.bases.charCodeAt(at)];
          if (base > 3) continue;
          let counts = pile.get(first + at);
          if (!counts) pile.set(first + at, (counts = new Float64Array(4 * samples.length)));
          counts[4 * sample + base] += reads;
        }
      }
    },
    new Set(rows.flatMap((row) => expression.features.list[row].places.map(({ entry }) => entry))),
  );
  return [...piles].map(([row, pile]) => {
    const offsets = shownOffsets(pile);
    const countsOf = (sample: number): Float64Array[] =>
      offsets.map((offset) => pile.get(offset)?.subarray(4 * sample, 4 * sample + 4) ?? new Float64Array(4));
    return {
      name: names[row],
      firstPosition: (offsets[0] ?? 0) + 1,
      length: offsets.length,
      samples: samples.map((sample, index) => ({ sample, reads: columns[index][row], counts: countsOf(index) })),
    };
  });
}

function shownOffsets(pile: ReadonlyMap<number, Float64Array>): number[] {
  const depths = [...pile].map(([offset, counts]) => ({ offset, depth: sum(counts) }));
  const [deepest] = depths.sort((a, b) => b.depth - a.depth || a.offset - b.offset);
  const offsets = depths
    .filter(
      ({ offset, depth }) =>
        depth >= LEAST_COVERAGE * deepest.depth && Math.abs(offset - deepest.offset) <= MOST_COLUMNS / 2,
    )
    .map(({ offset }) => offset);
  const first = min(...offsets);
  return Array.from({ length: max(0, max(...offsets) + 1 - first) }, (_, column) => first + column);
}

/**
 * The heights of A, C, G and T in bits: each base's share of the column's information, less the bias of a small sample
 * (Schneider and Stephens). The width is the share of the reads that cover the column.
 */
export function stackAt({ reads, counts }: SampleLogo, column: number): { heights: number[]; width: number } {
  const depth = sum(counts[column]);
  if (depth === 0) return { heights: [0, 0, 0, 0], width: 0 };
  const shares = [...counts[column]].map((count) => count / depth);
  const entropy = -sum(shares.map((share) => (share === 0 ? 0 : share * log2(share))));
  const information = max(0, 2 - entropy - 3 / (2 * LN2 * depth));
  return { heights: shares.map((share) => share * information), width: min(1, depth / reads) };
}
