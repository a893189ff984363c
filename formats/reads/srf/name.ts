const LETTERS = 'abcdefghijklmnopqrstuvwxyz0123456789';
const DIGITS: Readonly<Record<string, string | undefined>> = {
  o: '01234567',
  d: '0123456789',
  x: '0123456789abcdef',
  X: '0123456789ABCDEF',
  j: LETTERS,
  J: LETTERS.toUpperCase(),
};

/**
 * A read's name in an SRF archive is its header's prefix and its own suffix. A prefix with codes such as `%3.12X`
 * (least width, bits, kind) instead spells out the suffix's bits, the highest first.
 */
export function srfName(prefix: string, suffix: Buffer): string {
  if (!prefix.includes('%')) return prefix + suffix.toString();
  let bit = 0;
  const take = (count: number): number => {
    if (count > 48 || bit + count > 8 * suffix.length) throw new Error('its name is shorter than its header says');
    let value = 0;
    for (const end = bit + count; bit < end; bit++) value = 2 * value + ((suffix[bit >> 3] >> (7 - (bit & 7))) & 1);
    return value;
  };
  return prefix.replace(/%(\d{0,2})(?:\.(\d+))?(.?)/gs, (code, width: string, bits = '0', kind: string) => {
    const digits = DIGITS[kind];
    if (digits) return spelled(take(Number(bits)), digits).padStart(Number(width), digits[0]);
    if (kind === '%') return kind;
    if (kind !== 'c' && kind !== 's') throw new Error(`its header has the unknown name code ${code}`);
    const size = Number(bits) || 8;
    const count = kind === 'c' ? 1 : Math.floor((8 * suffix.length - bit) / size);
    return String.fromCharCode(...Array.from({ length: count }, () => take(size)));
  });
}

function spelled(value: number, digits: string): string {
  const higher = Math.floor(value / digits.length);
  return (higher > 0 ? spelled(higher, digits) : '') + digits[value % digits.length];
}
