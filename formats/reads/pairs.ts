// How mates are known by their names, and how one is taken from a file in which they take turns.
import { ByteBuffer } from '../io/byte-buffer.js';
import { headOf } from '../io/decompress.js';
import { InputError } from '../io/input-error.js';
import type { LineReader } from '../io/line-reader.js';
import { sharedNameEnd } from './read-name.js';
import type { Read, ReadPosition } from './read.js';
import { FACT, type RegularRecords } from './regular-records.js';

const [DOT, UNDERSCORE, ONE, TWO] = Buffer.from('._12');

/** The names must agree, but for a last digit that is 1 in one and 2 in the other, as in `SRR1.7.1`. */
export function areMates(
  first: Uint8Array,
  start: number,
  end: number,
  second: Uint8Array,
  mateStart: number,
  mateEnd: number,
): boolean {
  const length = sharedNameEnd(first, start, end) - start;
  if (length !== sharedNameEnd(second, mateStart, mateEnd) - mateStart) return false;
  let same = 0;
  while (same < length && first[start + same] === second[mateStart + same]) same++;
  if (same === length) return true;
  return same === length - 1 && endsInMate(first, start, end, ONE) && endsInMate(second, mateStart, mateEnd, TWO);
}

function endsInMate(names: Uint8Array, start: number, nameEnd: number, digit: number): boolean {
  let end = start;
  while (end < nameEnd && names[end] > 32) end++;
  return end - start >= 2 && (names[end - 2] === DOT || names[end - 2] === UNDERSCORE) && names[end - 1] === digit;
}

/** True for the usual FASTQ file, whose first two reads are not mates. Quick enough for every plan of a build. */
export function isPlainlyUnpaired(path: string): boolean {
  const head = headOf(path, 2048).toString('latin1', 0, 4096);
  const [, ...names] = /^@(.*)\n[A-Z.]+\n\+.*\n.*\n@(.*)\n/.exec(head) ?? [];
  const [first, second] = names.map((name) => Buffer.from(name));
  return names.length > 0 && !areMates(first, 0, first.length, second, 0, second.length);
}

/** Whether the names of a file's first reads are those of mates that take turns. */
export function takeTurns(names: readonly string[], hasQualities: boolean): boolean {
  const bytes = names.map((name) => Buffer.from(name));
  const isMateOfNext = (at: number): boolean =>
    areMates(bytes[at], 0, bytes[at].length, bytes[at + 1], 0, bytes[at + 1].length);
  if (names.length < 2 || !names.slice(1).every((_, at) => isMateOfNext(at) === (at % 2 === 0))) return false;
  const [first, second] = names.map((name) => /^\S*\/(\d)(?:\s|$)|^\S+\s(\d):[YN]:/.exec(name)?.slice(1).find(Boolean));
  // Without such marks, `a_1` and `a_2` may as well be two sequences of a list.
  return first && second ? first < second : hasQualities && names.length >= 4;
}

/** Takes the first or the second read of each pair, and checks that they are pairs. */
export class MatePicker {
  /** The name of a first read whose mate is yet to come. */
  readonly #waiting = new ByteBuffer();
  #isWaiting = false;

  constructor(private readonly mate: 1 | 2) {}

  takes(read: Read, position: ReadPosition): boolean {
    if (read.mate) return read.mate === this.mate;
    return this.#takesNamed(read.name.bytes, 0, read.name.length, position.path, position.number);
  }

  /** Moves the wanted records to the front of the same arrays. */
  thin(records: RegularRecords, lines: LineReader, linesPerRecord: number): RegularRecords {
    const { facts, names, bases, qualities } = records;
    let count = 0;
    let nameEnd = 0;
    let basesEnd = 0;
    for (let read = 0, name = 0, start = 0; read < records.count; read++) {
      const nextName = facts[FACT.size * read + FACT.nameEnd];
      const nextStart = facts[FACT.size * read + FACT.basesEnd];
      const line = lines.number - linesPerRecord * (records.count - 1 - read);
      if (this.#takesNamed(names, name, nextName, lines.path, line)) {
        const kept = FACT.size * count++;
        names.copyWithin(nameEnd, name, nextName);
        bases.copyWithin(basesEnd, start, nextStart);
        qualities.copyWithin(basesEnd, start, nextStart);
        facts.copyWithin(kept, FACT.size * read, FACT.size * (read + 1));
        facts[kept + FACT.nameEnd] = nameEnd += nextName - name;
        facts[kept + FACT.basesEnd] = basesEnd += nextStart - start;
      }
      name = nextName;
      start = nextStart;
    }
    return {
      ...records,
      count,
      facts: facts.subarray(0, FACT.size * count),
      names: names.subarray(0, nameEnd),
      bases: bases.subarray(0, basesEnd),
      qualities: qualities.subarray(0, basesEnd),
    };
  }

  finish(path: string): void {
    if (this.#isWaiting)
      throw new InputError(path, undefined, `the last read, ${this.#waitingName()}, has no mate; ${ADVICE}`);
  }

  #takesNamed(names: Buffer, start: number, end: number, path: string, line: number): boolean {
    const waiting = this.#waiting;
    if (!this.#isWaiting) {
      waiting.length = 0;
      waiting.span(names, start, end);
    } else if (!areMates(waiting.bytes, 0, waiting.length, names, start, end)) {
      const name = names.toString('utf8', start, end).split(/\s/, 1)[0];
      throw new InputError(path, line, `${name} is not the mate of ${this.#waitingName()} before it; ${ADVICE}`);
    }
    this.#isWaiting = !this.#isWaiting;
    return this.#isWaiting === (this.mate === 1);
  }

  #waitingName(): string {
    return this.#waiting.toString().split(/\s/, 1)[0];
  }
}

const ADVICE =
  'an interleaved file must hold only whole pairs. To take each read alone, set INTERLEAVED no, or give --interleaved no';
