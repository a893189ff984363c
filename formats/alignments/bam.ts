import { BamIndex, binOf, LONGEST_INDEXED_REFERENCE } from './bai.js';
import { BgzfWriter } from '../io/bgzf.js';
import { ByteBuffer } from '../io/byte-buffer.js';
import { FileWriter } from '../io/file-writer.js';
import { BASE_CODE } from '../reads/read.js';
import type { RecordListener } from '../io/record-sorter.js';
import { samHeader, tagText, type SamHeader, type SamRecord } from './sam.js';

const OPERATIONS = 'MIDNS';
const NIBBLE = [1, 2, 4, 8, 15];
const UNMAPPED = 4;

export function encodeBamRecord(out: ByteBuffer, record: SamRecord, readGroup: string): void {
  const { name, operations, bases, qualities, differences } = record;
  const begun = out.length;
  for (const value of [0, record.entry, record.start]) out.integer(value, 4);
  out.integer(name.length + 1, 1);
  out.integer(record.mappingQuality, 1);
  for (const value of [record.entry < 0 ? 4680 : binOf(record.start, record.end), operations.length, record.flags])
    out.integer(value, 2);
  for (const value of [bases.length, record.mateEntry, record.mateStart, record.templateLength]) out.integer(value, 4);
  out.text(`${name}\0`);
  for (const [length, letter] of operations) out.integer((length << 4) | OPERATIONS.indexOf(letter), 4);
  for (let index = 0; index < bases.length; index += 2) {
    out.byte(
      (NIBBLE[BASE_CODE[bases[index]]] << 4) | (index + 1 < bases.length ? NIBBLE[BASE_CODE[bases[index + 1]]] : 0),
    );
  }
  for (let index = 0; index < bases.length; index++) out.byte(qualities ? qualities[index] : 255);
  if (differences) {
    out.text('NMS');
    out.integer(differences.count, 2);
    out.text(`MDZ${differences.text}\0`);
  }
  out.text(`RGZ${tagText(readGroup)}\0`);
  out.bytes.writeUInt32LE(out.length - begun - 4, begun);
}

/** `produce` must give encoded records in sorted order. */
export async function writeBam(
  path: string,
  indexPath: string,
  header: SamHeader,
  produce: (add: RecordListener) => void,
): Promise<void> {
  const tooLong = header.references.find(({ length }) => length > LONGEST_INDEXED_REFERENCE);
  if (tooLong)
    throw new Error(`${tooLong.name} is longer than the ${LONGEST_INDEXED_REFERENCE} bases that a BAM index can cover`);
  await FileWriter.to([path, indexPath], (file, indexFile) => {
    const [blocks, index, head] = [new BgzfWriter(file), new BamIndex(), encodeHeader(header)];
    blocks.write(head, 0, head.length);
    produce((bytes, start, end) => {
      const from = blocks.virtualOffset;
      blocks.write(bytes, start, end);
      const position = bytes.readInt32LE(start + 8);
      const isMapped = !(bytes[start + 18] & UNMAPPED);
      index.add(
        bytes.readInt32LE(start + 4),
        position,
        position + referenceSpan(bytes, start),
        isMapped,
        from,
        blocks.virtualOffset,
      );
    });
    blocks.finish();
    index.write(indexFile, header.references.length);
  });
}

function encodeHeader(header: SamHeader): Buffer {
  const [out, text] = [new ByteBuffer(), samHeader(header)];
  out.text('BAM\x01');
  out.integer(text.length, 4);
  out.text(text);
  out.integer(header.references.length, 4);
  for (const { name, length } of header.references) {
    out.integer(name.length + 1, 4);
    out.text(`${name}\0`);
    out.integer(Math.max(1, length), 4);
  }
  return out.view();
}

/** At least 1. */
function referenceSpan(bytes: Buffer, record: number): number {
  let span = 0;
  for (let at = record + 36 + bytes[record + 12], left = bytes.readUInt16LE(record + 16); left > 0; left--, at += 4) {
    if ('MD'.includes(OPERATIONS[bytes[at] & 15])) span += bytes.readUInt32LE(at) >>> 4;
  }
  return span || 1;
}
