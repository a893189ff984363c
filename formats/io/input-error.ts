/** A fault in a file that the user gave. The message names file, line and cause. */
export class InputError extends Error {
  override readonly name = 'InputError';

  constructor(
    readonly file: string,
    readonly line: number | undefined,
    readonly reason: string,
  ) {
    super(`${file}${line === undefined ? '' : `:${line}`}: ${reason}`);
  }
}

const BYTE_NAMES: Readonly<Record<number, string | undefined>> = {
  9: 'a tab',
  13: 'a carriage return',
  160: 'a no-break space',
};

/** One byte of a file, fit to show in a message. */
export function showByte(byte: number): string {
  if (byte >= 32 && byte < 127) return `"${String.fromCharCode(byte)}"`;
  return BYTE_NAMES[byte] ?? `byte ${byte}`;
}
