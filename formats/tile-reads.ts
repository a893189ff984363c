// `s_L_R_TTTT_reads.txt`, our own: one read of every cluster of a tile, cut down to the used cycles.
// The first line is `#gerald-reads 1 ` and a JSON summary, padded with spaces. Then come name, bases and qualities with
// tabs between them. Qualities are as the input had them; their scale is settled for the whole lane, from the summaries.
import type { FileWriter } from './file-writer.js';
import { InputError } from './input-error.js';
import { LineReader } from './line-reader.js';
import type { QualityScale } from './quality-scale.js';
import type { Read } from './read.js';

const MARK = '#gerald-reads 1 ';
const HEADER_WIDTH = 127;
const TAB = 9;

export interface TileReadsSummary {
  readonly reads: number;
  /** The scales that the qualities may be in, the likeliest first. None if there are no qualities. */
  readonly scales: readonly QualityScale[];
}

export class TileReadsWriter {
  constructor(private readonly file: FileWriter) {
    file.text(`${' '.repeat(HEADER_WIDTH)}\n`);
  }

  /** `suffix` goes after the name. */
  write(read: Read, cycles: Int32Array, suffix: string): void {
    const { file } = this;
    const { name, bases, qualities } = read;
    const bytes = file.reserve(name.length + suffix.length + 2 * cycles.length + 2);
    let at = file.length;
    for (let index = 0; index < name.length; index++) bytes[at++] = name.bytes[index] === TAB ? 32 : name.bytes[index];
    for (let index = 0; index < suffix.length; index++) bytes[at++] = suffix.charCodeAt(index);
    bytes[at++] = TAB;
    for (let index = 0; index < cycles.length; index++) bytes[at++] = bases.bytes[cycles[index]];
    bytes[at++] = TAB;
    if (qualities.length > 0)
      for (let index = 0; index < cycles.length; index++) bytes[at++] = qualities.bytes[cycles[index]];
    file.length = at;
    file.endLine();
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
