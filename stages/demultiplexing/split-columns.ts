// Decoded tiles -> each library's reads, as the columns that every later step takes. Clusters are first sorted by
// library into a scratch file, so that only one library's files are open, and in memory, at a time.
import { CALLS, type CallBlock } from '../../formats/instrument/bcl/tile-files.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { BLOCK_READS, ColumnFile, ColumnWriter } from '../../formats/io/column-file.js';
import { ScratchFile } from '../../formats/io/scratch-file.js';
import { ClusterBlockBuilder, CLUSTERS, READS, type ReadBlock } from '../../formats/reads/read-block.js';
import { CountSum, type SplitCounts } from './counts.js';
import { Matcher, MISMATCH_KINDS, NO_MATCH } from './matcher.js';
import type { LanePlan } from './model.js';
import { namePrefix, SPELLING_SLACK, type RecordMaker } from './records.js';
import { Splitter, type RecordSink } from './splitter.js';

const MOST_HELD_BYTES = 1 << 26;
/** After a cluster's calls come its x, its y, and the place of its tile in the list. */
const PLACE_WORDS = 3;

export interface LibraryColumns {
  /** One for each of `partsOf`. */
  readonly parts: readonly string[];
  readonly clusters: string;
}

export interface SplitRequest {
  readonly plan: LanePlan;
  readonly tiles: readonly { readonly number: number; readonly calls: string }[];
  /** By library. The reads of one that has none are only counted. */
  readonly outputs: readonly (LibraryColumns | undefined)[];
  readonly temp: string;
}

/** Each library's clusters, in their order: first those in the scratch file, then those still held. */
class SortedClusters {
  /** In words. */
  readonly width: number;
  #scratch: ScratchFile | undefined;
  readonly #spilled: [offset: number, words: number][][];
  readonly #held: Int32Array[][];
  #heldBytes = 0;

  constructor(
    private readonly plan: LanePlan,
    private readonly temp: string,
  ) {
    this.width = Math.ceil(plan.info.reads.reduce((sum, read) => sum + read.cycles, 0) / 4) + PLACE_WORDS;
    this.#spilled = plan.libraries.map(() => []);
    this.#held = plan.libraries.map(() => []);
  }

  add({ count, calls, x, y }: CallBlock, verdicts: Int32Array, tile: number): void {
    const { width } = this;
    const callWords = width - PLACE_WORDS;
    const from = new Int32Array(calls.buffer, calls.byteOffset, count * callWords);
    const libraryOf = verdicts.map((verdict) =>
      verdict === NO_MATCH ? 0 : this.plan.barcodes[(verdict / MISMATCH_KINDS) | 0].library,
    );
    const sizes = new Int32Array(this.#held.length);
    for (const library of libraryOf) sizes[library] += width;
    let sum = 0;
    const ends = sizes.map((size) => (sum += size) - size);
    const sorted = new Int32Array(sum);
    for (let cluster = 0, read = 0; cluster < count; cluster++) {
      let at = ends[libraryOf[cluster]];
      for (let word = 0; word < callWords; word++) sorted[at++] = from[read++];
      sorted[at++] = x[cluster];
      sorted[at++] = y[cluster];
      sorted[at++] = tile;
      ends[libraryOf[cluster]] = at;
    }
    for (const [library, size] of sizes.entries())
      if (size > 0) this.#held[library].push(sorted.subarray(ends[library] - size, ends[library]));
    if ((this.#heldBytes += sorted.byteLength) > MOST_HELD_BYTES) this.#spill();
  }

  #spill(): void {
    const scratch = (this.#scratch ??= new ScratchFile(this.temp));
    for (const [library, held] of this.#held.entries()) {
      const bytes = Buffer.concat(
        held.splice(0).map((run) => new Uint8Array(run.buffer, run.byteOffset, run.byteLength)),
      );
      this.#spilled[library].push([scratch.size, bytes.length / 4]);
      scratch.append(bytes);
    }
    this.#heldBytes = 0;
  }

  /** Fills `words` again and again with BLOCK_READS clusters, or the last ones, and gives their number each time. */
  *blocksOf(library: number, words: Int32Array): Generator<number> {
    let filled = 0;
    for (const run of [...this.#spilled[library], ...this.#held[library]]) {
      const length = Array.isArray(run) ? run[1] : run.length;
      for (let done = 0; done < length;) {
        const part = words.subarray(filled, Math.min(words.length, filled + length - done));
        if (Array.isArray(run)) this.#scratch!.read(part, run[0] + 4 * done);
        else part.set(run.subarray(done, done + part.length));
        done += part.length;
        filled = (filled + part.length) % words.length;
        if (filled === 0) yield BLOCK_READS;
      }
    }
    if (filled > 0) yield filled / this.width;
  }

  close(): void {
    this.#scratch?.close();
  }
}

/** Writes the records of one block of one library. */
class ColumnSink implements RecordSink {
  writers: ColumnWriter<ReadBlock, unknown>[] = [];
  readonly longest: number[] = [];
  /** For each cluster of the block. */
  readonly prefixes: Uint8Array[] = [];
  readonly #names = new ByteBuffer(1 << 16);
  readonly #bases: DataView;
  readonly #qualities: DataView;
  readonly #block;
  #part = 0;
  #sampleNumber = 0;

  constructor(
    private readonly plan: LanePlan,
    cycles: number,
  ) {
    const [bases, qualities] = [0, 1].map(() => new Uint8Array(BLOCK_READS * cycles + SPELLING_SLACK));
    this.#bases = new DataView(bases.buffer);
    this.#qualities = new DataView(qualities.buffer);
    this.#block = {
      count: 0,
      nameStarts: new Uint32Array(BLOCK_READS + 1),
      starts: new Uint32Array(BLOCK_READS + 1),
      bases,
      qualities,
      hasQualities: new Uint8Array(BLOCK_READS).fill(1),
      machineLengths: new Int32Array(BLOCK_READS).fill(-1),
      runLengths: new Int32Array(BLOCK_READS),
      indexLengths: new Int32Array(BLOCK_READS),
    };
  }

  begin(library: number, part: number): boolean {
    this.#part = part;
    this.#sampleNumber = this.plan.libraries[library].number;
    this.#block.count = this.#names.length = 0;
    return part < this.writers.length;
  }

  add(maker: RecordMaker, cluster: number): void {
    const block = this.#block;
    const start = block.starts[block.count++];
    maker.name(this.#names, this.prefixes[cluster], cluster, this.#sampleNumber);
    maker.spell(this.#bases, start, this.#qualities, start);
    block.nameStarts[block.count] = this.#names.length;
    block.starts[block.count] = start + maker.length;
    if (maker.length > this.longest[this.#part]) this.longest[this.#part] = maker.length;
  }

  end(): void {
    this.writers[this.#part].write({ ...this.#block, names: this.#names.bytes });
  }
}

export function splitColumns(request: SplitRequest): SplitCounts {
  const { plan, tiles, temp } = request;
  const sum = new CountSum();
  const sorted = new SortedClusters(plan, temp);
  try {
    const matcher = new Matcher(plan.barcodes);
    for (const [place, { calls }] of tiles.entries()) {
      const file = new ColumnFile(calls, CALLS);
      sum.add(file.summary);
      for (const block of file) sorted.add(block, matcher.match(block), place);
    }
    writeLibraries(request, sorted, sum);
  } finally {
    sorted.close();
  }
  return sum.counts;
}

function writeLibraries({ plan, tiles, outputs }: SplitRequest, sorted: SortedClusters, sum: CountSum): void {
  const { width } = sorted;
  const words = new Int32Array(BLOCK_READS * width);
  const rows = {
    calls: new Uint8Array(words.buffer),
    starts: Uint32Array.from({ length: BLOCK_READS + 1 }, (_, cluster) => 4 * width * cluster),
    x: new Int32Array(BLOCK_READS),
    y: new Int32Array(BLOCK_READS),
    passed: new Uint8Array(BLOCK_READS).fill(1),
  };
  const prefixes = tiles.map(({ number }) => namePrefix(plan, number));
  const splitter = new Splitter(plan);
  const sink = new ColumnSink(plan, 4 * width);
  const clusters = new ClusterBlockBuilder();
  for (const library of plan.libraries.keys()) {
    const writers = (sink.writers = outputs[library]?.parts.map((path) => new ColumnWriter(path, READS)) ?? []);
    const places = outputs[library] && new ColumnWriter(outputs[library].clusters, CLUSTERS);
    sink.longest.splice(0, Infinity, ...writers.map(() => 0));
    try {
      for (const count of sorted.blocksOf(library, words)) {
        clusters.count = 0;
        for (let cluster = 0, at = width - PLACE_WORDS; cluster < count; cluster++, at += width) {
          const x = (rows.x[cluster] = words[at]);
          const y = (rows.y[cluster] = words[at + 1]);
          sink.prefixes[cluster] = prefixes[words[at + 2]];
          clusters.add({ tile: tiles[words[at + 2]].number, x, y, passed: true });
        }
        places?.write(clusters);
        sum.add(splitter.split({ ...rows, count }, sink));
      }
      for (const [part, writer] of writers.entries())
        writer.finish({ scales: ['phred33'], longest: sink.longest[part] });
      places?.finish(null);
    } finally {
      for (const writer of [...writers, places]) writer?.close();
    }
  }
}
