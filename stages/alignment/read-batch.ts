import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';

export interface ScaledBlock {
  readonly reads: ReadBlock;
  /** Undefined if the reads have no qualities, or if the search does not use them. */
  readonly scale?: QualityScale;
}

/** The reads that are searched together: one block, or many where the genome is indexed anew for each batch. */
export class ReadBatch {
  readonly count: number;
  /** The letters of all the reads, end to end. */
  readonly bytes: Buffer;
  readonly #starts: Uint32Array;
  #scores: Uint8Array | undefined;

  constructor(private readonly blocks: readonly ScaledBlock[]) {
    this.count = blocks.reduce((sum, { reads }) => sum + reads.count, 0);
    const parts = blocks.map(({ reads: { bases, starts, count } }) =>
      Buffer.from(bases.buffer, bases.byteOffset, starts[count]),
    );
    this.bytes = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    this.#starts = parts.length === 1 ? blocks[0].reads.starts : joinedStarts(blocks, this.count);
  }

  basesStart(read: number): number {
    return this.#starts[read] | 0;
  }

  length(read: number): number {
    return (this.#starts[read + 1] - this.#starts[read]) | 0;
  }

  /** The Phred score of each letter of `bytes`; 40 where the scale is not known. */
  phredScores(): Uint8Array {
    if (this.#scores) return this.#scores;
    const scores = new Uint8Array(this.bytes.length);
    let at = 0;
    for (const { reads, scale } of this.blocks) {
      const table = scale ? scoreTable(scale, 'phred33') : new Int16Array(256).fill(40);
      translate(reads.qualities, table, scores.subarray(at, (at += reads.starts[reads.count])));
    }
    return (this.#scores = scores);
  }
}

function translate(characters: Uint8Array, table: Int16Array, scores: Uint8Array): void {
  for (let at = 0, end = scores.length | 0; at < end; at++) scores[at] = table[characters[at]];
}

function joinedStarts(blocks: readonly ScaledBlock[], count: number): Uint32Array {
  const starts = new Uint32Array(count + 1);
  let next = 0;
  for (const { reads } of blocks) {
    const before = starts[next];
    for (let read = 1; read <= reads.count; read++) starts[++next] = before + reads.starts[read];
  }
  return starts;
}
