// Writes bigWig, version 4, from sorted intervals. The file has its header, the tree of names, the intervals in compressed
// blocks with their index, and then the same for each level of summaries that a browser shows when it is zoomed out.
import { closeSync, openSync } from 'node:fs';
import { dirname } from 'node:path';
import { deflateSync } from 'node:zlib';
import { ByteBuffer } from '../io/byte-buffer.js';
import { ScratchFile, writeAt } from '../io/scratch-file.js';
import { sum } from '../io/sum.js';
import { appendLongs, appendWords, nameTree, rangeTree, type Block, type Chromosome } from './bigwig-trees.js';

const MAGIC = 0x888ffc26;
const VERSION = 4;
const HEADER_BYTES = 64;
const ZOOM_HEADER_BYTES = 24;
const TOTALS_BYTES = 40;
const ITEMS_PER_BLOCK = 1024;
/** A block of intervals starts with its chromosome, start, end, two unused words, and its kind and count. */
const BLOCK_HEADER_WORDS = 6;
const BEDGRAPH_KIND = 1;
/** Start, end and value. */
const INTERVAL_WORDS = 3;
/** Chromosome, start, end, bases, least, most, sum and sum of squares. */
const SUMMARY_WORDS = 8;
const MOST_ZOOM_LEVELS = 10;
const ZOOM_STEP = 4;
const INTERVALS_PER_FIRST_SUMMARY = 16;

/** Positions count from 0, and the end is exclusive. */
export type IntervalListener = (chromosome: number, start: number, end: number, value: number) => void;

/**
 * `fill` must give at least one interval, in order and without overlaps. `expectedIntervals` need only be rough: it
 * chooses the zoom levels.
 */
export async function writeBigWig(
  path: string,
  chromosomes: readonly Chromosome[],
  expectedIntervals: number,
  fill: (add: IntervalListener) => void | Promise<void>,
): Promise<void> {
  const descriptor = openSync(path, 'w');
  const scratch = new ScratchFile(dirname(path));
  try {
    const zooms = zoomLevels(chromosomes, expectedIntervals, scratch);
    const totalsOffset = HEADER_BYTES + ZOOM_HEADER_BYTES * zooms.length;
    let size = totalsOffset + TOTALS_BYTES;
    /** Gives the offset. */
    const append = (bytes: Uint8Array): number => {
      writeAt(descriptor, bytes, size);
      return (size += bytes.length) - bytes.length;
    };
    const namesOffset = append(nameTree(chromosomes, size));
    const dataOffset = append(new Uint8Array(8));
    const intervals = new BlockWriter(BLOCK_HEADER_WORDS, INTERVAL_WORDS, append);
    const totals = new Summary();
    await fill((chromosome, start, end, value) => {
      if (start >= end || end > chromosomes[chromosome].length)
        throw new Error(`${chromosomes[chromosome].name} has no bases from ${start} to ${end}`);
      const at = intervals.claim(chromosome, start, end);
      intervals.words[at] = start;
      intervals.words[at + 1] = end;
      intervals.floats[at + 2] = value;
      totals.add(end - start, value);
      zooms[0].addInterval(chromosome, start, end, value);
    });
    intervals.flush();
    writeAt(descriptor, BigUint64Array.of(BigInt(intervals.blocks.length)), dataOffset);

    const header = new ByteBuffer();
    appendWords(header, MAGIC, VERSION | (zooms.length << 16));
    appendLongs(header, namesOffset, dataOffset, append(rangeTree(intervals.blocks, ITEMS_PER_BLOCK, size)));
    appendWords(header, 0);
    appendLongs(header, 0, totalsOffset);
    appendWords(header, 4 * SUMMARY_WORDS * ITEMS_PER_BLOCK, 0, 0);
    for (const zoom of zooms) {
      zoom.endBin();
      zoom.writer.flush();
      appendWords(header, zoom.width, 0);
      appendLongs(header, append(new Uint8Array(Uint32Array.of(zoom.count).buffer)));
      const blocks = zoom.writer.blocks.map((block) => {
        const bytes = new Uint8Array(block.size);
        scratch.read(bytes, block.offset);
        return { ...block, offset: append(bytes) };
      });
      appendLongs(header, append(rangeTree(blocks, ITEMS_PER_BLOCK, size)));
    }
    append(header.bytes.subarray(0, 4));
    appendLongs(header, totals.bases);
    writeAt(descriptor, header.view(), 0);
    writeAt(descriptor, Float64Array.of(totals.least, totals.most, totals.sum, totals.squares), header.length);
  } finally {
    scratch.close();
    closeSync(descriptor);
  }
}

/** The finest is first. Their blocks wait in the scratch file until the intervals are written. */
function zoomLevels(chromosomes: readonly Chromosome[], intervals: number, scratch: ScratchFile): ZoomLevel[] {
  const lengths = chromosomes.map(({ length }) => length);
  const longest = lengths.reduce((a, b) => Math.max(a, b));
  const meanInterval = Math.max(1, sum(lengths) / Math.max(1, intervals));
  const widths = [Math.min(longest, Math.ceil(INTERVALS_PER_FIRST_SUMMARY * meanInterval))];
  while (widths.length < MOST_ZOOM_LEVELS && ZOOM_STEP * widths.at(-1)! < longest)
    widths.push(ZOOM_STEP * widths.at(-1)!);
  const store = (bytes: Uint8Array): number => {
    scratch.append(bytes);
    return scratch.size - bytes.length;
  };
  const levels: ZoomLevel[] = [];
  for (const width of widths.reverse())
    levels.unshift(new ZoomLevel(width, new BlockWriter(0, SUMMARY_WORDS, store), levels.at(0)));
  return levels;
}

/** Gathers the items of one chromosome into blocks. `store` gives the offset at which it put one. */
class BlockWriter {
  readonly blocks: Block[] = [];
  readonly words = new Uint32Array(SUMMARY_WORDS * ITEMS_PER_BLOCK);
  readonly floats = new Float32Array(this.words.buffer);
  #count = 0;
  #chromosome = 0;
  #start = 0;
  #end = 0;

  constructor(
    private readonly headerWords: number,
    private readonly itemWords: number,
    private readonly store: (bytes: Uint8Array) => number,
  ) {}

  /** Gives the word at which the caller must put the item. */
  claim(chromosome: number, start: number, end: number): number {
    if (this.#count === ITEMS_PER_BLOCK || chromosome !== this.#chromosome) this.flush();
    if (this.#count === 0) this.#start = start;
    this.#chromosome = chromosome;
    this.#end = end;
    return this.headerWords + this.itemWords * this.#count++;
  }

  flush(): void {
    if (this.#count === 0) return;
    const range = { chromosome: this.#chromosome, start: this.#start, end: this.#end };
    if (this.headerWords > 0)
      this.words.set([range.chromosome, range.start, range.end, 0, 0, BEDGRAPH_KIND | (this.#count << 16)]);
    const bytes = deflateSync(this.words.subarray(0, this.headerWords + this.itemWords * this.#count), { level: 1 });
    this.blocks.push({ ...range, offset: this.store(bytes), size: bytes.length });
    this.#count = 0;
  }
}

class Summary {
  bases = 0;
  least = Infinity;
  most = -Infinity;
  sum = 0;
  squares = 0;

  add(bases: number, value: number): void {
    this.bases += bases;
    if (value < this.least) this.least = value;
    if (value > this.most) this.most = value;
    this.sum += bases * value;
    this.squares += bases * value * value;
  }

  merge(other: Summary): void {
    this.bases += other.bases;
    this.least = Math.min(this.least, other.least);
    this.most = Math.max(this.most, other.most);
    this.sum += other.sum;
    this.squares += other.squares;
  }
}

/** Sums up bins of one width, and hands each on to the next wider level. */
class ZoomLevel {
  count = 0;
  #summary = new Summary();
  #chromosome = -1;
  #start = 0;
  #end = 0;
  #binEnd = 0;

  constructor(
    readonly width: number,
    readonly writer: BlockWriter,
    private readonly wider: ZoomLevel | undefined,
  ) {}

  addInterval(chromosome: number, start: number, end: number, value: number): void {
    for (; start < end; start = this.#end) this.#reach(chromosome, start, end).add(this.#end - start, value);
  }

  endBin(): void {
    const summary = this.#summary;
    if (summary.bases === 0) return;
    const at = this.writer.claim(this.#chromosome, this.#start, this.#end);
    this.writer.words.set([this.#chromosome, this.#start, this.#end, summary.bases], at);
    this.writer.floats.set([summary.least, summary.most, summary.sum, summary.squares], at + 4);
    this.count++;
    if (this.wider) this.wider.#reach(this.#chromosome, this.#start, this.#end).merge(summary);
    this.#summary = new Summary();
  }

  /** Moves to the bin in which a range starts, and takes in as much of the range as that bin holds. */
  #reach(chromosome: number, start: number, end: number): Summary {
    if (chromosome !== this.#chromosome || start >= this.#binEnd) {
      this.endBin();
      this.#chromosome = chromosome;
      this.#start = start;
      this.#binEnd = start - (start % this.width) + this.width;
    }
    this.#end = Math.min(end, this.#binEnd);
    return this.#summary;
  }
}
