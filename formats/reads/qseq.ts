// `_qseq.txt`: machine, run, lane, tile, x, y, index, read number, bases, Phred+64 qualities, and 1 or 0 for pass or fail.
// ELAND's `_export.txt` and `_sorted.txt` start with the same ten columns. The first ends in Y or N for pass or fail.
import { FieldScanner, splitAtTabs, wrongColumnCount } from '../io/fields.js';
import type { LineReader } from '../io/line-reader.js';
import { Read, type ReadListener } from './read.js';

export const QSEQ_COLUMNS = 11;
const EXPORT_COLUMNS = 22;
/** A sorted file has only reads that passed, and a single read's columns about its mate are empty. */
export const LEAST_SORTED_COLUMNS = 15;
const [YES, NO] = Buffer.from('YN');
/** What goes before columns 2 to 8 in a name such as `MACHINE_0007:1:12:310:77#0/1`. */
const NAME_PUNCTUATION = Buffer.from(' _::::#/');

export async function readQseq(lines: LineReader, listener: ReadListener, betweenReads?: () => void): Promise<void> {
  const read = new Read();
  const starts = new Int32Array(QSEQ_COLUMNS + 1);
  const fields = new FieldScanner(lines);
  while (lines.next() || (await lines.more())) {
    const { bytes } = lines;
    const count = splitAtTabs(lines, starts);
    if (count !== QSEQ_COLUMNS) throw wrongColumnCount(lines, count, QSEQ_COLUMNS);
    takeCalls(read, fields, starts);
    const flag = lines.end - starts[10] === 1 ? bytes[starts[10]] : 0;
    if (flag !== 48 && flag !== 49) throw lines.error('the last column must be 1 (passed) or 0 (failed)');
    read.passed = flag === 49;
    listener(read, lines);
    betweenReads?.();
  }
}

export async function readExportedReads(lines: LineReader, listener: ReadListener): Promise<void> {
  const read = new Read();
  const starts = new Int32Array(EXPORT_COLUMNS + 1);
  const fields = new FieldScanner(lines);
  let hasFlags: boolean | undefined;
  while (lines.next() || (await lines.more())) {
    const count = splitAtTabs(lines, starts);
    hasFlags ??= count === EXPORT_COLUMNS;
    if (hasFlags ? count !== EXPORT_COLUMNS : count < LEAST_SORTED_COLUMNS || count >= EXPORT_COLUMNS)
      throw wrongColumnCount(lines, count, hasFlags ? EXPORT_COLUMNS : EXPORT_COLUMNS - 1);
    takeCalls(read, fields, starts);
    const flag = hasFlags ? lines.bytes[lines.end - 1] : YES;
    if (flag !== YES && flag !== NO) throw lines.error('the last column must be Y (passed) or N (failed)');
    read.passed = flag === YES;
    listener(read, lines);
  }
}

/** The first ten columns. `starts` is as `splitAtTabs` leaves it. */
function takeCalls(read: Read, fields: FieldScanner, starts: Int32Array): void {
  const { lines } = fields;
  const { bytes } = lines;
  read.clear();
  fields.at = starts[2];
  read.lane = fields.number('the lane');
  read.tile = fields.number('the tile');
  read.x = fields.number('the x coordinate');
  read.y = fields.number('the y coordinate');
  if (fields.at !== starts[6] - 1) throw lines.error('lane, tile, x and y must be one number each');

  for (let column = 0; column < 8; column++) {
    const width = starts[column + 1] - 1 - starts[column];
    if (column > 0) read.name.byte(NAME_PUNCTUATION[column]);
    if (column === 7 && width === 0) read.name.byte(49);
    for (let zeros = (column === 1 ? 4 : column === 6 ? 1 : 0) - width; zeros > 0; zeros--) read.name.byte(48);
    read.name.span(bytes, starts[column], starts[column] + width);
  }
  read.machineLength = starts[1] - 1 - starts[0];
  read.runLength = starts[2] - 1 - starts[1];
  read.indexLength = starts[7] - 1 - starts[6];
  read.addBases(lines, starts[8], starts[9] - 1);
  read.addQualities(lines, starts[9], starts[10] - 1);
  read.checkQualityCount(lines);
}
