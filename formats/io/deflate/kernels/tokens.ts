// AssemblyScript. `tokens.ts` describes the tokens and the memory, and states each function plainly.
// Loads may reach 32 bytes past the input, and stores 32 past the tokens or the output.

const PLACES: usize = 0x10100;
const TOKENS: usize = 0x19000;
const COUNTS: usize = 0x3a000;
const CODES: usize = 0x4b000;
const OUTPUT: usize = 0x5c000;

const FIRST_LENGTH: u32 = 257;
const FIRST_DISTANCE: u32 = 288;
const PLAIN_BITS: u32 = 320;
const LONGEST_MATCH: usize = 257;
const FARTHEST_MATCH: usize = 32768;
const HASH_BITS = 14;

function slotOf(word: u64): usize {
  return (<usize>((word * 0x9e3779b1001a2b3d) >> (64 - HASH_BITS))) << 1;
}

function commonLength(from: usize, at: usize, most: usize): usize {
  let length: usize = 0;
  do {
    const differing = i8x16.bitmask(i8x16.ne(v128.load(from + length), v128.load(at + length)));
    if (differing) return min(length + ctz(differing), most);
    length += 16;
  } while (length < most);
  return most;
}

function addLiterals(from: usize, to: usize, out: usize): usize {
  const end = out + 2 * (to - from);
  do {
    v128.store(out, v128.load8x8_u(from));
    v128.store(out, v128.load8x8_u(from, 8), 16);
    from += 16;
    out += 32;
  } while (from < to);
  return end;
}

function addRange(out: usize, first: u32, value: u32, leadingBits: u32): void {
  const extraBits = 31 - leadingBits - clz(value | (1 << leadingBits));
  store<u16>(out, first + (extraBits << leadingBits) + (value >> extraBits));
  store<u16>(out, PLAIN_BITS + ((1 << extraBits) | (value & ((1 << extraBits) - 1))), 2);
}

export function tokenize(size: usize, isThorough: bool): usize {
  return isThorough ? inline.always(findMatches(size, true)) : inline.always(findMatches(size, false));
}

function findMatches(size: usize, isThorough: bool): usize {
  const mask: u64 = isThorough ? 0x00ffffffffffffff : 0xffffffffffffffff;
  memory.fill(PLACES, 0, 2 << HASH_BITS);
  let out = TOKENS;
  let done: usize = 0;
  for (let at: usize = 1; at + 8 <= size;) {
    const word = load<u64>(at) & mask;
    const slot = inline.always(slotOf(word));
    let from = <usize>load<u16>(slot, PLACES);
    store<u16>(slot, at, PLACES);
    if ((load<u64>(from) & mask) !== word || at - from > FARTHEST_MATCH) {
      at += 1 + min<usize>((at - done) >> (isThorough ? 4 : 3), 2);
      continue;
    }
    const found = at;
    let length = inline.always(commonLength(from, at, min(LONGEST_MATCH, size - at)));
    const tail = at + length - 6;
    if (isThorough && tail + 8 <= size) {
      const distance = tail - load<u16>(inline.always(slotOf(load<u64>(tail) & mask)), PLACES);
      if (distance <= min(at, FARTHEST_MATCH)) {
        const other = inline.always(commonLength(at + 2 - distance, at + 2, min(LONGEST_MATCH, size - at) - 2));
        if (other >= length) {
          at += 2;
          from = at - distance;
          length = other;
        }
      }
    }
    for (; at > done && from > 0 && length < LONGEST_MATCH && load<u8>(at - 1) === load<u8>(from - 1); length++) {
      at--;
      from--;
    }
    out = inline.always(addLiterals(done, at, out));
    inline.always(addRange(out, FIRST_LENGTH, <u32>length - 3, 2));
    inline.always(addRange(out + 4, FIRST_DISTANCE, <u32>(at - from) - 1, 1));
    out += 8;
    done = at += length;
    for (let inner = found + 1; inner < done; inner += isThorough ? 2 : 3)
      store<u16>(inline.always(slotOf(load<u64>(inner) & mask)), inner, PLACES);
  }
  return (addLiterals(done, size, out) - TOKENS) >> 1;
}

function countToken(at: usize): void {
  const token = (<usize>load<u16>(at, TOKENS)) << 2;
  store<u32>(token, load<u32>(token, COUNTS) + 1, COUNTS);
}

export function count(tokens: usize): void {
  for (let at: usize = 0; at < 2 * tokens; at += 8) {
    inline.always(countToken(at));
    inline.always(countToken(at + 2));
    inline.always(countToken(at + 4));
    inline.always(countToken(at + 6));
  }
}

export function encode(first: isize, end: isize): usize {
  let out = OUTPUT;
  let bits: u64 = 0;
  let held: u64 = 0;
  for (let at = TOKENS + 2 * first; at < TOKENS + 2 * end; at += 8) {
    // Four codes of 14 bits fit beside the 7 bits that may be left over.
    let token = (<usize>load<u16>(at)) << 2;
    bits |= (<u64>load<u16>(token, CODES)) << held;
    held += load<u8>(token, CODES + 2);
    token = (<usize>load<u16>(at, 2)) << 2;
    bits |= (<u64>load<u16>(token, CODES)) << held;
    held += load<u8>(token, CODES + 2);
    token = (<usize>load<u16>(at, 4)) << 2;
    bits |= (<u64>load<u16>(token, CODES)) << held;
    held += load<u8>(token, CODES + 2);
    token = (<usize>load<u16>(at, 6)) << 2;
    bits |= (<u64>load<u16>(token, CODES)) << held;
    held += load<u8>(token, CODES + 2);
    store<u64>(out, bits);
    out += (<usize>held) >> 3;
    bits >>= held & 56;
    held &= 7;
  }
  return out - OUTPUT + <usize>(held > 0);
}
