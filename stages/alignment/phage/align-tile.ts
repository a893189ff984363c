// One pass of phageAlign over a tile. Reads that are alike are searched for once.
import { edit, MISMATCH, NO_BASE } from '../../../formats/alignments/hits.js';
import { addPhagePlacement, appendRead, headerLines } from '../../../formats/alignments/phage.js';
import { PLACEMENTS, PlacementsBuilder } from '../../../formats/alignments/placements.js';
import { plainNames } from '../../../formats/genome/entry-names.js';
import { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { ColumnFile, ColumnWriter } from '../../../formats/io/column-file.js';
import { FileWriter } from '../../../formats/io/file-writer.js';
import { InputError } from '../../../formats/io/input-error.js';
import { WordTable } from '../../../formats/io/word-table.js';
import { scaleOf, type LaneScale } from '../../../formats/reads/lane-scale.js';
import { likeliestScale, type QualityScale } from '../../../formats/reads/quality-scale.js';
import { READS, type ReadBlock, type ReadsSummary } from '../../../formats/reads/read-block.js';
import { BASE_CODE, MOST_READ_BASES } from '../../../formats/reads/read.js';
import type { Genome } from '../../genome/genome.js';
import type { ScoreTable } from './score-tables.js';
import { SiteSearch, type BestHit } from './site-search.js';
import { REPEATED, sitesOf, type Anchoring, type Sites } from './sites.js';

const [TAB, SPACE, COLON, LETTER_F, LETTER_R] = Buffer.from('\t :FR');
const MOST_WAITING_READS = 1 << 22;
const FORWARD_LETTERS = Buffer.from('ACGTN');
const REVERSE_LETTERS = Buffer.from('TGCAN');

export interface AlignTileOptions {
  readonly reads: string;
  /** For scores that go by quality. */
  readonly laneScale?: LaneScale;
  /** A pass writes the vendor's text, the placements, or both. */
  readonly text?: string;
  readonly placements?: string;
  readonly genome: Genome;
  readonly anchoring: Anchoring;
  /** Is given the scale of the reads' qualities. */
  readonly scores: (scale: QualityScale) => ScoreTable;
  readonly header: Readonly<Record<string, string | number | undefined>>;
}

export async function alignTile(options: AlignTileOptions): Promise<void> {
  const { genome, laneScale } = options;
  const reads = new ColumnFile(options.reads, READS);
  const sites = sitesOf(genome, options.anchoring);
  if (reads.summary.longest > sites.longest) throw tooShort(genome, reads.summary.longest);
  const scale = (laneScale && scaleOf(laneScale, reads.summary)) ?? likeliestScale(reads.summary.scales);
  const search = new SiteSearch(sites, options.scores(scale));
  const hasQualities = search.scores.by === 'quality' && reads.summary.scales.length > 0;
  const names = genome.entries.length > 1 ? plainNames(genome.entries) : undefined;
  const writer = options.placements === undefined ? undefined : new ColumnWriter(options.placements, PLACEMENTS);
  const placements = new PlacementsBuilder();
  const line = new ByteBuffer();
  try {
    await FileWriter.to(options.text === undefined ? [] : [options.text], (text?: FileWriter) => {
      text?.text(headerLines({ GENOME_FILE: genome.entries[0].file, ...options.header }));
      for (const { words, order } of distinctReads(reads, hasQualities)) {
        const hits = alignWords(words, hasQualities, search);
        const { bytes } = words.text;
        for (const word of order) {
          const start = words.starts[word];
          const length = lengthOf(words, word, hasQualities);
          if (writer) {
            place(placements, hits[word], bytes, start, length, sites, genome);
            writer.drainIfFull(placements);
          }
          if (!text) continue;
          line.length = 0;
          appendRead(line, bytes, start, start + length);
          appendHit(line, hits[word], length, sites, names);
          text.span(line.bytes, 0, line.length);
          text.endLine();
        }
      }
    });
    writer?.write(placements);
    writer?.finish({ hasScores: true });
  } finally {
    writer?.close();
  }
}

/** A tile in stretches. A word is a read's bases, or those, a tab and its qualities; `order` has each read's. */
function* distinctReads(
  reads: ColumnFile<ReadBlock, ReadsSummary>,
  hasQualities: boolean,
): Generator<{ words: WordTable; order: Int32Array }> {
  const order = new Int32Array(Math.min(MOST_WAITING_READS, reads.count));
  const word = new Uint8Array(2 * MOST_READ_BASES + 1);
  let words = new WordTable(order.length);
  let waiting = 0;
  for (const { count, starts, bases, qualities } of reads) {
    for (let read = 0; read < count; read++) {
      let size = 0;
      for (let at = starts[read]; at < starts[read + 1]; at++) word[size++] = bases[at];
      if (hasQualities) word[size++] = TAB;
      for (let at = starts[read]; hasQualities && at < starts[read + 1]; at++) word[size++] = qualities[at];
      let number = waiting < order.length ? words.numberOf(word, 0, size) : -1;
      if (number < 0) {
        yield { words, order: order.subarray(0, waiting) };
        words = new WordTable(order.length);
        waiting = 0;
        number = words.numberOf(word, 0, size);
      }
      order[waiting++] = number;
    }
  }
  yield { words, order: order.subarray(0, waiting) };
}

function lengthOf({ starts }: WordTable, word: number, hasQualities: boolean): number {
  return (starts[word + 1] - starts[word]) >> (hasQualities ? 1 : 0);
}

function alignWords(words: WordTable, hasQualities: boolean, search: SiteSearch): BestHit[] {
  const byLength: number[][] = [];
  for (let word = 0; word < words.size; word++) (byLength[lengthOf(words, word, hasQualities)] ??= []).push(word);
  const hits = new Array<BestHit>(words.size);
  byLength.forEach((group, length) => {
    const reads = { bytes: words.text.bytes, starts: group.map((word) => words.starts[word]), length, hasQualities };
    search.find(reads, (read, hit) => (hits[group[read]] = { ...hit }));
  });
  return hits;
}

function place(
  into: PlacementsBuilder,
  hit: BestHit,
  bases: Uint8Array,
  start: number,
  length: number,
  sites: Sites,
  { entries }: Genome,
): void {
  const site = hit.hits === 1 ? sites.siteOf(hit.site, length) : undefined;
  addPhagePlacement(into, hit, site, length, entries);
  const { codes, stride } = sites;
  for (let cycle = 0, from = hit.site; site && cycle < length; cycle++, from += stride) {
    const facing = codes[from] & ~REPEATED;
    if (facing === NO_BASE || facing !== BASE_CODE[bases[start + cycle]]) into.addEdit(edit(cycle, MISMATCH, facing));
  }
}

/** For tags or contaminants, one of which cannot hold a read this long. */
export function tooShort({ entries }: Genome, readLength: number): InputError {
  const { file, name, length } = entries.reduce((shortest, entry) =>
    entry.length < shortest.length ? entry : shortest,
  );
  const fix = `lengthen it, or cut the reads with READ_LENGTH ${length} or USE_BASES`;
  return new InputError(file, undefined, `${name} has ${length} bases, fewer than a read's ${readLength}; ${fix}`);
}

function appendHit(
  out: ByteBuffer,
  hit: BestHit,
  length: number,
  sites: Sites,
  names: readonly string[] | undefined,
): void {
  out.byte(SPACE);
  out.number(hit.score);
  out.byte(SPACE);
  out.number(hit.hits);
  if (hit.hits !== 1) return;
  const { entry, offset, isReverse } = sites.siteOf(hit.site, length);
  out.byte(SPACE);
  if (names) {
    out.text(names[entry]);
    out.byte(COLON);
  }
  out.number(offset + 1);
  const bytes = out.reserve(length + 4);
  const { codes, stride } = sites;
  const letters = isReverse ? REVERSE_LETTERS : FORWARD_LETTERS;
  const step = isReverse ? -stride : stride;
  let at = out.length;
  bytes[at++] = SPACE;
  bytes[at++] = isReverse ? LETTER_R : LETTER_F;
  bytes[at++] = SPACE;
  for (let left = length, from = hit.site + (isReverse ? (length - 1) * stride : 0); left > 0; left--, from += step)
    bytes[at++] = letters[codes[from] & ~REPEATED];
  bytes[at++] = SPACE;
  out.length = at;
  out.number(hit.nextBest);
}
