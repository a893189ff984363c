// `_align.txt`, `_prealign.txt`, `_realign.txt` and `_qalign.txt`: `#KEY value` lines, then a line for each read, with
// spaces between its fields: the read, the best score, the number of places with that score; and if that is 1, the
// position, the strand, the reference on the forward strand, and the next-best score.
// Where the reference has several entries, the position is `entry:position`.
import { EntryFinder, plainNames } from '../genome/entry-names.js';
import type { GenomeEntry } from '../genome/packed.js';
import type { ByteBuffer } from '../io/byte-buffer.js';
import { ColumnFile, ColumnWriter } from '../io/column-file.js';
import { FieldScanner } from '../io/fields.js';
import { FileWriter } from '../io/file-writer.js';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';
import { FLAGS, READS, ReadBlockBuilder } from '../reads/read-block.js';
import { BASE_CODE, Read } from '../reads/read.js';
import type { Site } from './eland.js';
import { edit, MISMATCH, MOST_MAPPING_QUALITY, NO_BASE } from './hits.js';
import { PLACEMENTS, PlacementsBuilder, REVERSE } from './placements.js';

const [HASH, DASH, DOT, COLON, LETTER_N, LETTER_R] = Buffer.from('#-.:NR');
/** Stands for the next-best score where there is no other place. */
export const NO_NEXT_BEST = -99_999_999;
/** Once the error rates are measured, a mismatch at 1 in 100 costs about 450 of phageAlign's units and 25 of Phred's. */
const SCORE_PER_PHRED = 18;

export function headerLines(header: Readonly<Record<string, string | number | undefined>>): string {
  return Object.entries(header)
    .map(([key, value]) => (value === undefined ? '' : `#${key} ${String(value).replace(/\s/g, ' ')}\n`))
    .join('');
}

/** Moves past the header, so that the next line is the first read's. Gives the header. */
export async function skipHeader(lines: LineReader): Promise<string> {
  let header = '';
  while (await lines.more()) {
    if (lines.bytes[lines.start] !== HASH) {
      lines.unread();
      break;
    }
    header += `${lines.text()}\n`;
  }
  return header;
}

/** The first field. A blank is `.`, and a read with no bases `-`. */
export function appendRead(out: ByteBuffer, source: Uint8Array, start: number, end: number): void {
  if (start === end) return out.byte(DASH);
  const bytes = out.reserve(end - start);
  let at = out.length;
  for (let index = start; index < end; index++) bytes[at++] = source[index] === LETTER_N ? DOT : source[index];
  out.length = at;
}

/** The reader's current line, after `parse`. */
export class PhageLine {
  /** The read is `lines.bytes[lines.start..lines.start + length)`. */
  length = 0;
  score = 0;
  hits = 0;
  /** The rest is set only if there is one hit. Empty if the reference has one entry. */
  entry = '';
  position = 0;
  isReverse = false;
  /** Where the reference's bases start in `lines.bytes`. */
  referenceStart = 0;
  nextBest = 0;
  readonly #fields: FieldScanner;

  constructor(private readonly lines: LineReader) {
    this.#fields = new FieldScanner(lines);
  }

  parse(): this {
    const fields = this.#fields;
    const { bytes } = this.lines;
    fields.begin();
    fields.word('the read');
    this.length = bytes[fields.start] === DASH ? 0 : fields.at - fields.start;
    this.score = fields.number('the score');
    this.hits = fields.number('the number of hits');
    if (this.hits !== 1) return this;
    fields.word('the position');
    let digits = fields.at;
    while (digits > fields.start && bytes[digits - 1] !== COLON) digits--;
    this.entry = digits > fields.start ? bytes.toString('utf8', fields.start, digits - 1) : '';
    fields.at = digits;
    this.position = fields.number('the position');
    fields.word('the strand');
    this.isReverse = bytes[fields.start] === LETTER_R;
    fields.word('the reference');
    this.referenceStart = fields.start;
    if (fields.at - fields.start !== this.length) throw this.lines.error('the reference is not as long as the read');
    this.nextBest = fields.number('the next-best score');
    return this;
  }
}

/** `site` is given if there is one best place. A read without one keeps its best score, which contaminants must beat. */
export function addPhagePlacement(
  into: PlacementsBuilder,
  { hits, score, nextBest }: Pick<PhageLine, 'hits' | 'score' | 'nextBest'>,
  site: Site | undefined,
  length: number,
  entries: readonly GenomeEntry[],
): void {
  if (site) into.addPlaced(site.isReverse ? REVERSE : 0, site.entry, site.offset, length, entries[site.entry].length);
  else into.addUnplaced(hits > 1);
  // Half the margin, since it shows neither how many places are next best nor the read's own qualities.
  const quality = site ? Math.min(MOST_MAPPING_QUALITY, Math.ceil((score - nextBest) / SCORE_PER_PHRED / 2)) : 0;
  into.setScores(quality, score, 0);
}

/** Makes columns of a file that a user's rule wrote. Its reads, if they are asked for, have no names or qualities. */
export function parsePhage(
  text: string,
  entries: readonly GenomeEntry[],
  outputs: { readonly placements: string; readonly reads?: string },
): Promise<void> {
  const finder = new EntryFinder(plainNames(entries));
  return LineReader.over([text], async (lines) => {
    await skipHeader(lines);
    const line = new PhageLine(lines);
    const read = new Read();
    const placements = new PlacementsBuilder();
    const reads = new ReadBlockBuilder();
    const placementWriter = new ColumnWriter(outputs.placements, PLACEMENTS);
    const readWriter = outputs.reads === undefined ? undefined : new ColumnWriter(outputs.reads, READS);
    let longest = 0;
    try {
      while (lines.next() || (await lines.more())) {
        const { hits, entry, position, isReverse, length, referenceStart } = line.parse();
        read.clear();
        read.addBases(lines, lines.start, lines.start + length);
        const site =
          hits === 1
            ? { entry: entry === '' ? 0 : finder.find(entry, lines), offset: position - 1, isReverse }
            : undefined;
        addPhagePlacement(placements, line, site, length, entries);
        for (let cycle = 0; site && cycle < length; cycle++) {
          const forward = BASE_CODE[lines.bytes[referenceStart + (isReverse ? length - 1 - cycle : cycle)]];
          const facing = isReverse && forward < NO_BASE ? 3 - forward : forward;
          if (facing === NO_BASE || facing !== BASE_CODE[read.bases.bytes[cycle]])
            placements.addEdit(edit(cycle, MISMATCH, facing));
        }
        placementWriter.drainIfFull(placements);
        if (!readWriter) continue;
        longest = Math.max(longest, length);
        reads.add(read);
        readWriter.drainIfFull(reads);
      }
      placementWriter.write(placements);
      placementWriter.finish({ hasScores: true });
      readWriter?.write(reads);
      readWriter?.finish({ scales: [], longest });
    } finally {
      placementWriter.close();
      readWriter?.close();
    }
  });
}

/** Copies the lines of the reads whose flag is set, with the criterion at the head. */
export function keepPassing(
  input: string,
  flagPath: string,
  output: string,
  criterion: string | undefined,
): Promise<void> {
  const flags = new ColumnFile(flagPath, FLAGS);
  const unequal = (): InputError =>
    new InputError(input, undefined, `it does not have the tile's ${flags.count} reads`);
  return FileWriter.to([output], (file) =>
    LineReader.over([input], async (lines) => {
      file.text(headerLines({ FILTER_CRITERION: criterion }) + (await skipHeader(lines)));
      for (const { count, passed } of flags) {
        for (let read = 0; read < count; read++) {
          if (!(lines.next() || (await lines.more()))) throw unequal();
          if (!passed[read]) continue;
          file.span(lines.bytes, lines.start, lines.end);
          file.endLine();
        }
      }
      if (await lines.more()) throw unequal();
    }),
  );
}
