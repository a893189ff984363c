// A line of a `.map` file: name, bases, qualities if there are any, the number of hits at each distance from 0, and the
// hits or `-`. A hit is `reference:strand:position:edits`. Edits run along the read: a number is a run of matches, a
// letter the reference base at a mismatch, `>n+` skips n bases of the reference and `>n-` skips n of the read.
import { plainNames } from '../genome/entry-names.js';
import type { GenomeEntry } from '../genome/packed.js';
import type { ByteBuffer } from '../io/byte-buffer.js';
import { copyBytes, MOST_DIGITS, NEWLINE, printBytes, printNumber, TAB, viewOf } from '../io/printing.js';
import type { ReadBlock } from '../reads/read-block.js';
import { DELETION, editAt, editBase, editKind, MISMATCH, type Hits } from './hits.js';

const [GREATER, COLON, COMMA, PLUS, MINUS] = Buffer.from('>:,+-');
const LETTERS = Buffer.from('ACGTN');

export class MapPrinter {
  readonly #names: Buffer[];
  readonly #longestName: number;

  constructor(entries: readonly GenomeEntry[]) {
    this.#names = plainNames(entries).map((name) => Buffer.from(name));
    this.#longestName = this.#names.reduce((most, { length }) => Math.max(most, length), 0);
  }

  print(out: ByteBuffer, reads: ReadBlock, hits: Hits): void {
    const { starts, nameStarts } = reads;
    const { first, countStarts, editStarts } = hits;
    const [names, bases, qualities] = [reads.names, reads.bases, reads.qualities].map(viewOf);
    for (let read = 0; read < reads.count; read++) {
      const length = starts[read + 1] - starts[read];
      const listed = first[read + 1] - first[read];
      const edits = editStarts[first[read + 1]] - editStarts[first[read]];
      const numbers = countStarts[read + 1] - countStarts[read] + 2 * listed + edits + 1;
      const text = nameStarts[read + 1] - nameStarts[read] + 2 * length + listed * this.#longestName;
      const to = out.viewWithRoom(text + numbers * (MOST_DIGITS + 1));
      let at = copyBytes(to, out.length, names, nameStarts[read], nameStarts[read + 1]);
      to.setUint8(at++, TAB);
      at = copyBytes(to, at, bases, starts[read], starts[read + 1]);
      if (reads.hasQualities[read] && length > 0) {
        to.setUint8(at++, TAB);
        at = copyBytes(to, at, qualities, starts[read], starts[read + 1]);
      }
      for (let count = countStarts[read]; count < countStarts[read + 1]; count++) {
        to.setUint8(at++, count === countStarts[read] ? TAB : COLON);
        at = printNumber(to, at, hits.counts[count]);
      }
      to.setUint8(at++, TAB);
      if (listed === 0) to.setUint8(at++, MINUS);
      for (let hit = first[read]; hit < first[read + 1]; hit++) {
        if (hit > first[read]) to.setUint8(at++, COMMA);
        at = printBytes(to, at, this.#names[hits.entry[hit]]);
        to.setUint8(at++, COLON);
        to.setUint8(at++, hits.strand[hit] ? MINUS : PLUS);
        to.setUint8(at++, COLON);
        at = printNumber(to, at, hits.offset[hit] + 1);
        to.setUint8(at++, COLON);
        at = printEdits(to, at, hits, hit, length);
      }
      to.setUint8(at++, NEWLINE);
      out.length = at;
    }
  }
}

function printEdits(to: DataView, at: number, { edits, editStarts }: Hits, hit: number, length: number): number {
  let done = 0;
  for (let next = editStarts[hit], end = editStarts[hit + 1]; next < end;) {
    const kind = editKind(edits[next]);
    if (editAt(edits[next]) > done) at = printNumber(to, at, editAt(edits[next]) - done);
    done = editAt(edits[next]);
    if (kind === MISMATCH) {
      to.setUint8(at++, LETTERS[editBase(edits[next++])]);
      done++;
      continue;
    }
    const gapStart = next;
    for (; next < end && editKind(edits[next]) === kind && editAt(edits[next]) === done; next++)
      if (kind !== DELETION) done++;
    to.setUint8(at++, GREATER);
    at = printNumber(to, at, next - gapStart);
    to.setUint8(at++, kind === DELETION ? PLUS : MINUS);
  }
  return length > done ? printNumber(to, at, length - done) : at;
}
