// `_qraw.txt` and `_qcal.txt`, our own: `#gerald-qualities 1` and the scale, then a line for each cluster of the tile,
// with a character for each used base. A read with no bases has a lone `!`, since blank lines are not read.
import { withRoom } from '../io/column-codecs.js';
import { ColumnFile, writeColumnFile } from '../io/column-file.js';
import { FileWriter } from '../io/file-writer.js';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';
import { copyBytes, NEWLINE, viewOf } from '../io/printing.js';
import { QUALITY_SCALES, type QualityScale } from './quality-scale.js';
import { QUALITIES, READS, type QualityBlock } from './read-block.js';

const MARK = '#gerald-qualities 1 ';
const NO_QUALITIES = 33;

export function printQualities(blocks: Iterable<QualityBlock>, scale: QualityScale, text: string): Promise<void> {
  return FileWriter.to([text], (out) => {
    out.text(`${MARK}${scale}\n`);
    for (const { count, starts, qualities } of blocks) {
      const from = viewOf(qualities);
      const to = out.viewWithRoom(starts[count] + 2 * count);
      let at = out.length;
      for (let read = 0; read < count; read++) {
        if (starts[read + 1] === starts[read]) to.setUint8(at++, NO_QUALITIES);
        at = copyBytes(to, at, from, starts[read], starts[read + 1]);
        to.setUint8(at++, NEWLINE);
      }
      out.length = at;
      out.flushIfFull();
    }
  });
}

/** Makes a column of a file that a user's rule wrote for these reads. */
export function parseQualities(text: string, reads: string, columns: string): Promise<void> {
  const file = new ColumnFile(reads, READS);
  return LineReader.over([text], async (lines) => {
    const header = (await lines.more()) ? lines.text() : '';
    const scale = header.slice(MARK.length);
    if (!header.startsWith(MARK) || !Object.hasOwn(QUALITY_SCALES, scale))
      throw new InputError(text, 1, `the file does not start with "${MARK}" and a scale`);
    await writeColumnFile(columns, QUALITIES, async (writer) => {
      let qualities: Uint8Array = new Uint8Array(0);
      for (const { count, starts } of file) {
        qualities = withRoom(qualities, starts[count]);
        for (let read = 0; read < count; read++) {
          if (!(lines.next() || (await lines.more())))
            throw new InputError(text, lines.number + 1, `the file ends before the tile's ${file.count} reads do`);
          const length = starts[read + 1] - starts[read];
          if (length > 0 && length !== lines.end - lines.start)
            throw lines.error('the line is not as long as its read');
          qualities.set(lines.bytes.subarray(lines.start, lines.start + length), starts[read]);
        }
        writer.write({ count, starts, qualities });
      }
      return { scale: scale as QualityScale };
    });
  });
}
