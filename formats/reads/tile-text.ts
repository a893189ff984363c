// A tile's reads, clusters and flags as text, for people and for users' rules. Each has a line for every cluster.
// `_reads.txt`: `#gerald-reads 1 ` and a JSON summary, padded with spaces; then name, bases and qualities, as the input
// had them. `_clusters.txt`: `#gerald-clusters 1`; then tile, x, y and the input's pass flag (1 or 0), with `?` for what
// the input does not say. `_filt.txt` and `_kept.txt`: Y or N. Columns have tabs between them.
import { BLOCK_READS, ColumnFile, writeColumnFile } from '../io/column-file.js';
import { FieldScanner, splitAtTabs } from '../io/fields.js';
import { FileWriter } from '../io/file-writer.js';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';
import { copyBytes, NEWLINE, printBytes, printNumber, TAB, viewOf } from '../io/printing.js';
import { CLUSTERS, ClusterBlockBuilder, FLAGS, NO_FLAG, READS, ReadBlockBuilder } from './read-block.js';
import type { ReadsSummary } from './read-block.js';
import { Read } from './read.js';

const READS_MARK = '#gerald-reads 1 ';
const READS_HEADER_WIDTH = 127;
const CLUSTERS_HEADER = '#gerald-clusters 1';
/** As in -0.0000012345678901234567, with its tab and its share of the line's end. */
const LONGEST_COORDINATE = 28;
const [YES, NO, UNKNOWN, ZERO] = Buffer.from('YN?0');

export function printReads(columns: string, text: string): Promise<void> {
  const file = new ColumnFile(columns, READS);
  return FileWriter.to([text], (out) => {
    const summary = JSON.stringify({ reads: file.count, scales: file.summary.scales });
    out.text(`${(READS_MARK + summary).padEnd(READS_HEADER_WIDTH)}\n`);
    for (const block of file) {
      const { count, starts, nameStarts, hasQualities } = block;
      const [names, bases, qualities] = [block.names, block.bases, block.qualities].map(viewOf);
      const to = out.viewWithRoom(nameStarts[count] + 2 * starts[count] + 3 * count);
      let at = out.length;
      for (let read = 0; read < count; read++) {
        at = copyBytes(to, at, names, nameStarts[read], nameStarts[read + 1]);
        to.setUint8(at++, TAB);
        at = copyBytes(to, at, bases, starts[read], starts[read + 1]);
        to.setUint8(at++, TAB);
        if (hasQualities[read]) at = copyBytes(to, at, qualities, starts[read], starts[read + 1]);
        to.setUint8(at++, NEWLINE);
      }
      out.length = at;
      out.flushIfFull();
    }
  });
}

export function parseReads(text: string, columns: string): Promise<void> {
  return LineReader.over([text], async (lines) => {
    const header = (await lines.more()) ? lines.text() : '';
    if (!header.startsWith(READS_MARK)) throw new InputError(text, 1, `the file does not start with "${READS_MARK}"`);
    const { scales } = JSON.parse(header.slice(READS_MARK.length)) as Pick<ReadsSummary, 'scales'>;
    const block = new ReadBlockBuilder();
    const read = new Read();
    const starts = new Int32Array(4);
    await writeColumnFile(columns, READS, async (writer) => {
      let longest = 0;
      while (lines.next() || (await lines.more())) {
        if (splitAtTabs(lines, starts) !== 3)
          throw lines.error('the line must have a name, bases and qualities, with tabs between them');
        read.clear();
        read.name.span(lines.bytes, starts[0], starts[1] - 1);
        read.addBases(lines, starts[1], starts[2] - 1);
        read.qualities.span(lines.bytes, starts[2], lines.end);
        if (read.qualities.length > 0) read.checkQualityCount(lines);
        longest = Math.max(longest, read.bases.length);
        block.add(read);
        writer.drainIfFull(block);
      }
      writer.write(block);
      return { scales, longest };
    });
  });
}

export function printClusters(columns: string, text: string): Promise<void> {
  return FileWriter.to([text], (out) => {
    out.text(`${CLUSTERS_HEADER}\n`);
    for (const { count, tile, x, y, passed } of new ColumnFile(columns, CLUSTERS)) {
      const to = out.viewWithRoom(count * 3 * LONGEST_COORDINATE);
      let at = out.length;
      for (let cluster = 0; cluster < count; cluster++) {
        at = printCoordinate(to, printCoordinate(to, printCoordinate(to, at, tile, cluster), x, cluster), y, cluster);
        to.setUint8(at++, passed[cluster] === NO_FLAG ? UNKNOWN : ZERO + passed[cluster]);
        to.setUint8(at++, NEWLINE);
      }
      out.length = at;
      out.flushIfFull();
    }
  });
}

/** With the tab after it. */
function printCoordinate(to: DataView, at: number, values: Float64Array, index: number): number {
  const value = values[index];
  if ((value | 0) === value) at = printNumber(to, at, value | 0);
  else if (value !== value) to.setUint8(at++, UNKNOWN);
  else at = printBytes(to, at, Buffer.from(String(value)));
  to.setUint8(at, TAB);
  return at + 1;
}

export function parseClusters(text: string, columns: string): Promise<void> {
  return LineReader.over([text], async (lines) => {
    if (!(await lines.more()) || lines.text() !== CLUSTERS_HEADER)
      throw lines.error(`the file does not start with "${CLUSTERS_HEADER}"`);
    const fields = new FieldScanner(lines);
    const field = (): number => {
      if (fields.isAtEnd || lines.bytes[fields.at] !== UNKNOWN) return fields.number('a coordinate');
      fields.at++;
      return NaN;
    };
    const block = new ClusterBlockBuilder();
    await writeColumnFile(columns, CLUSTERS, async (writer) => {
      while (lines.next() || (await lines.more())) {
        fields.begin();
        const place = { tile: field(), x: field(), y: field() };
        const flag = field();
        block.add({ ...place, passed: flag === flag ? flag === 1 : undefined });
        writer.drainIfFull(block);
      }
      writer.write(block);
      return null;
    });
  });
}

export function printFlags(columns: string, text: string): Promise<void> {
  return FileWriter.to([text], (out) => {
    for (const { count, passed } of new ColumnFile(columns, FLAGS)) {
      const bytes = out.reserve(2 * count);
      for (let cluster = 0, at = out.length; cluster < count; cluster++) {
        bytes[at++] = passed[cluster] ? YES : NO;
        bytes[at++] = NEWLINE;
      }
      out.length += 2 * count;
      out.flushIfFull();
    }
  });
}

export function parseFlags(text: string, columns: string): Promise<void> {
  const block = { count: 0, passed: new Uint8Array(BLOCK_READS) };
  return LineReader.over([text], (lines) =>
    writeColumnFile(columns, FLAGS, async (writer) => {
      while (lines.next() || (await lines.more())) {
        const flag = lines.end - lines.start === 1 ? lines.bytes[lines.start] : 0;
        if (flag !== YES && flag !== NO) throw lines.error('the line must be Y or N');
        block.passed[block.count++] = flag === YES ? 1 : 0;
        writer.drainIfFull(block);
      }
      writer.write(block);
      return null;
    }),
  );
}
