// MIRO's FASTA of distinct reads, each named `id||Count=n`.
import { statSync } from 'node:fs';
import type { ByteBuffer } from '../io/byte-buffer.js';
import { printable } from '../io/fields.js';
import { forEachRead, type ReadFile } from '../reads/read-files.js';
import type { Read, ReadPosition } from '../reads/read.js';
import { JUDGED_READS, namingOf, type NamedBases, type Naming } from './count-names.js';

export const COUNT_MARK = '||Count=';
export const MOST_COUNT = 2 ** 32 - 1;
const [BAR, EQUALS, UNDERSCORE] = [124, 61, 95];
const LOWER_CASE_MARK = Buffer.from(COUNT_MARK.toLowerCase());

export function appendCollapsedRead(
  out: ByteBuffer,
  id: number | string,
  count: number,
  bases: Uint8Array,
  start: number,
  end: number,
): void {
  out.byte(62);
  if (typeof id === 'number') out.number(id);
  else out.text(id);
  out.text(COUNT_MARK);
  out.number(count);
  out.byte(10);
  out.span(bases, start, end);
  out.byte(10);
}

/** Takes a name apart. One that has no count stands for one read. */
export class CountedName {
  /** The id is `bytes[start..idEnd)`. */
  idEnd = 0;
  count = 1;
  hasCount = false;

  /** `scheme` is the file's `Naming`, if it has one. */
  constructor(private readonly scheme?: RegExp) {}

  /** False if the name has the mark, but no count from 1 to `MOST_COUNT` after it. Only its first word is looked at. */
  parse(bytes: Uint8Array, start: number, end: number): boolean {
    let at = start;
    while (at < end && bytes[at] > 32 && !(bytes[at] === BAR && isMark(bytes, at, end))) at++;
    this.idEnd = at;
    this.count = 1;
    this.hasCount = at < end && bytes[at] === BAR;
    if (!this.hasCount) return true;
    let count = 0;
    for (at += COUNT_MARK.length; at < end && bytes[at] >= 48 && bytes[at] <= 57; at++)
      count = 10 * count + bytes[at] - 48;
    this.count = count;
    return count >= 1 && count <= MOST_COUNT && (at === end || bytes[at] <= 32);
  }

  /** The same, and for a read without qualities miRDeep2's `cel_12_x345` is a count too, as is the scheme's. */
  parseRead(bytes: Buffer, start: number, end: number, hasQualities: boolean): boolean {
    if (!this.parse(bytes, start, end)) return false;
    if (this.hasCount || hasQualities) return true;
    const mayBeMirdeep = this.idEnd - start >= 8 && bytes[start + 3] === UNDERSCORE;
    const match = mayBeMirdeep && /^([^\W_]{3}_\d+)_x(\d+)$/.exec(bytes.toString('latin1', start, this.idEnd));
    if (match) [this.idEnd, this.count, this.hasCount] = [start + match[1].length, Number(match[2]), true];
    else if (this.scheme) {
      this.count = Number(this.scheme.exec(bytes.toString('latin1', start, end))?.[1] ?? 0);
      this.hasCount = true;
    }
    return this.count >= 1 && this.count <= MOST_COUNT;
  }
}

function isMark(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + COUNT_MARK.length > end || bytes[at + COUNT_MARK.length - 1] !== EQUALS) return false;
  for (let index = 1; index < COUNT_MARK.length - 1; index++)
    if ((bytes[at + index] | 32) !== LOWER_CASE_MARK[index]) return false;
  return true;
}

/** How a file's names give counts. A pipe cannot be looked into, so there only MIRO's and miRDeep2's forms count. */
export async function namingOfFile(path: string): Promise<Naming> {
  const reads: NamedBases[] = [];
  const name = new CountedName();
  const take = (read: Read): void => {
    const isOwnForm = !name.parse(read.name.bytes, 0, read.name.length) || name.hasCount;
    if (isOwnForm || read.qualities.length > 0 || reads.length === JUDGED_READS) throw new Error('these are enough');
    reads.push({ name: read.name.toString(), bases: read.bases.toString() });
  };
  // Whoever reads the file meets any fault again.
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) await forEachRead({ path }, take).catch(() => {});
  return namingOf(reads);
}

/** Reads a collapsed FASTA file, or any other file of reads. The read's id is `read.name.bytes[0..name.idEnd)`. */
export async function forEachCountedRead(
  source: string | ReadFile,
  listener: (read: Read, name: CountedName, position: ReadPosition) => void,
  beforeReading?: () => Promise<void>,
): Promise<void> {
  const file = typeof source === 'string' ? { path: source } : source;
  const name = new CountedName((await namingOfFile(file.path)).scheme);
  const onRead = (read: Read, position: ReadPosition): void => {
    if (!name.parseRead(read.name.bytes, 0, read.name.length, read.qualities.length > 0))
      throw position.error(`the name "${printable(read.name.toString())}" has no count from 1 to ${MOST_COUNT}`);
    listener(read, name, position);
  };
  await forEachRead(file, onRead, beforeReading);
}

/** The same for the first reads only. A fault in the file ends them; whoever reads all of it says where that is. */
export async function forFirstCountedReads(
  source: string | ReadFile,
  count: number,
  listener: (read: Read, name: CountedName) => void,
): Promise<void> {
  let taken = 0;
  await forEachCountedRead(source, (read, name) => {
    listener(read, name);
    if (++taken >= count) throw new Error('these are enough');
  }).catch(() => {});
}
