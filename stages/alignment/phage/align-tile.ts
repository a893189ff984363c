import { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { FileWriter } from '../../../formats/io/file-writer.js';
import { InputError } from '../../../formats/io/input-error.js';
import { LineReader } from '../../../formats/io/line-reader.js';
import { parsePassFlag } from '../../../formats/reads/pass-flags.js';
import { appendRead, headerLines, skipHeader } from '../../../formats/alignments/phage.js';
import { likeliestScale, type QualityScale } from '../../../formats/reads/quality-scale.js';
import { TileReads } from '../../../formats/reads/tile-reads.js';
import { plainNames } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';
import { WordTable } from '../../../formats/io/word-table.js';
import type { ScoreTable } from './score-tables.js';
import { SiteSearch, type BestHit } from './site-search.js';
import { REPEATED, sitesOf, type Anchoring, type Sites } from './sites.js';

const [SPACE, COLON, LETTER_F, LETTER_R] = Buffer.from(' :FR');
const MOST_WAITING_READS = 1 << 22;
const FORWARD_LETTERS = Buffer.from('ACGTN');
const REVERSE_LETTERS = Buffer.from('TGCAN');

export interface AlignTileOptions {
  readonly reads: string;
  readonly output: string;
  readonly genome: Genome;
  readonly anchoring: Anchoring;
  /** Is given the scale of the reads' qualities. */
  readonly scores: (scale: QualityScale) => ScoreTable;
  readonly header: Readonly<Record<string, string | number | undefined>>;
}

/** Writes a line for every read. */
export function alignTile({ reads: path, output, genome, anchoring, scores, header }: AlignTileOptions): Promise<void> {
  const sites = sitesOf(genome, anchoring);
  const names = genome.entries.length > 1 ? plainNames(genome.entries) : undefined;
  return FileWriter.to([output], (file) =>
    LineReader.over([path], async (lines) => {
      const reads = await TileReads.open(lines);
      const search = new SiteSearch(sites, scores(likeliestScale(reads.summary.scales)));
      const hasQualities = search.scores.by === 'quality' && reads.summary.scales.length > 0;
      file.text(headerLines({ GENOME_FILE: genome.entries[0].file, ...header }));
      // Reads that are alike are searched for once.
      const order = new Int32Array(Math.min(MOST_WAITING_READS, reads.summary.reads));
      let [words, waiting] = [new WordTable(order.length), 0];
      const flush = (): void => {
        const { text, starts, ends } = alignWords(words, hasQualities, search, sites, names);
        for (let read = 0; read < waiting; read++) {
          file.span(text, starts[order[read]], ends[order[read]]);
          file.endLine();
        }
      };
      while (lines.next() || (await lines.more())) {
        reads.split();
        const start = reads.nameEnd + 1;
        if (reads.basesEnd - start > sites.longest) throw tooShort(genome, reads.basesEnd - start);
        const end = hasQualities ? lines.end : reads.basesEnd;
        let word = waiting < order.length ? words.numberOf(lines.bytes, start, end) : -1;
        if (word < 0) {
          flush();
          [words, waiting] = [new WordTable(order.length), 0];
          word = words.numberOf(lines.bytes, start, end);
        }
        order[waiting++] = word;
      }
      flush();
    }),
  );
}

/** The line of each word, which is a read's bases, or those, a tab and its qualities. */
function alignWords(
  words: WordTable,
  hasQualities: boolean,
  search: SiteSearch,
  sites: Sites,
  names: readonly string[] | undefined,
): { text: Buffer; starts: Int32Array; ends: Int32Array } {
  const byLength: number[][] = [];
  for (let word = 0; word < words.size; word++) {
    const size = words.starts[word + 1] - words.starts[word];
    (byLength[hasQualities ? size >> 1 : size] ??= []).push(word);
  }
  const { bytes } = words.text;
  const out = new ByteBuffer(2 * words.text.length + 32 * words.size);
  const [starts, ends] = [new Int32Array(words.size), new Int32Array(words.size)];
  byLength.forEach((group, length) => {
    const reads = { bytes, starts: group.map((word) => words.starts[word]), length, hasQualities };
    search.find(reads, (read, hit) => {
      starts[group[read]] = out.length;
      appendRead(out, bytes, reads.starts[read], reads.starts[read] + length);
      appendHit(out, hit, length, sites, names);
      ends[group[read]] = out.length;
    });
  });
  return { text: out.bytes, starts, ends };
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

/** Copies the lines of the reads whose flag is set, with the criterion at the head. */
export function keepPassing(
  input: string,
  flagPath: string,
  output: string,
  criterion: string | undefined,
): Promise<void> {
  return FileWriter.to([output], (file) =>
    LineReader.over([input, flagPath], async (lines, flags) => {
      file.text(headerLines({ FILTER_CRITERION: criterion }) + (await skipHeader(lines)));
      while (lines.next() || (await lines.more())) {
        if (!(flags.next() || (await flags.more()))) throw flags.endedBefore(lines);
        if (!parsePassFlag(flags)) continue;
        file.span(lines.bytes, lines.start, lines.end);
        file.endLine();
      }
      if (await flags.more()) throw lines.endedBefore(flags);
    }),
  );
}
