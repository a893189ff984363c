// Gzip in blocks of under 64 KB that each state their size, so that a reader can seek.
import { crc32, deflateRawSync } from 'node:zlib';
import { ByteBuffer } from './byte-buffer.js';
import type { FileWriter } from './file-writer.js';

/** Small enough to fit a block even if it does not compress. */
const BLOCK_BYTES = 0xff00;
const BLOCK_HEADER = Buffer.from('1f8b08040000000000ff060042430200', 'hex');

export class BgzfWriter {
  readonly #block = new ByteBuffer(BLOCK_BYTES);
  #fileOffset = 0;

  constructor(private readonly file: FileWriter) {}

  /** Of the next byte: its block's offset in the file, times 65,536, plus its offset in the block. Exact below 128 GB. */
  get virtualOffset(): number {
    return this.#fileOffset * 65536 + this.#block.length;
  }

  write(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start; at < end;) {
      const until = Math.min(end, at + BLOCK_BYTES - this.#block.length);
      this.#block.span(bytes, at, until);
      at = until;
      if (this.#block.length === BLOCK_BYTES) this.#endBlock();
    }
  }

  /** An empty block marks the end. */
  finish(): void {
    if (this.#block.length > 0) this.#endBlock();
    this.#endBlock();
  }

  #endBlock(): void {
    const { file } = this;
    const plain = this.#block.view();
    const packed = deflateRawSync(plain, { level: 4 });
    const size = BLOCK_HEADER.length + 2 + packed.length + 8;
    file.span(BLOCK_HEADER, 0, BLOCK_HEADER.length);
    file.integer(size - 1, 2);
    file.span(packed, 0, packed.length);
    file.integer(crc32(plain), 4);
    file.integer(plain.length, 4);
    file.flushIfFull();
    this.#fileOffset += size;
    this.#block.length = 0;
  }
}
