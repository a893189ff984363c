import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import type { Aligner } from './aligner.js';
import { ReadBatch } from './read-batch.js';

/** Reads that are searched together, as the lines of a `ReadBatch`. They may come from several files. */
export interface Chunk {
  readonly lines: Uint8Array;
  /** How many reads each file gave. */
  readonly counts: readonly number[];
  readonly outputsPerFile: number;
  /** Memory for the outputs. Fresh pages cost as much as filling them, so buffers go round and round. */
  readonly spare: ArrayBuffer[];
}

export interface AlignedChunk {
  /** By file, then by kind of output. */
  readonly outputs: Uint8Array[][];
  readonly unsearched: number;
  /** The memory of the chunk's lines. */
  readonly spent: ArrayBuffer;
}

export function alignChunk(aligner: Aligner, { lines, counts, outputsPerFile, spare }: Chunk): AlignedChunk {
  const total = counts.reduce((sum, count) => sum + count, 0);
  const write = aligner(new ReadBatch(Buffer.from(lines.buffer, lines.byteOffset, lines.length), total));
  let [read, unsearched] = [0, 0];
  const outputs = counts.map((count) => {
    const buffers = Array.from({ length: outputsPerFile }, () => new ByteBuffer(spare.pop() ?? 128 * count));
    for (const end = read + count; read < end; read++) if (!write(read, buffers)) unsearched++;
    return buffers.map((buffer) => buffer.view());
  });
  return { outputs, unsearched, spent: lines.buffer as ArrayBuffer };
}
