// `_align.txt`, `_prealign.txt`, `_realign.txt` and `_qalign.txt`: `#KEY value` lines, then a line for each read, with
// spaces between its fields: the read, the best score, the number of places with that score; and if that is 1, the
// position, the strand, the reference on the forward strand, and the next-best score.
// Where the reference has several entries, the position is `entry:position`.
import type { ByteBuffer } from '../io/byte-buffer.js';
import { FieldScanner } from '../io/fields.js';
import type { LineReader } from '../io/line-reader.js';

const [HASH, DASH, DOT, COLON, LETTER_N, LETTER_R] = Buffer.from('#-.:NR');
/** Stands for the next-best score where there is no other place. */
export const NO_NEXT_BEST = -99_999_999;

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
    this.nextBest = fields.number('the next-best score');
    return this;
  }
}
