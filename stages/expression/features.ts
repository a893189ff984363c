// What the rows of a count table stand for, and which of them a hit belongs to.
import { printable } from '../../formats/io/fields.js';
import { InputError } from '../../formats/io/input-error.js';
import { isForeign, speciesAmong, speciesOf } from '../../formats/miro/mirna-names.js';
import { readMirnaAnnotation } from '../../formats/miro/mirbase-gff.js';
import type { Genome } from '../genome/genome.js';
import { placeMirnas } from './annotated-mirnas.js';
import { findSequences } from './find-sequences.js';
import type { MappedSamples } from './mapped-samples.js';
import {
  basesAt,
  contains,
  middleOf,
  ofSpecies,
  PlaceIndex,
  placeName,
  readSequences,
  wholeEntry,
  widened,
} from './places.js';
import type { MirnaPlace, Place } from './places.js';

/** No hairpin of miRBase is this long, so a reference with a longer entry is taken for a genome. */
const MOST_HAIRPIN_BASES = 5000;
/** How far a read may reach past the ends of a mature miRNA: miRDeep2's limits. */
const [SLACK_BEFORE, SLACK_AFTER] = [2, 5];

const OTHER_DATABASE = 'custom';

export type FeatureKind = 'entry' | 'mature' | 'locus';

export interface FeatureOptions {
  readonly countBy: FeatureKind | 'auto';
  /** A FASTA file. */
  readonly mature: string | undefined;
  /** miRBase's GFF3. It goes before `mature`. */
  readonly annotation?: string;
  /** Prefixes of miRBase names, such as `hsa`. None means all. */
  readonly species: readonly string[];
  readonly leastLocusReads: number;
  readonly note: (message: string) => void;
}

export interface Feature {
  readonly name: string;
  readonly places: readonly MirnaPlace[];
}

/** One place of a feature, or of several that have the same sequence, as many species' copies of a miRNA do. */
export interface Site {
  readonly rows: readonly number[];
  readonly place: MirnaPlace;
}

export class Features {
  readonly #index: PlaceIndex<Site & { readonly reach: Place }>;

  constructor(
    readonly kind: FeatureKind,
    readonly list: readonly Feature[],
    { genome }: MappedSamples,
    /** Where the names come from, as mirGFF3 states it. */
    readonly database = databaseOf(list),
  ) {
    this.#index = new PlaceIndex(genome);
    const sharing = new Map<Feature['places'], number[]>();
    for (const [row, { places }] of list.entries()) if (!sharing.get(places)?.push(row)) sharing.set(places, [row]);
    for (const [places, rows] of sharing) {
      for (const place of places) {
        const reach = kind === 'mature' ? widened(place, SLACK_BEFORE, SLACK_AFTER) : place;
        this.#index.add(reach, { rows, place, reach });
      }
    }
  }

  /** The entries of miRBase's files are miRNAs too. */
  get areMirnas(): boolean {
    return this.kind === 'mature' || (this.kind === 'entry' && this.database !== OTHER_DATABASE);
  }

  /** A mature miRNA takes the hits that stay within its slack; an entry or a locus, those whose middle is in it. */
  sitesOf(hit: Place): Site[] {
    const middle = middleOf(hit);
    const part =
      this.kind === 'mature' ? hit : { entry: hit.entry, isReverse: hit.isReverse, start: middle, end: middle + 1 };
    return this.#index.near(hit, middle).filter(({ reach }) => contains(reach, part));
  }
}

export async function findFeatures(mapped: MappedSamples, options: FeatureOptions): Promise<Features> {
  const { countBy, mature, annotation, note } = options;
  if (annotation !== undefined && (countBy === 'auto' || countBy === 'mature')) {
    const features = await annotatedFeatures(mapped, annotation, options);
    if (features.list.length > 0) return features;
    const reason = `none of its chromosomes or hairpins is in the reference, whose first entry is ${printable(mapped.entryNames[0])}`;
    if (mature === undefined && countBy === 'mature') throw new InputError(annotation, undefined, reason);
    note(`${mature === undefined ? 'warning: ' : ''}MIRNA_GFF is not used: ${reason}`);
  }
  if (mature !== undefined && (countBy === 'auto' || countBy === 'mature')) {
    const found = await matureFeatures(mapped, mature, options.species);
    if (found.length > 0 || countBy === 'mature') return new Features('mature', found, mapped);
    note('none of the mature miRNAs is in this reference, so it is counted without them');
  }
  if (countBy === 'locus' || (countBy === 'auto' && isGenome(mapped.genome)))
    return new Features('locus', await locusFeatures(mapped, options.leastLocusReads), mapped);
  const entries = mapped.entryNames.map((name, entry) => ({ name, places: [wholeEntry(mapped.genome, entry)] }));
  const ownEntries = ofSpecies(entries, options.species);
  if (ownEntries.length === 0)
    note(`no name in this reference is of ${options.species.join(' or ')}, so all its entries are counted`);
  return new Features('entry', ownEntries.length > 0 ? ownEntries : entries, mapped);
}

function databaseOf(rows: readonly Feature[]): string {
  const areMost = (pattern: RegExp): boolean => 2 * rows.filter(({ name }) => pattern.test(name)).length > rows.length;
  if (areMost(/^[A-Z][a-z]+-(Mir|Let|Bantam)\b/)) return 'MirGeneDB';
  return areMost(/(^|-)(mir-?\d|let-7|lin-4|bantam)/i) ? 'miRBase' : OTHER_DATABASE;
}

async function annotatedFeatures(mapped: MappedSamples, path: string, options: FeatureOptions): Promise<Features> {
  const annotation = await readMirnaAnnotation(path);
  const mirnas = ofSpecies([...annotation.mirnas], options.species);
  if (mirnas.length === 0)
    throw new InputError(path, undefined, `no name starts with ${options.species.join('- or ')}-`);
  const placed = placeMirnas(path, { ...annotation, mirnas }, mapped, options.note);
  if (options.mature !== undefined) {
    const known = new Map(
      (await readSequences(options.mature, options.species)).map(({ name, bases }) => [name, bases]),
    );
    const listed = placed.filter(({ name }) => known.has(name));
    const wrong = listed.filter(({ name, places }) => basesAt(mapped.genome, places[0]) !== known.get(name));
    if (2 * wrong.length > listed.length) {
      const reason = `${wrong.length} of ${listed.length} miRNAs, such as ${printable(wrong[0].name)}, have other bases at these places`;
      throw new InputError(
        path,
        undefined,
        `${reason}; is the reference ${annotation.genomeBuild ?? 'the genome of this file'}?`,
      );
    }
  }
  return new Features('mature', placed, mapped, annotation.database);
}

export function isGenome({ entries }: Genome): boolean {
  return entries.some(({ length }) => length > MOST_HAIRPIN_BASES);
}

/** Other species have the same miRNAs under their own names, and would each take a share of the reads. */
function ofHairpins<Named extends { name: string }>(mirnas: Named[], genome: Genome): Named[] {
  const { entries } = genome;
  // A spike-in beside other sequences does not tell their species.
  if (isGenome(genome) || entries.filter(({ name }) => speciesOf(name)).length <= entries.length / 2) return mirnas;
  const listed = speciesAmong(mirnas);
  const species = [...speciesAmong(entries)].filter((code) => listed.has(code));
  return mirnas.filter(({ name }) => !isForeign(name, species));
}

async function matureFeatures({ genome }: MappedSamples, path: string, species: readonly string[]): Promise<Feature[]> {
  const mirnas =
    species.length > 0 ? await readSequences(path, species) : ofHairpins(await readSequences(path), genome);
  if (mirnas.length === 0) throw new InputError(path, undefined, `no name starts with ${species.join('- or ')}-`);
  const places = findSequences(
    genome,
    mirnas.map(({ bases }) => bases),
  );
  return mirnas.map(({ name }, index) => ({ name, places: places[index] })).filter(({ places }) => places.length > 0);
}

/** The most abundant read founds a locus, then the next that overlaps none, and so on. So a hairpin's arms stay apart. */
async function locusFeatures(mapped: MappedSamples, leastReads: number): Promise<Feature[]> {
  const candidates: { place: Place; count: number }[] = [];
  await mapped.forEachRead(({ count, hits }) => {
    if (count >= leastReads) for (const place of hits) candidates.push({ place, count });
  });
  const inOrder = (a: Place, b: Place): number =>
    a.entry - b.entry || a.start - b.start || a.end - b.end || Number(a.isReverse) - Number(b.isReverse);
  const taken = new PlaceIndex<Place>(mapped.genome);
  const loci: Place[] = [];
  for (const { place } of candidates.sort((a, b) => b.count - a.count || inOrder(a.place, b.place))) {
    const neighbours = [place.start, middleOf(place), place.end - 1].flatMap((position) => taken.near(place, position));
    if (neighbours.some(({ entry, start, end }) => entry === place.entry && start < place.end && place.start < end))
      continue;
    taken.add(place, place);
    loci.push(place);
  }
  return loci.sort(inOrder).map((place) => ({ name: placeName(mapped.entryNames, place), places: [place] }));
}
