// `_qraw.txt` and `_qcal.txt`, our own: `#gerald-qualities 1` and the scale, then a line for each cluster of the tile,
// with a character for each used base. A read with no bases has a lone `!`, since blank lines are not read.
import type { FileWriter } from '../io/file-writer.js';
import { InputError } from '../io/input-error.js';
import type { LineReader } from '../io/line-reader.js';
import { QUALITY_SCALES, type QualityScale } from './quality-scale.js';
import type { TileReads } from './tile-reads.js';

const MARK = '#gerald-qualities 1 ';
export const NO_QUALITIES = 33;

export function writeQualitiesHeader(file: FileWriter, scale: QualityScale): void {
  file.text(`${MARK}${scale}\n`);
}

/** Gives the scale. The next line is the first cluster's. */
export async function readQualitiesHeader(lines: LineReader): Promise<QualityScale> {
  const header = (await lines.more()) ? lines.text() : '';
  const scale = header.slice(MARK.length);
  if (header.startsWith(MARK) && Object.hasOwn(QUALITY_SCALES, scale)) return scale as QualityScale;
  throw new InputError(lines.path, 1, `the file does not start with "${MARK}" and a scale`);
}

/** Overwrites the qualities of the current read, which has been split, with the current line of `qualities`. */
export function replaceQualities({ lines, basesEnd }: TileReads, qualities: LineReader): void {
  const [{ bytes, end }, source] = [lines, qualities.bytes];
  if (end > basesEnd + 1 && end - basesEnd - 1 !== qualities.end - qualities.start)
    throw qualities.error(`the line is not as long as its read in ${lines.path}`);
  for (let at = basesEnd + 1, from = qualities.start; at < end;) bytes[at++] = source[from++];
}
