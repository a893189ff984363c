// Reads a file of reads in any format into blocks, and gathers the evidence for its quality scale on the way.
import { withRoom } from '../io/column-codecs.js';
import { BLOCK_READS } from '../io/column-file.js';
import type { LineReader } from '../io/line-reader.js';
import { copyBytes, copyWhole, printBytes, viewOf } from '../io/printing.js';
import type { MatePicker } from './pairs.js';
import { QualityRange, type QualityScale } from './quality-scale.js';
import { ClusterBlockBuilder, ReadBlockBuilder, type ClusterBlock, type ReadBlock } from './read-block.js';
import { forEachRead, type ReadFile } from './read-files.js';
import { interpretName, interpretNameAt } from './read-name.js';
import { Read, type ReadPosition } from './read.js';
import { FACT, NO_PLACE, takeRegularRecords, UNUSUAL_PLACE, type RegularRecords } from './regular-records.js';

/** The cycles to keep of a record this long, counted from 0. */
export type CycleChoice = (length: number) => readonly number[];

export interface BlockOptions {
  /** One for each read to take from a record: two, if the file holds mates end to end. Default: the whole record. */
  readonly choices?: readonly CycleChoice[];
  /** The length that every record must have, if they are one tile's cycles. */
  readonly cycles?: number;
  /** The scale that the user says the qualities are in. */
  readonly scale?: QualityScale;
  /** Asks for the clusters too, and stands in where read names give no tile. */
  readonly tile?: number;
  /** Awaited before each read from the file, so that a slow listener can hold the reader back. */
  readonly beforeReading?: () => Promise<void>;
}

/** Gets a block for each choice of cycles. Their arrays are used again. */
export type BlockListener = (reads: readonly ReadBlock[], clusters: ClusterBlock) => void;

export interface BlocksRead {
  /** Of the longest record; -1 if there is none. */
  readonly longestRecord: number;
  /** For each choice of cycles. */
  readonly longest: readonly number[];
  readonly scales: readonly QualityScale[];
}

export async function readBlocks(file: ReadFile, options: BlockOptions, listener: BlockListener): Promise<BlocksRead> {
  const filler = new BlockFiller(options, listener);
  const format = await forEachRead(
    file,
    (read, position) => filler.addRead(read, position),
    options.beforeReading,
    (lines, kind, picker) => filler.addRegular(lines, kind, picker),
  );
  filler.flush();
  return { ...filler.lengths(), scales: filler.range.scales(format) };
}

interface Selection {
  readonly cycles: Int32Array;
  /** The start and end of each unbroken stretch of them. */
  readonly stretches: Int32Array;
}

class BlockFiller {
  readonly range: QualityRange;
  readonly #blocks: ReadBlockBuilder[];
  readonly #clusters = new ClusterBlockBuilder();
  readonly #suffixes: string[];
  /** By the length of a record, then by choice. */
  readonly #selections: Selection[][] = [];
  readonly #place = new Read();
  #mateStart: number | undefined;

  constructor(
    private readonly options: BlockOptions,
    private readonly listener: BlockListener,
  ) {
    this.range = new QualityRange(options.scale);
    this.#suffixes = options.choices?.length === 2 ? ['/1', '/2'] : [''];
    this.#blocks = this.#suffixes.map(() => new ReadBlockBuilder());
  }

  addRead(read: Read, position: ReadPosition): void {
    const { cycles, tile } = this.options;
    const { length } = read.bases;
    const blocks = this.#blocks;
    if (cycles !== undefined && length !== cycles)
      throw position.error(`the read has ${length} bases, but the lane has ${cycles} cycles`);
    if (
      blocks.length > 1 &&
      read.laterStarts.length > 0 &&
      (this.#mateStart ??= read.laterStarts[0]) !== read.laterStarts[0]
    )
      throw position.error("its mate starts at another cycle than the first read's does");
    this.range.add(read, position);
    const selections = this.#selectionsOf(length);
    for (let index = 0; index < blocks.length; index++)
      blocks[index].add(read, selections[index].cycles, this.#suffixes[index]);
    if (tile !== undefined) {
      if (read.hasOnlyName) interpretName(read);
      this.#addCluster(read);
    }
    if (blocks[0].isFull) this.flush();
  }

  addRegular(lines: LineReader, format: 'qseq' | 'fastq', picker?: MatePicker): void {
    while (!this.range.isNumeric) {
      const taken = takeRegularRecords(lines, format, {
        mostReads: BLOCK_READS - this.#blocks[0].count,
        length: this.options.cycles,
        lowestQuality: this.range.lowestAllowed,
      });
      if (!taken) return;
      const records = picker?.thin(taken, lines, format === 'qseq' ? 1 : 4) ?? taken;
      this.range.widen(records.lowest, records.highest);
      for (let index = 0; index < this.#blocks.length; index++) {
        this.#copyNames(records, this.#blocks[index], Buffer.from(this.#suffixes[index]));
        this.#copyCalls(records, this.#blocks[index], index);
        this.#blocks[index].count += records.count;
      }
      if (this.options.tile !== undefined) this.#addClusters(records);
      if (this.#blocks[0].isFull) this.flush();
    }
  }

  flush(): void {
    const [{ count, names, nameStarts }] = this.#blocks;
    if (count > 0) this.range.firstName ??= Buffer.from(names.subarray(0, nameStarts[1])).toString();
    if (count > 0) this.listener(this.#blocks, this.#clusters);
    for (const block of [...this.#blocks, this.#clusters]) block.count = 0;
  }

  lengths(): Omit<BlocksRead, 'scales'> {
    const longest = this.#blocks.map((_, index) =>
      this.#selections.reduce((most, selections) => Math.max(most, selections[index].cycles.length), 0),
    );
    return { longestRecord: this.#selections.length - 1, longest };
  }

  #selectionsOf(length: number): Selection[] {
    return (this.#selections[length] ??= this.#blocks.map((_, index) => {
      const cycles = Int32Array.from(this.options.choices?.[index](length) ?? Array(length).keys());
      const stretches: number[] = [];
      for (const cycle of cycles) {
        if (stretches.at(-1) === cycle) stretches[stretches.length - 1]++;
        else stretches.push(cycle, cycle + 1);
      }
      return { cycles, stretches: Int32Array.from(stretches) };
    }));
  }

  #copyNames({ count, facts, names }: RegularRecords, block: ReadBlockBuilder, suffix: Buffer): void {
    const { nameStarts, machineLengths, runLengths, indexLengths } = block;
    let at = nameStarts[block.count];
    block.names = withRoom(block.names, at + names.length + count * suffix.length);
    const from = viewOf(names);
    const to = viewOf(block.names);
    if (suffix.length === 0) copyWhole(names, block.names, at);
    for (let read = block.count, fact = 0, start = 0; fact < facts.length; read++, fact += FACT.size) {
      const end = facts[fact + FACT.nameEnd];
      at = suffix.length === 0 ? at + end - start : printBytes(to, copyBytes(to, at, from, start, end), suffix);
      nameStarts[read + 1] = at;
      machineLengths[read] = facts[fact + FACT.machine];
      runLengths[read] = facts[fact + FACT.run];
      indexLengths[read] = facts[fact + FACT.index];
      start = end;
    }
  }

  #copyCalls({ count, facts, bases, qualities }: RegularRecords, block: ReadBlockBuilder, choice: number): void {
    const first = block.starts[block.count];
    let isWhole = true;
    for (let read = block.count, fact = 0, start = 0; fact < facts.length; read++, fact += FACT.size) {
      const length = facts[fact + FACT.basesEnd] - start;
      const kept = this.#selectionsOf(length)[choice].cycles.length;
      block.starts[read + 1] = block.starts[read] + kept;
      isWhole &&= kept === length;
      start += length;
    }
    block.hasQualities.fill(1, block.count, block.count + count);
    block.bases = withRoom(block.bases, first + bases.length);
    block.qualities = withRoom(block.qualities, first + bases.length);
    for (const [source, target] of [
      [bases, block.bases],
      [qualities, block.qualities],
    ] as const) {
      if (isWhole) copyWhole(source, target, first);
      else this.#copyStretches(facts, choice, viewOf(source), viewOf(target), first);
    }
  }

  #copyStretches(facts: Int32Array, choice: number, from: DataView, to: DataView, at: number): void {
    for (let fact = 0, start = 0; fact < facts.length; fact += FACT.size) {
      const { stretches } = this.#selections[facts[fact + FACT.basesEnd] - start][choice];
      for (let edge = 0; edge < stretches.length; edge += 2)
        at = copyBytes(to, at, from, start + stretches[edge], start + stretches[edge + 1]);
      start = facts[fact + FACT.basesEnd];
    }
  }

  #addClusters({ facts, names }: RegularRecords): void {
    const clusters = this.#clusters;
    for (let fact = 0, start = 0; fact < facts.length; start = facts[fact + FACT.nameEnd], fact += FACT.size) {
      const flag = facts[fact + FACT.passed];
      if (flag === UNUSUAL_PLACE) {
        interpretNameAt(names, start, facts[fact + FACT.nameEnd], this.#place);
        this.#addCluster(this.#place);
        continue;
      }
      const cluster = clusters.count++;
      clusters.tile[cluster] = flag < NO_PLACE ? facts[fact + FACT.tile] : this.options.tile!;
      clusters.x[cluster] = flag < NO_PLACE ? facts[fact + FACT.x] : NaN;
      clusters.y[cluster] = flag < NO_PLACE ? facts[fact + FACT.y] : NaN;
      clusters.passed[cluster] = flag & ~NO_PLACE;
    }
  }

  #addCluster(read: Read): void {
    if (read.tile !== read.tile) read.tile = this.options.tile!;
    this.#clusters.add(read);
  }
}
