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

/** One byte of a file, fit to show in a message. */
export function showByte(byte: number): string {
  return byte >= 32 && byte < 127 ? `"${String.fromCharCode(byte)}"` : `byte ${byte}`;
}
