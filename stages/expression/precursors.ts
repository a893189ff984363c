// The precursor of a miRNA, whether the reference holds mature sequences, hairpins or a genome.
import type { Genome } from '../alignment/genome/genome.js';
import type { Expression } from './count-reads.js';
import { foldAll } from './folding/fold-all.js';
import { MOST_FOLDED_BASES, partnersOf } from './folding/fold.js';
import { basesAt, offsetIn, placeName, wholeEntry, widened, type NamedSequence, type Place } from './places.js';

const { max, min } = Math;
/** A shorter entry is a mature sequence. */
const LEAST_HAIRPIN_BASES = 39;
/** A miRNA in a longer entry is taken to be in a genome. */
const MOST_WHOLE_ENTRY_BASES = 600;
/** A miRNA is on the 5' arm or on the 3' arm, so the hairpin is sought this far to either side. */
const [NEAR_FLANK, FAR_FLANK] = [20, 100];
/** What is kept of the stem below the miRNA and its star. */
const STEM_BASES = 15;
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

  async #around(place: Place, name: string): Promise<Precursor[]> {
    const entry = wholeEntry(this.#genome, place.entry, place.isReverse);
    if (place.end - place.start > MOST_FOLDED_BASES) {
      this.note(`warning: ${name} has no profile, since it is longer than ${MOST_FOLDED_BASES} bases`);
      return [];
    }
    if (entry.end < LEAST_HAIRPIN_BASES) return this.#aroundMatureEntry(entry, name);
    if (entry.end <= max(MOST_WHOLE_ENTRY_BASES, place.end - place.start))
      return [this.#at(entry, this.#entryName(entry))];
    const mature = basesAt(this.#genome, place);
    for (const { name, bases } of this.known) {
      for (let at = bases.indexOf(mature); at >= 0; at = bases.indexOf(mature, at + 1)) {
        const whole = widened(place, at, bases.length - at - mature.length);
        if (basesAt(this.#genome, whole) === bases) return [this.#at(whole, name)];
      }
    }
    const hairpin = await this.#excised(place);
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

  /** Folds the flanks on either side, and cuts out the stem in which the miRNA pairs best. */
  async #excised(mature: Place): Promise<Place> {
    const length = mature.end - mature.start;
    const windows = [FAR_FLANK / 2 + 10, FAR_FLANK].flatMap((far) =>
      [widened(mature, NEAR_FLANK, far), widened(mature, far, NEAR_FLANK)].map((window) => this.#clipped(window)),
    );
    const folds = await foldAll(
      windows.map((window) => basesAt(this.#genome, window)),
      this.foldProgram,
    );
    const stems = windows.map((window, index) => {
      const first = offsetIn(window, mature);
      const star = starOf(partnersOf(folds[index].structure).subarray(first, first + length), first);
      const before = first - min(first, ...star) + STEM_BASES;
      const after = max(first + length - 1, ...star) - (first + length - 1) + STEM_BASES;
      return { pairs: star.length, place: this.#clipped(widened(mature, before, after)) };
    });
    return stems.reduce((best, stem) => (stem.pairs > best.pairs ? stem : best)).place;
  }

  #clipped(place: Place): Place {
    return { ...place, start: max(0, place.start), end: min(this.#genome.entries[place.entry].length, place.end) };
  }
}

/** The most partners of a miRNA that lie outside it, and close enough together to be one strand of a duplex with it. */
function starOf(partners: Int32Array, first: number): number[] {
  const outside = [...partners].filter(
    (partner) => partner >= 0 && (partner < first || partner >= first + partners.length),
  );
  const stretches = outside.map((from) =>
    outside.filter((partner) => partner >= from && partner < from + partners.length + 6),
  );
  return stretches.reduce((best, stretch) => (stretch.length > best.length ? stretch : best), []);
}
