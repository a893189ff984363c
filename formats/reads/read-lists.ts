// Files with one read on each line, and no qualities.
import { FieldScanner } from '../io/fields.js';
import type { LineReader } from '../io/line-reader.js';
import { Read, type ReadListener } from './read.js';

/** The bases alone, or with the number of their copies before or after them, as archives keep small-RNA libraries. */
export const LISTED_READ = /^[\s"]*(?:[ACGTUN.]+(?:[\s,;"]+\d+)?|\d+[\s,;"]+[ACGTUN.]+)[,;"]*$/i;
const BASES_HEADING = '(?:sequences?|seqs?|reads?|tags?)';
const COUNT_HEADING = '(?:(?:read|raw|tag)[\\W_]*)?(?:counts?|reads|copies|freq\\w*|abundance)';
export const LIST_HEADING = new RegExp(
  `^\\W*(?:${BASES_HEADING}(?:\\W+${COUNT_HEADING})?|${COUNT_HEADING}\\W+${BASES_HEADING})\\W*$`,
  'i',
);
/** As in `_eland_result.txt`, `_eland_multi.txt` and `_eland_extended.txt`. */
export const ELAND_LINE = /^>[^\t]*\t[ACGTN.]+\t(?:[UR][012]|NM|QC|RM|\d+:\d+:\d+)(?:\t|$)/;

const [COMMA, SEMICOLON, QUOTE] = Buffer.from(',;"');
const isSeparator = (byte: number): boolean => byte <= 32 || byte === COMMA || byte === SEMICOLON || byte === QUOTE;
const isDigit = (byte: number): boolean => byte >= 48 && byte <= 57;

/** Reads are numbered from 1. A count goes into the name, as MIRO writes it: `7||Count=120`. */
export async function readList(lines: LineReader, listener: ReadListener): Promise<void> {
  const read = new Read(true);
  let hasCounts: boolean | undefined;
  for (let number = 1; lines.next() || (await lines.more());) {
    if (number === 1 && LIST_HEADING.test(lines.text())) continue;
    const { bytes, end } = lines;
    let count = -1;
    read.clear();
    for (let at = lines.start; at < end; at++) {
      if (isSeparator(bytes[at])) continue;
      const start = at;
      const isCount = isDigit(bytes[at]);
      if (isCount ? count >= 0 : read.bases.length > 0) throw lines.error('a line may hold one sequence and its count');
      if (isCount) for (count = 0; at < end && isDigit(bytes[at]); at++) count = 10 * count + bytes[at] - 48;
      else while (at < end && !isSeparator(bytes[at])) at++;
      if (!isCount) read.addBases(lines, start, at);
      else if (at < end && !isSeparator(bytes[at])) throw lines.error('the count is not a whole number');
    }
    if (read.bases.length === 0 && count < 0) continue;
    if (read.bases.length === 0) throw lines.error('the line has no sequence');
    if ((hasCounts ??= count >= 0) !== count >= 0) throw lines.error('some lines have a count, and others have none');
    read.name.number(number++);
    if (hasCounts) read.name.text(`||Count=${count}`);
    if (count !== 0) listener(read, lines);
  }
}

/** ELAND's results start with the name and the bases. */
export async function readElandReads(lines: LineReader, listener: ReadListener): Promise<void> {
  const read = new Read(true);
  const fields = new FieldScanner(lines);
  while (lines.next() || (await lines.more())) {
    const { bytes, start, end } = lines;
    fields.at = bytes.indexOf(9, start);
    if (bytes[start] !== 62 || fields.at < 0 || fields.at > end)
      throw lines.error('a line of ELAND results must start with ">", the name and a tab');
    read.clear();
    read.name.span(bytes, start + 1, fields.at);
    // An empty read leaves its column empty.
    if (bytes[fields.at + 1] !== 9) {
      fields.word('the bases');
      read.addBases(lines, fields.start, fields.at);
    }
    fields.word('the kind of match');
    listener(read, lines);
  }
}
