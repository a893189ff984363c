// The compressed FASTQ of a stretch of a tile, for every library at once. Stretches are a team's pieces of work.
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { appendBgzf, BGZF_BLOCK_BYTES } from '../../formats/io/deflate/bgzf.js';
import type { Effort } from '../../formats/io/deflate/deflate.js';
import type { SplitCounts } from './counts.js';
import type { LoadedTile } from './load-tile.js';
import type { LanePlan } from './model.js';
import { namePrefix, SPELLING_SLACK, type RecordMaker } from './records.js';
import { Splitter, type RecordSink } from './splitter.js';
import { Transposer } from './transpose.js';

const AT_SIGN = 64;
const LINE_FEED = 10;
const PLUS = 43;
/** More than a record of the longest read takes. */
const RECORD_ROOM = 1 << 14;

export interface PrintingJob {
  /** As JSON, which tells a thread at once whether it has seen the plan before. */
  readonly plan: string;
  readonly tileNumber: number;
  readonly tile: LoadedTile;
  /** Clusters in a piece. */
  readonly stretch: number;
  readonly effort: Effort;
}

export interface PrintedStretch {
  readonly bytes: Uint8Array;
  /** Three numbers for each run of `bytes`: its library, its part, and where it ends. */
  readonly runs: number[];
  readonly counts: Partial<SplitCounts>;
}

/** The more libraries, the longer, so that each still has enough reads to compress well. It is even. */
export function stretchFor(libraries: number): number {
  return libraries <= 32 ? 1 << 13 : libraries <= 128 ? 1 << 14 : libraries <= 512 ? 1 << 15 : 1 << 16;
}

class FastqSink implements RecordSink {
  readonly packed = new ByteBuffer(1 << 20);
  runs: number[] = [];
  prefix: Uint8Array = new Uint8Array(0);
  effort: Effort = 'quick';
  readonly #text = new ByteBuffer(BGZF_BLOCK_BYTES + 2 * RECORD_ROOM);
  readonly #view = new DataView(this.#text.bytes.buffer);
  #sampleNumber = 0;

  constructor(readonly plan: LanePlan) {}

  begin(library: number, part: number): boolean {
    this.runs.push(library, part);
    this.#sampleNumber = this.plan.libraries[library].number;
    return true;
  }

  add(maker: RecordMaker, cluster: number): void {
    const text = this.#text;
    const { bytes } = text;
    const { length } = maker;
    bytes[text.length++] = AT_SIGN;
    maker.name(text, this.prefix, cluster, this.#sampleNumber);
    bytes[text.length++] = LINE_FEED;
    const middle = text.length + length;
    maker.spell(this.#view, text.length, this.#view, middle + SPELLING_SLACK);
    bytes[middle] = bytes[middle + 2] = bytes[middle + 3 + length] = LINE_FEED;
    bytes[middle + 1] = PLUS;
    text.length = middle + 4 + length;
    if (text.length < BGZF_BLOCK_BYTES) return;
    appendBgzf(this.packed, bytes.subarray(0, BGZF_BLOCK_BYTES), this.effort);
    bytes.copyWithin(0, BGZF_BLOCK_BYTES, text.length);
    text.length -= BGZF_BLOCK_BYTES;
  }

  end(): void {
    appendBgzf(this.packed, this.#text.view(), this.effort);
    this.#text.length = 0;
    this.runs.push(this.packed.length);
  }
}

const transposer = new Transposer();
let current: { plan: string; splitter: Splitter; sink: FastqSink } | undefined;

export function printStretches({
  plan,
  tileNumber,
  tile,
  stretch,
  effort,
}: PrintingJob): (piece: number) => PrintedStretch {
  if (current?.plan !== plan) {
    const parsed = JSON.parse(plan) as LanePlan;
    current = { plan, splitter: new Splitter(parsed), sink: new FastqSink(parsed) };
  }
  const { splitter, sink } = current;
  return (piece) => {
    sink.prefix = namePrefix(sink.plan, tileNumber);
    sink.effort = effort;
    sink.packed.length = 0;
    sink.runs = [];
    const block = transposer.block(tile, piece * stretch, Math.min(stretch, tile.count - piece * stretch));
    const counts = splitter.split(block, sink);
    return { bytes: new Uint8Array(sink.packed.view()), runs: sink.runs, counts };
  };
}
