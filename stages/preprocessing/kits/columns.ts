// A sample of reads, lined up on something that they share, and what each column of the pile then holds.
import { sum } from '../../../formats/io/sum.js';

export interface SampledRead {
  readonly bases: string;
  readonly count: number;
}

export interface PiledRead extends SampledRead {
  /** Reads of one family come from the same RNA. */
  readonly family: string;
  /** Its count, scaled down in large families so that one abundant RNA does not pass for a tag or an adaptor. */
  readonly weight: number;
  /** The position in the read that lies in column 0. */
  readonly origin: number;
}

export interface Column {
  /** The commonest base, and its share of the weight. */
  readonly base: string;
  readonly share: number;
  /** The share of the pile's weight that reaches this column. */
  readonly coverage: number;
  /** The same base in all reads, but for errors: a tag, a tail or an adaptor. */
  readonly isConstant: boolean;
  /** How often two reads of one family have the same base; NaN if too few reads tell. */
  readonly within: number;
  /** The same for any two reads. */
  readonly across: number;
}

const LEAST_FAMILY_READS = 3;
/** In all families together. Fewer agree by chance. */
const LEAST_COMPARED_READS = 15;

/** A family of n reads gets the weight of the root of n. */
export function weighed<Read extends SampledRead & { family: string }>(reads: Read[]): (Read & { weight: number })[] {
  const sizes = tallyBy(
    reads,
    ({ family }) => family,
    ({ count }) => count,
  );
  return reads.map((read) => ({ ...read, weight: read.count / Math.sqrt(sizes.get(read.family)!) }));
}

export function totalWeight(reads: readonly { weight: number }[]): number {
  return reads.reduce((total, { weight }) => total + weight, 0);
}

export function tallyBy<Item, Key>(
  items: readonly Item[],
  keyOf: (item: Item) => Key,
  amountOf: (item: Item) => number,
): Map<Key, number> {
  const tally = new Map<Key, number>();
  for (const item of items) {
    const key = keyOf(item);
    tally.set(key, (tally.get(key) ?? 0) + amountOf(item));
  }
  return tally;
}

/** Each value with its share of the weight, the commonest first. */
export function shares<Read extends { weight: number }, Value>(
  reads: readonly Read[],
  valueOf: (read: Read) => Value,
): { value: Value; share: number }[] {
  const total = totalWeight(reads);
  const tally = tallyBy(reads, valueOf, ({ weight }) => weight);
  return Array.from(tally, ([value, weight]) => ({ value, share: weight / total })).sort((a, b) => b.share - a.share);
}

export class Pile {
  /** As many equally abundant families would be as diverse. */
  readonly families: number;
  readonly #weight: number;
  readonly #familyNumbers: number[];
  readonly #familyCount: number;
  readonly #columns = new Map<number, Column>();

  constructor(readonly reads: readonly PiledRead[]) {
    const families = shares(reads, ({ family }) => family);
    const numbers = new Map(families.map(({ value }, number) => [value, number]));
    this.families = 1 / sum(families.map(({ share }) => share ** 2));
    this.#weight = totalWeight(reads);
    this.#familyNumbers = reads.map(({ family }) => numbers.get(family)!);
    this.#familyCount = families.length;
  }

  column(offset: number): Column {
    if (!this.#columns.has(offset)) this.#columns.set(offset, this.#count(offset));
    return this.#columns.get(offset)!;
  }

  /** With each distinct read counted once, since the copies that PCR made of a molecule agree in its random bases too. */
  withoutCopies(): Pile {
    return new Pile(this.reads.map((read) => ({ ...read, count: 1 })));
  }

  /** Whether the column tells families apart, as an insert's bases do and random or constant ones do not. */
  isInsert(offset: number): boolean {
    const { within, across } = this.column(offset);
    return within - across > (1 - across) / 2 && across < 0.85;
  }

  #count(offset: number): Column {
    const weights = [0, 0, 0, 0];
    const byFamily = new Float64Array(4 * this.#familyCount);
    let squares = 0;
    this.reads.forEach(({ bases, origin, weight, count }, read) => {
      const code = 'ACGT'.indexOf(bases[origin + offset] ?? 'N');
      if (code < 0) return;
      weights[code] += weight;
      squares += weight ** 2;
      byFamily[4 * this.#familyNumbers[read] + code] += count;
    });
    const total = sum(weights);
    const most = Math.max(...weights);
    // Among few reads, random bases agree by chance.
    const leastShare = Math.min(0.95, Math.max(0.8, 0.55 + (0.9 * Math.sqrt(squares)) / total));
    return {
      base: 'ACGT'[weights.indexOf(most)],
      share: most / total,
      coverage: total / this.#weight,
      isConstant: most / total >= leastShare,
      within: agreement(byFamily),
      across: sum(weights.map((weight) => (weight / total) ** 2)),
    };
  }
}

/** `counts` has four numbers for each family. */
function agreement(counts: Float64Array): number {
  let agreeing = 0;
  let total = 0;
  let compared = 0;
  for (let at = 0; at < counts.length; at += 4) {
    const reads = counts[at] + counts[at + 1] + counts[at + 2] + counts[at + 3];
    if (reads < LEAST_FAMILY_READS) continue;
    let pairs = 0;
    for (let base = at; base < at + 4; base++) pairs += counts[base] * (counts[base] - 1);
    agreeing += (Math.sqrt(reads) * pairs) / (reads * (reads - 1));
    total += Math.sqrt(reads);
    compared += reads;
  }
  return compared < LEAST_COMPARED_READS ? NaN : agreeing / total;
}
