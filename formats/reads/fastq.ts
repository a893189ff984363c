import { InputError } from '../io/input-error.js';
import type { LineReader } from '../io/line-reader.js';
import { Read, type ReadListener } from './read.js';

const [AT, PLUS] = [64, 43];

/** Bases and qualities may be wrapped over several lines. */
export async function readFastq(lines: LineReader, listener: ReadListener, betweenReads?: () => void): Promise<void> {
  const read = new Read(true);
  let part: 'name' | 'bases' | 'qualities' = 'name';
  let shortLine = 0;
  while (lines.next() || (await lines.more())) {
    const { bytes, start, end } = lines;
    if (part === 'name') {
      if (bytes[start] !== AT) throw lines.error('a FASTQ record must start with "@"');
      read.clear();
      read.name.span(bytes, start + 1, end);
      part = 'bases';
    } else if (part === 'bases' && bytes[start] !== PLUS) {
      if (bytes[start] === AT) throw lines.error('a new read starts here, but the one before has no "+" line');
      read.addBases(lines, start, end);
    } else {
      const before = read.qualities.length;
      // Qualities that fall short would swallow the next name, so the fault is where they did.
      if (
        before > 0 &&
        bytes[start] === AT &&
        (before + end - start > read.bases.length || bytes.subarray(start, end).includes(32))
      ) {
        throw new InputError(lines.path, shortLine, `the read has ${read.bases.length} bases but ${before} qualities`);
      }
      if (part === 'qualities') read.addQualities(lines, start, end);
      if (before === 0) shortLine = lines.number;
      part = 'qualities';
      if (read.qualities.length < read.bases.length) continue;
      read.checkQualityCount(lines);
      listener(read, lines);
      betweenReads?.();
      part = 'name';
    }
  }
  if (part !== 'name')
    throw new InputError(lines.path, lines.number, 'the file ends in the middle of a read; it seems to be truncated');
}
