// miRNA profiles: the reads that lie on a precursor, and its fold.
import { cellText } from '../../formats/io/table-text.js';
import type { Expression } from './count-reads.js';
import type { Feature } from './features.js';
import { asRna, foldAll, foldLine } from './folding/fold-all.js';
import { MOST_FOLDED_BASES, type Fold } from './folding/fold.js';
import { contains, middleOf, offsetIn, PlaceIndex, readSequences, type Place } from './places.js';
import { PrecursorFinder, type Precursor } from './precursors.js';

const LOWER_CASE = 32;

export interface ProfileOptions {
  /** A FASTA file of hairpins. */
  readonly precursors: string | undefined;
  readonly species: readonly string[];
  /** What `foldProgram` gave. */
  readonly foldProgram: string;
  readonly note: (message: string) => void;
}

export interface StackedRead {
  readonly offset: number;
  /** RNA, one letter for each base of the precursor that it covers: in lower case where they differ. */
  readonly bases: string;
  /** How many places in the reference it has. */
  readonly places: number;
  /** For each sample. */
  readonly counts: number[];
  total: number;
}

export interface Profile {
  readonly name: string;
  /** RNA. */
  readonly bases: string;
  readonly fold: Fold;
  readonly foldProgram: string;
  readonly samples: readonly string[];
  /** The rows of the count table that lie on it. */
  readonly mirnas: readonly { readonly name: string; readonly offset: number; readonly length: number }[];
  /** From 5' to 3'. */
  readonly reads: readonly StackedRead[];
}

/** One for each precursor of these rows. */
export async function collectProfiles(
  expression: Expression,
  rows: readonly number[],
  options: ProfileOptions,
): Promise<Profile[]> {
  const { foldProgram } = options;
  const known = options.precursors === undefined ? [] : await readSequences(options.precursors, options.species);
  const finder = new PrecursorFinder(
    expression,
    known.filter(({ bases }) => bases.length <= MOST_FOLDED_BASES),
    foldProgram,
    options.note,
  );
  const precursors: Precursor[] = [];
  for (const row of rows) {
    // The two arms of a hairpin share a profile.
    for (const found of await finder.of(row))
      if (!precursors.some((other) => isSame(other, found))) precursors.push(found);
  }
  const folds = await foldAll(
    precursors.map(({ bases }) => bases),
    foldProgram,
  );
  const stacks = await stackReads(expression, precursors);
  const { list } = expression.features;
  const entries = entriesOf(precursors);
  const candidates = [...rows.map((row) => list[row]), ...list].filter(({ places }) =>
    places.some(({ entry }) => entries.has(entry)),
  );
  return precursors.map((precursor, index) => ({
    name: precursor.name,
    bases: asRna(precursor.bases),
    fold: folds[index],
    foldProgram,
    samples: expression.table.samples,
    mirnas: mirnasOn(precursor, candidates),
    reads: stacks[index],
  }));
}

function entriesOf(precursors: readonly Precursor[]): Set<number> {
  return new Set(precursors.flatMap(({ anchors }) => anchors.map(({ place }) => place.entry)));
}

/** Cut out around either arm, a hairpin has slightly different ends. */
function isSame(a: Precursor, b: Precursor): boolean {
  if (a.name === b.name)
    return (
      a.anchors[0].place.entry === b.anchors[0].place.entry && a.anchors[0].place.start === b.anchors[0].place.start
    );
  const [first, second] = [a, b].map(({ anchors }) => anchors[0].place);
  const isWhole = [a, b].every(({ bases, anchors: [{ place }] }) => bases.length === place.end - place.start);
  return isWhole && contains({ ...first, start: first.start - 6, end: first.end + 6 }, second);
}

/** Of rows with the same stretch, the first gives the name. */
function mirnasOn({ bases, anchors }: Precursor, candidates: readonly Feature[]): Profile['mirnas'] {
  const byStretch = new Map<string, Profile['mirnas'][number]>();
  const anchored = new Set(anchors.map(({ place }) => place.entry));
  for (const { name, places } of candidates) {
    for (const place of places) {
      if (!anchored.has(place.entry)) continue;
      const anchor = anchors.find((candidate) => contains(candidate.place, place));
      const length = place.end - place.start;
      if (!anchor || length === bases.length) continue;
      const offset = anchor.offset + offsetIn(anchor.place, place);
      if (!byStretch.has(`${offset} ${length}`)) byStretch.set(`${offset} ${length}`, { name, offset, length });
    }
  }
  return [...byStretch.values()];
}

async function stackReads({ mapped }: Expression, precursors: readonly Precursor[]): Promise<StackedRead[][]> {
  const anchors = new PlaceIndex<{ precursor: number; place: Place; offset: number }>(mapped.genome);
  for (const [precursor, each] of precursors.entries())
    for (const anchor of each.anchors) anchors.add(anchor.place, { precursor, ...anchor });
  const stacks = precursors.map(() => new Map<string, StackedRead>());
  await mapped.forEachRead((read, sample) => {
    const seen = new Set<StackedRead>();
    for (const hit of read.hits) {
      const middle = middleOf(hit);
      for (const { precursor, place, offset } of anchors.near(hit, middle)) {
        if (!contains(place, { entry: hit.entry, isReverse: hit.isReverse, start: middle, end: middle + 1 })) continue;
        const first = offset + offsetIn(place, hit);
        const key = `${Math.max(0, first)} ${read.bases}`;
        let stacked = stacks[precursor].get(key);
        if (!stacked) {
          if (!mapped.referenceUnder(read, hit)) continue;
          const bases = laidOn(precursors[precursor].bases, first, read.bases);
          const counts = new Array<number>(mapped.names.length).fill(0);
          stacked = { offset: Math.max(0, first), bases, places: read.places, total: 0, counts };
          stacks[precursor].set(key, stacked);
        }
        seen.add(stacked);
      }
    }
    for (const stacked of seen) {
      stacked.counts[sample] += read.count;
      stacked.total += read.count;
    }
  }, entriesOf(precursors));
  return stacks.map((stack) =>
    [...stack.values()].sort((a, b) => a.offset - b.offset || a.bases.length - b.bases.length || b.total - a.total),
  );
}

/** What hangs over an end of the precursor is cut off. */
function laidOn(precursor: string, first: number, read: string): string {
  const offset = Math.max(0, first);
  const inside = read.slice(offset - first, precursor.length - first);
  const letters = Buffer.from(asRna(inside), 'latin1');
  for (let at = 0; at < inside.length; at++) if (inside[at] !== precursor[offset + at]) letters[at] |= LOWER_CASE;
  return letters.toString('latin1');
}

/** Every read, under the sequence and its fold, with tabs before the figures. */
export function profileText({ name, bases, fold, foldProgram, samples, mirnas, reads }: Profile): string {
  const across = (offset: number, text: string): string => ('.'.repeat(offset) + text).padEnd(bases.length, '.');
  const lines = [
    `>${name}`,
    ...mirnas.map((mirna) => `${across(mirna.offset, '='.repeat(mirna.length))}\t${cellText(mirna.name)}`),
    `${foldLine(fold)}\t${foldProgram}`,
    [bases, 'places', ...samples.map(cellText)].join('\t'),
    ...reads.map((read) => [across(read.offset, read.bases), read.places, ...read.counts].join('\t')),
  ];
  return `${lines.join('\n')}\n\n`;
}
