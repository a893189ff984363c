import type { Read } from './read.js';

const [COLON, UNDERSCORE, HASH, SLASH, MINUS] = [58, 95, 35, 47, 45];
const numbers = new Float64Array(4);

/**
 * Takes a read's place and pass flag from its name, in any of the vendor's forms: `M_7_1_12_310_77`,
 * `M_7_FC:1:12:310:77/1`, `M:1:12:310:77#0/1` or `M:7:FC:1:12:310:77 1:N:0:ACGT`.
 */
export function interpretName(read: Read): void {
  const { bytes, length } = read.name;
  let end = 0;
  while (end < length && bytes[end] > 32 && bytes[end] !== HASH && bytes[end] !== SLASH) end++;
  // In ` 1:Y:`, Y says that the read was filtered out.
  const hasFlag = end + 4 < length && bytes[end] === 32 && bytes[end + 2] === COLON && bytes[end + 4] === COLON;
  const flag = hasFlag ? bytes[end + 3] : 0;
  read.passed = flag === 78 ? true : flag === 89 ? false : undefined;

  for (let field = 3; field >= 0; field--) {
    let [at, value] = [end - 1, 0];
    for (let power = 1; at >= 0 && bytes[at] >= 48 && bytes[at] <= 57; power *= 10) value += (bytes[at--] - 48) * power;
    const hasDigits = at < end - 1;
    if (at >= 0 && bytes[at] === MINUS) [at, value] = [at - 1, -value];
    if (!hasDigits || at < 0 || (bytes[at] !== COLON && bytes[at] !== UNDERSCORE)) {
      numbers.fill(NaN);
      break;
    }
    numbers[field] = value;
    end = at;
  }
  read.lane = numbers[0];
  read.tile = numbers[1];
  read.x = numbers[2];
  read.y = numbers[3];
}

/** Where the part of a name that mates share ends: before any comment, and before `/1` or `/2`. */
export function sharedNameEnd(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] > 32) at++;
  return at - start > 2 && bytes[at - 2] === SLASH ? at - 2 : at;
}
