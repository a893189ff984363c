// BGZF: gzip in blocks of under 64 KB that each state their size, so that a reader can seek. Any gzip reader takes it.
// Blocks know nothing of each other, so pieces that were compressed at other times or by other threads can be joined.
import { crc32 } from 'node:zlib';
import type { ByteBuffer } from '../byte-buffer.js';
import { copyShared, Deflater, MOST_DEFLATED_BYTES, type Effort } from './deflate.js';

/** Before compression. */
export const BGZF_BLOCK_BYTES = MOST_DEFLATED_BYTES;
/** The empty block with which a file ends. */
export const BGZF_END = Buffer.from('1f8b08040000000000ff0600424302001b0003000000000000000000', 'hex');
/** Up to the block's size. */
const HEADER_BYTES = 16;
const FRAME_BYTES = HEADER_BYTES + 2 + 8;

let deflater: Deflater | undefined;

/** Appends any number of bytes to `out`, compressed. It keeps no state, so one thread can serve any number of files. */
export function appendBgzf(out: ByteBuffer, plain: Uint8Array, effort: Effort = 'quick'): void {
  deflater ??= Deflater.withKernel() ?? Deflater.plain();
  for (let start = 0; start < plain.length; start += BGZF_BLOCK_BYTES) {
    const block = plain.subarray(start, start + BGZF_BLOCK_BYTES);
    const packed = deflater.deflate(block, effort);
    out.span(BGZF_END, 0, HEADER_BYTES);
    out.integer(FRAME_BYTES + packed.length - 1, 2);
    copyShared(packed, out.reserve(packed.length), out.length);
    out.length += packed.length;
    out.integer(crc32(block), 4);
    out.integer(block.length, 4);
  }
}
