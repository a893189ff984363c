import { randomUUID } from 'node:crypto';
import { closeSync, mkdirSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';

/** Room on disk for what outgrows memory. The file has no name, so not even a killed process leaves it behind. */
export class ScratchFile {
  size = 0;
  readonly descriptor: number;

  constructor(folder: string) {
    mkdirSync(folder, { recursive: true });
    const path = join(folder, `.gerald-scratch-${randomUUID()}`);
    this.descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  append(array: ArrayBufferView): void {
    writeAt(this.descriptor, array, this.size);
    this.size += array.byteLength;
  }

  /** Fills the array from this offset. */
  read(array: ArrayBufferView, offset: number): void {
    readAt(this.descriptor, array, offset);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export function writeAt(descriptor: number, array: ArrayBufferView, offset: number): void {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + done);
}

export function readAt(descriptor: number, array: ArrayBufferView, offset: number): void {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  for (let done = 0; done < bytes.length;) {
    const count = readSync(descriptor, bytes, done, bytes.length - done, offset + done);
    if (count === 0) throw new Error('a scratch file on disk is truncated');
    done += count;
  }
}
