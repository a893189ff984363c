// The precursor of a miRNA, whether the reference holds mature sequences, hairpins or a genome.
import type { Genome } from '../genome/genome.js';
import type { Expression } from './count-reads.js';
import { exciseHairpin } from './excise-hairpin.js';
import { isGenome } from './features.js';
import { MOST_FOLDED_BASES } from './folding/fold.js';
import { basesAt, placeName, wholeEntry, widened, type MirnaPlace, type NamedSequence, type Place } from './places.js';

/** A shorter entry is a mature sequence. */
const LEAST_HAIRPIN_BASES = 39;
const MOST_PRECURSORS_OF_A_MIRNA = 12;

export interface Precursor extends NamedSequence {
  /** The parts of the reference that it holds, and where each starts in it. */
  readonly anchors: readonly { readonly place: Place; readonly offset: number }[];
}

export class PrecursorFinder {
  readonly #genome: Genome;
  #matureEntries: { place: Place; bases: string }[] | undefined;

  constructor(
    private readonly expression: Expression,
    /** The user's hairpins. */
    private readonly known: readonly NamedSequence[],
    private readonly foldProgram: string,
    private readonly note: (message: string) => void,
  ) {
    this.#genome = expression.mapped.genome;
  }

  async of(row: number): Promise<Precursor[]> {
    const { name, places } = this.expression.features.list[row];
    const found: Precursor[] = [];
    for (const place of places.slice(0, MOST_PRECURSORS_OF_A_MIRNA + 1))
      found.push(...(await this.#around(place, name)));
    if (found.length > MOST_PRECURSORS_OF_A_MIRNA)
      this.note(`${name} has more than ${MOST_PRECURSORS_OF_A_MIRNA} precursors; only the first are shown`);
    return found.slice(0, MOST_PRECURSORS_OF_A_MIRNA);
  }

  async #around(place: MirnaPlace, name: string): Promise<Precursor[]> {
    const annotated = place.hairpin;
    if (annotated && annotated.place.end - annotated.place.start <= MOST_FOLDED_BASES)
      return [this.#at(annotated.place, annotated.name)];
    const entry = wholeEntry(this.#genome, place.entry, place.isReverse);
    if (place.end - place.start > MOST_FOLDED_BASES) {
      this.note(`warning: ${name} has no profile, since it is longer than ${MOST_FOLDED_BASES} bases`);
      return [];
    }
    if (entry.end < LEAST_HAIRPIN_BASES) return this.#aroundMatureEntry(entry, name);
    if (entry.end === place.end - place.start || (entry.end <= MOST_FOLDED_BASES && !isGenome(this.#genome)))
      return [this.#at(entry, this.#entryName(entry))];
    const mature = basesAt(this.#genome, place);
    for (const { name, bases } of this.known) {
      for (let at = bases.indexOf(mature); at >= 0; at = bases.indexOf(mature, at + 1)) {
        const whole = widened(place, at, bases.length - at - mature.length);
        if (basesAt(this.#genome, whole) === bases) return [this.#at(whole, name)];
      }
    }
    const hairpin = await exciseHairpin(this.#genome, place, this.foldProgram);
    return [this.#at(hairpin, placeName(this.expression.mapped.entryNames, hairpin))];
  }

  #at(place: Place, name: string): Precursor {
    return { name, bases: basesAt(this.#genome, place), anchors: [{ place, offset: 0 }] };
  }

  #entryName({ entry, isReverse }: Place): string {
    return `${this.expression.mapped.entryNames[entry]}${isReverse ? ' (antisense)' : ''}`;
  }

  /** The reads of the other arm are on another entry, so every entry that the hairpin holds is an anchor. */
  #aroundMatureEntry(entry: Place, name: string): Precursor[] {
    const mature = basesAt(this.#genome, entry);
    const holders = this.known.filter(({ bases }) => bases.includes(mature));
    const species = name.slice(0, name.indexOf('-') + 1);
    const own = holders.filter((hairpin) => hairpin.name.startsWith(species));
    if (holders.length === 0) {
      this.note(`warning: ${name} is shown alone, since no precursor that holds it is given`);
      return [this.#at(entry, this.#entryName(entry))];
    }
    this.#matureEntries ??= this.#genome.entries.flatMap(({ length }, index) => {
      const place = wholeEntry(this.#genome, index);
      return length > 0 && length < LEAST_HAIRPIN_BASES ? [{ place, bases: basesAt(this.#genome, place) }] : [];
    });
    const entries = this.#matureEntries;
    return (own.length > 0 ? own : holders).slice(0, MOST_PRECURSORS_OF_A_MIRNA + 1).map((hairpin) => ({
      ...hairpin,
      anchors: entries
        .map(({ place, bases }) => ({ place, offset: hairpin.bases.indexOf(bases) }))
        .filter(({ offset }) => offset >= 0),
    }));
  }
}
