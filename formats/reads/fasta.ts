import type { LineReader } from '../io/line-reader.js';
import { Read, type ReadListener } from './read.js';

const [GREATER, SEMICOLON] = [62, 59];

export async function readFastaReads(lines: LineReader, listener: ReadListener): Promise<void> {
  const read = new Read(true);
  let hasRead = false;
  while (lines.next() || (await lines.more())) {
    const { bytes, start, end } = lines;
    if (bytes[start] === GREATER) {
      if (hasRead) listener(read, lines);
      read.clear();
      read.name.span(bytes, start + 1, end);
      hasRead = true;
    } else if (bytes[start] === SEMICOLON) continue;
    else if (hasRead) read.addBases(lines, start, end);
    else throw lines.error('a FASTA file must start with a ">" line');
  }
  if (!hasRead) return;
  // An empty read is a name on a whole line. A name that breaks off shows a cut.
  if (read.bases.length === 0 && lines.isUnterminated) throw lines.error('the file ends after a name, with no bases');
  listener(read, lines);
}
