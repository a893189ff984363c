import { Genome } from '../genome/genome.js';
import { packGenome } from '../genome/pack-genome.js';

/** A stretch of one strand of a reference entry. `start` and `end` count from 0 along the forward strand; `end` is exclusive. */
export interface Place {
  readonly entry: number;
  readonly isReverse: boolean;
  readonly start: number;
  readonly end: number;
}

/** Of a row of the count table. A GFF3 also says which hairpin it is cut from. */
export interface MirnaPlace extends Place {
  readonly hairpin?: { readonly name: string; readonly place: Place };
}

export interface NamedSequence {
  readonly name: string;
  readonly bases: string;
}

/** In the place's own direction, with N for what is no base or is outside the entry. */
export function basesAt(genome: Genome, { entry, isReverse, start, end }: Place): string {
  const codes = Buffer.allocUnsafe(end - start);
  genome.copyBases(entry, start, end - start, codes);
  const letters = isReverse ? 'TGCAN' : 'ACGTN';
  for (let at = 0; at < codes.length; at++) codes[at] = letters.charCodeAt(codes[at]);
  return (isReverse ? codes.reverse() : codes).toString('latin1');
}

export function wholeEntry(genome: Genome, entry: number, isReverse = false): Place {
  return { entry, isReverse, start: 0, end: genome.entries[entry].length };
}

/** How far the 5' end of `inner` lies past that of `outer`, on their strand. */
export function offsetIn(outer: Place, inner: Place): number {
  return outer.isReverse ? outer.end - inner.end : inner.start - outer.start;
}

/** Longer by so many bases at its 5' and 3' ends. */
export function widened({ entry, isReverse, start, end }: Place, before: number, after: number): Place {
  return { entry, isReverse, start: start - (isReverse ? after : before), end: end + (isReverse ? before : after) };
}

export function contains(outer: Place, inner: Place): boolean {
  return (
    outer.entry === inner.entry &&
    outer.isReverse === inner.isReverse &&
    outer.start <= inner.start &&
    inner.end <= outer.end
  );
}

/** As in `chr2:101-122:+`, counted from 1. */
export function placeName(entryNames: readonly string[], { entry, isReverse, start, end }: Place): string {
  return `${entryNames[entry]}:${start + 1}-${end}:${isReverse ? '-' : '+'}`;
}

/** A FASTA file of short sequences, such as miRBase's, with T for U. With `species`, only the names of those. */
export async function readSequences(path: string, species: readonly string[] = []): Promise<NamedSequence[]> {
  const genome = new Genome(await packGenome([path]));
  const entries = genome.entries.map(({ name }, entry) => ({ name, entry }));
  return ofSpecies(entries, species).map(({ name, entry }) => ({
    name,
    bases: basesAt(genome, wholeEntry(genome, entry)),
  }));
}

export function ofSpecies<Named extends { name: string }>(all: Named[], species: readonly string[]): Named[] {
  const prefixes = species.map((code) => `${code.toLowerCase()}-`);
  return all.filter(
    ({ name }) => prefixes.length === 0 || prefixes.some((prefix) => name.toLowerCase().startsWith(prefix)),
  );
}

const BIN_BASES = 64;

/** Finds what was filed under the places near a position. */
export class PlaceIndex<Item> {
  readonly #bins = new Map<number, Item[]>();

  constructor(private readonly genome: Genome) {}

  add(place: Place, item: Item): void {
    for (let bin = this.#bin(place, place.start); bin <= this.#bin(place, place.end - 1); bin += 2) {
      const items = this.#bins.get(bin);
      if (items) items.push(item);
      else this.#bins.set(bin, [item]);
    }
  }

  /** All whose place covers this position on the strand of `place`, and maybe some more. */
  near(place: Place, position: number): readonly Item[] {
    return this.#bins.get(this.#bin(place, position)) ?? [];
  }

  #bin({ entry, isReverse }: Place, position: number): number {
    return 2 * Math.floor((this.genome.entries[entry].start + position) / BIN_BASES) + Number(isReverse);
  }
}

export function middleOf({ start, end }: Place): number {
  return Math.floor((start + end) / 2);
}
