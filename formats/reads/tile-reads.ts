// `s_L_R_TTTT_reads.txt`, our own: one read of every cluster of a tile, cut down to the used cycles.
// The first line is `#gerald-reads 1 ` and a JSON summary, padded with spaces. Then come name, bases and qualities with
// tabs between them. Qualities are as the input had them; their scale is settled for the whole lane, from the summaries.
import type { ByteBuffer } from '../io/byte-buffer.js';
import type { FileWriter } from '../io/file-writer.js';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';
import { STAND_IN_QUALITY, type QualityScale } from './quality-scale.js';
import type { Read } from './read.js';

const MARK = '#gerald-reads 1 ';
const HEADER_WIDTH = 127;
const TAB = 9;

export interface TileReadsSummary {
  readonly reads: number;
  /** The scales that the qualities may be in, the likeliest first. None if there are no qualities. */
  readonly scales: readonly QualityScale[];
}

/** Adds the line for these cycles of a read; for all of them, if none are given. */
export function appendReadLine(out: ByteBuffer, read: Read, cycles?: Int32Array, suffix = ''): void {
  const [name, nameLength] = [read.name.bytes, read.name.length];
  const count = cycles ? cycles.length : read.bases.length;
  const bytes = out.reserve(nameLength + suffix.length + 2 * count + 3);
  let at = out.length;
  for (let index = 0; index < nameLength; index++) bytes[at++] = name[index] === TAB ? 32 : name[index];
  for (let index = 0; index < suffix.length; index++) bytes[at++] = suffix.charCodeAt(index);
  for (let field = 0; field < 2; field++) {
    const { bytes: source, length } = field === 0 ? read.bases : read.qualities;
    bytes[at++] = TAB;
    if (!cycles) for (let index = 0; index < length; index++) bytes[at++] = source[index];
    else if (length > 0) for (let index = 0; index < count; index++) bytes[at++] = source[cycles[index]];
  }
  bytes[at++] = 10;
  out.length = at;
}

export class TileReadsWriter {
  constructor(private readonly file: FileWriter) {
    file.text(`${' '.repeat(HEADER_WIDTH)}\n`);
  }

  /** `suffix` goes after the name. */
  write(read: Read, cycles: Int32Array, suffix: string): void {
    appendReadLine(this.file, read, cycles, suffix);
    this.file.flushIfFull();
  }

  finish(summary: TileReadsSummary): void {
    this.file.overwriteStart(MARK + JSON.stringify(summary));
  }
}

/** After `split`, the name is `bytes[start..nameEnd)`, the bases `(nameEnd..basesEnd)` and the qualities `(basesEnd..end)`. */
export class TileReads {
  nameEnd = 0;
  basesEnd = 0;

  private constructor(
    readonly lines: LineReader,
    readonly summary: TileReadsSummary,
  ) {}

  static async open(lines: LineReader): Promise<TileReads> {
    const header = (await lines.more()) ? lines.text() : '';
    if (!header.startsWith(MARK)) throw new InputError(lines.path, 1, `the file does not start with "${MARK}"`);
    return new TileReads(lines, JSON.parse(header.slice(MARK.length)) as TileReadsSummary);
  }

  static summaryOf(path: string): Promise<TileReadsSummary> {
    return LineReader.over([path], async (lines) => (await TileReads.open(lines)).summary);
  }

  /** The current read as text, for steps where that is cheap beside the rest. Missing qualities are filled in. */
  fields(): { name: string; bases: string; qualities: string } {
    this.split();
    const { bytes, start, end } = this.lines;
    const bases = bytes.toString('latin1', this.nameEnd + 1, this.basesEnd);
    const qualities =
      bytes.toString('latin1', this.basesEnd + 1, end) || String.fromCharCode(STAND_IN_QUALITY).repeat(bases.length);
    return { name: bytes.toString('utf8', start, this.nameEnd), bases, qualities };
  }

  split(): void {
    const { bytes, start, end } = this.lines;
    let at = start;
    while (at < end && bytes[at] !== TAB) at++;
    this.nameEnd = at++;
    while (at < end && bytes[at] !== TAB) at++;
    if (at >= end) throw this.lines.error('the line must have a name, bases and qualities, with tabs between them');
    this.basesEnd = at;
  }
}
