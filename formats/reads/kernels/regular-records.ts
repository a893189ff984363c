// AssemblyScript. Copies qseq lines or FASTQ records into columns, and stops before the first that is in any way unusual.
// `qseq.ts` and `fastq.ts` read everything, and give the errors; `regular-records.ts` lays out the memory.
// Loads and stores may run up to 16 bytes past their end.

const TAB: u8 = 9;
const NEWLINE: u8 = 10;
const MOST_READ_BASES: usize = 10_000;
const RUN_WIDTH: usize = 4;
/** Of 32 bits each: where name and bases end, the lengths of machine, run and index, tile, x, y and the pass flag. */
const FACTS_SIZE: usize = 36;
/** See `FACT`. */
const NO_FLAG: u32 = 2;
const NO_PLACE: u32 = 4;
const UNUSUAL_PLACE: u32 = 8;

let facts: usize, names: usize, bases: usize, qualities: usize;
let requiredLength: i32, lowestAllowed: u8;
let nameEnd: usize, basesEnd: usize;
let least: v128, most: v128;
/** Where the records that were taken end, and the range of their quality characters. */
export let taken: usize, lowest: u32, highest: u32;
/** Set by `readNumber`. */
let number: i32;

export function setColumns(factsAt: usize, namesAt: usize, basesAt: usize, qualitiesAt: usize): void {
  facts = factsAt;
  names = namesAt;
  bases = basesAt;
  qualities = qualitiesAt;
}

/** `length` is -1 if reads may have any. A newline must lie at `end`. Gives the number of records. */
export function take(isQseq: bool, start: usize, end: usize, mostReads: u32, length: i32, lowestCharacter: u8): u32 {
  requiredLength = length;
  lowestAllowed = lowestCharacter;
  nameEnd = basesEnd = 0;
  least = i8x16.splat(-1);
  most = i8x16.splat(0);
  let count: u32 = 0;
  for (; count < mostReads && start < end; count++) {
    const record = facts + <usize>count * FACTS_SIZE;
    const next = isQseq ? takeQseq(start, end, record) : takeFastq(start, end, record);
    if (next === 0) break;
    store<u32>(record, <u32>nameEnd);
    store<u32>(record, <u32>basesEnd, 4);
    start = next;
  }
  taken = start;
  lowest = 255;
  highest = 0;
  v128.store(names + nameEnd, least);
  v128.store(names + nameEnd, most, 16);
  for (let lane: usize = 0; lane < 16; lane++) {
    lowest = min<u32>(lowest, load<u8>(names + nameEnd + lane));
    highest = max<u32>(highest, load<u8>(names + nameEnd + lane, 16));
  }
  return count;
}

/** Gives the start of the next record, or 0. */
function takeQseq(start: usize, end: usize, record: usize): usize {
  const machineEnd = copyField(start, names + nameEnd);
  if (load<u8>(machineEnd) !== TAB) return 0;
  let to = names + nameEnd + (machineEnd - start);
  const runEnd = copyField(machineEnd + 1, to);
  if (load<u8>(runEnd) !== TAB) return 0;
  const runLength = runEnd - machineEnd - 1;
  // `_0000`, and then the run over its right end.
  store<u64>(to, 0x303030305f);
  to += 1 + max(RUN_WIDTH, runLength);
  copyField(machineEnd + 1, to - runLength);

  let at = runEnd;
  for (let field: usize = 0; field < 4; field++) {
    const fieldEnd = readNumber(at + 1);
    if (fieldEnd === 0) return 0;
    v128.store(to, v128.load(at));
    store<u8>(to, 58);
    to += fieldEnd - at;
    at = fieldEnd;
    // The lane lands where the index's length goes later.
    store<i32>(record + 4 * field, number, 16);
  }
  store<u16>(to, 0x3023);
  const indexEnd = fieldEndFrom(at + 1);
  if (load<u8>(indexEnd) !== TAB) return 0;
  const indexLength = indexEnd - at - 1;
  if (indexLength > 0) copyField(at + 1, to + 1);
  to += 1 + max(<usize>1, indexLength);
  store<u8>(to, 47);
  const readEnd = copyField(indexEnd + 1, to + 1);
  if (load<u8>(readEnd) !== TAB) return 0;
  to += readEnd - indexEnd;

  const length = copyBases(readEnd + 1);
  const flag = readEnd + 2 * length + 3;
  if (length === 0 || flag + 1 >= end || load<u8>(readEnd + 1 + length) !== TAB) return 0;
  if (load<u8>(flag - 1) !== TAB || (load<u16>(flag) & ~1) !== 0x0a30) return 0;
  if (!copyQualities(readEnd + length + 2, length)) return 0;
  store<u32>(record, <u32>(machineEnd - start), 8);
  store<u32>(record, <u32>runLength, 12);
  store<u32>(record, <u32>indexLength, 16);
  store<u32>(record, load<u8>(flag) & 1, 32);
  nameEnd = to - names;
  return flag + 2;
}

function takeFastq(start: usize, end: usize, record: usize): usize {
  if (load<u8>(start) !== 64) return 0;
  const headerEnd = copyField(start + 1, names + nameEnd);
  if (headerEnd >= end || load<u8>(headerEnd) !== NEWLINE || load<u8>(headerEnd - 1) <= 32) return 0;
  const length = copyBases(headerEnd + 1);
  if (length === 0 || headerEnd + length + 2 >= end || load<u16>(headerEnd + 1 + length) !== 0x2b0a) return 0;
  const plusEnd = fieldEndFrom(headerEnd + length + 2);
  const last = plusEnd + 1 + length;
  if (last >= end || load<u8>(plusEnd) !== NEWLINE || load<u8>(last) !== NEWLINE) return 0;
  if (!copyQualities(plusEnd + 1, length)) return 0;
  store<i32>(record, -1, 8);
  store<u64>(record, 0, 12);
  store<u32>(record, flagAndPlace(start + 1, headerEnd, record), 32);
  nameEnd += headerEnd - start - 1;
  return last + 1;
}

/** Stores the place that a name gives, as `interpretNameAt` would find it, and gives the pass flag. */
function flagAndPlace(start: usize, nameEnd: usize, record: usize): u32 {
  let end = placeEndFrom(start);
  const hasFlag = end + 4 < nameEnd && load<u8>(end) === 32 && load<u8>(end, 2) === 58 && load<u8>(end, 4) === 58;
  const letter = hasFlag ? load<u8>(end, 3) : 0;
  const flag: u32 = letter === 78 ? 1 : letter === 89 ? 0 : NO_FLAG;
  // The `@` before the name ends any number.
  for (let field: i32 = 3; field >= 0; field--) {
    let at = end - 1;
    let value = 0;
    for (let power = 1, digit: u32; (digit = <u32>load<u8>(at) - 48) <= 9; at--, power *= 10) value += digit * power;
    if (end - at > 10 || load<u8>(at) === 45) return UNUSUAL_PLACE;
    if (at === end - 1 || (load<u8>(at) !== 58 && load<u8>(at) !== 95)) return flag | NO_PLACE;
    if (field > 0) store<i32>(record + 4 * field, value, 16);
    end = at;
  }
  return flag;
}

/** At the first space, `#` or `/`, or the end of the line. */
function placeEndFrom(at: usize): usize {
  while (true) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(35)), i8x16.eq(bytes, i8x16.splat(47)));
    const stops = i8x16.bitmask(v128.or(marks, i8x16.le_u(bytes, i8x16.splat(32))));
    if (stops !== 0) return at + ctz(stops);
    at += 16;
  }
}

/** A bit for each tab, newline or other control character up to the carriage return. */
function stopsIn(bytes: v128): i32 {
  return i8x16.bitmask(i8x16.le_u(bytes, i8x16.splat(13)));
}

function fieldEndFrom(at: usize): usize {
  let stops: i32;
  while ((stops = inline.always(stopsIn(v128.load(at)))) === 0) at += 16;
  return at + ctz(stops);
}

function copyField(at: usize, to: usize): usize {
  while (true) {
    const bytes = v128.load(at);
    v128.store(to, bytes);
    const stops = inline.always(stopsIn(bytes));
    if (stops !== 0) return at + ctz(stops);
    at += 16;
    to += 16;
  }
}

/** Up to nine digits, perhaps after a minus sign, and a tab. Gives the place of the tab, or 0. */
function readNumber(at: usize): usize {
  const isNegative = load<u8>(at) === 45;
  if (isNegative) at++;
  const first = at;
  let value = 0;
  for (let digit: u32; (digit = <u32>load<u8>(at) - 48) <= 9; at++) value = 10 * value + digit;
  number = isNegative ? -value : value;
  return at - first - 1 < 9 && load<u8>(at) === TAB ? at : 0;
}

/** Copies A, C, G, T, N and dots, which become Ns. Gives their number; 0 if the read may not have that length. */
function copyBases(start: usize): usize {
  // The letter that has each value in its low four bits. A dot shares N's.
  const letters = i8x16(-1, 65, -1, 67, 84, -1, -1, 71, -1, -1, -1, -1, -1, -1, 78, -1);
  for (let length: usize = 0; ; length += 16) {
    const bytes = v128.load(start + length);
    const called = i8x16.swizzle(letters, v128.and(bytes, i8x16.splat(15)));
    v128.store(bases + basesEnd + length, called);
    const others = ~i8x16.bitmask(v128.or(i8x16.eq(bytes, called), i8x16.eq(bytes, i8x16.splat(46)))) & 0xffff;
    if (others === 0) continue;
    length += ctz(others);
    return length > MOST_READ_BASES || (requiredLength >= 0 && <i32>length !== requiredLength) ? 0 : length;
  }
}

/** The last check of a record: if it passes, the read's bases and qualities are kept. */
function copyQualities(start: usize, length: usize): bool {
  const lanes = i8x16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
  let low = least;
  let high = most;
  for (let done: usize = 0; done < length; done += 16) {
    const bytes = v128.load(start + done);
    v128.store(qualities + basesEnd + done, bytes);
    const beyond = i8x16.ge_u(lanes, i8x16.splat(<i8>min<usize>(16, length - done)));
    low = i8x16.min_u(low, v128.or(bytes, beyond));
    high = i8x16.max_u(high, v128.andnot(bytes, beyond));
  }
  if (v128.any_true(v128.or(i8x16.lt_u(low, i8x16.splat(lowestAllowed)), i8x16.gt_u(high, i8x16.splat(126)))))
    return false;
  least = low;
  most = high;
  basesEnd += length;
  return true;
}
