// One line a read: `name:bases:qualities`. The name may hold colons, and so may Phred+33 qualities.
import type { LineReader } from '../io/line-reader.js';
import { CALLED_BASE, Read, type ReadListener } from './read.js';

const COLON = 58;

export async function readScarf(lines: LineReader, listener: ReadListener): Promise<void> {
  const read = new Read(true);
  while (lines.next() || (await lines.more())) {
    const { bytes, start, end } = lines;
    const second = colonAfterBases(lines);
    const first = second > start ? bytes.lastIndexOf(COLON, second - 1) : -1;
    if (first < start) throw lines.error('a scarf line must end in ":bases:qualities"');
    read.clear();
    read.name.span(bytes, start, first);
    read.addBases(lines, first + 1, second);
    read.addQualities(lines, second + 1, end);
    read.checkQualityCount(lines);
    listener(read, lines);
  }
}

/** The colon with as many bases before it as characters after it; failing that, the last one. */
function colonAfterBases({ bytes, start, end }: LineReader): number {
  let last = -1;
  for (let colon = end - 1; colon > start; colon--) {
    if (bytes[colon] !== COLON) continue;
    if (last < 0) last = colon;
    let at = colon - 1;
    while (at > start && CALLED_BASE[bytes[at]] !== 0) at--;
    if (bytes[at] === COLON && colon - at === end - colon && (colon > at + 1 || last === colon)) return colon;
  }
  return last;
}
