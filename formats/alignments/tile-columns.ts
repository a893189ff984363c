// All of a tile's column files side by side, block by block.
import { BLOCK_READS, ColumnFile, type Block, type ColumnLayout } from '../io/column-file.js';
import { scaleOf, settleScale, type LaneScale } from '../reads/lane-scale.js';
import type { QualityScale } from '../reads/quality-scale.js';
import { FLAGS, QUALITIES, READS, type FlagBlock, type QualityBlock } from '../reads/read-block.js';
import type { ReadBlock, ReadsSummary } from '../reads/read-block.js';
import { HITS, type Hits } from './hits.js';
import { PLACEMENTS, type Placements } from './placements.js';

/** The lists have a file for each read of a cluster that is wanted. */
export interface TileFiles {
  readonly reads: readonly string[];
  /** Without it, every cluster passes. */
  readonly flags?: string;
  /** Recalibrated qualities, which take the place of the reads' own. */
  readonly qualities?: readonly string[];
  readonly hits?: readonly string[];
  readonly placements?: readonly string[];
}

/** The lists follow those of `TileFiles`, and are empty where it has none. */
export interface TileBlock extends Block {
  readonly reads: readonly ReadBlock[];
  /** 1 or 0. */
  readonly passed: Uint8Array;
  readonly hits: readonly Hits[];
  readonly placements: readonly Placements[];
}

/** The large columns of the reads, which a step that has no use for them need not read. */
export type OptionalColumn = 'names' | 'bases' | 'qualities';

const ALL_PASS = new Uint8Array(BLOCK_READS).fill(1);

export class TileColumns {
  /** Of clusters. */
  readonly count: number;
  readonly blockCount: number;
  /** Of each read's qualities as the blocks give them; undefined if it came without any. */
  readonly scales: readonly (QualityScale | undefined)[];
  readonly reads: readonly ColumnFile<ReadBlock, ReadsSummary>[];
  readonly hits: readonly ColumnFile<Hits, { readonly seedLength?: number }>[];
  readonly placements: readonly ColumnFile<Placements, { readonly hasScores: boolean }>[];
  readonly #flags: ColumnFile<FlagBlock, null> | undefined;
  readonly #qualities: readonly ColumnFile<QualityBlock, { readonly scale: QualityScale }>[];

  /** `laneScales` follows `files.reads`. Without it, each file gets the scale that is likeliest for it alone. */
  constructor(files: TileFiles, laneScales?: readonly LaneScale[], omitted: readonly OptionalColumn[] = []) {
    const openReads = (path: string, read: number): ColumnFile<ReadBlock, ReadsSummary> =>
      new ColumnFile(path, READS, files.qualities?.[read] === undefined ? omitted : [...omitted, 'qualities']);
    this.reads = files.reads.map(openReads);
    const [first] = this.reads;
    for (const file of this.reads) file.matching(first);
    const open = <Columns extends Block, Summary>(
      layout: ColumnLayout<Columns, Summary>,
      paths: readonly string[] = [],
    ): ColumnFile<Columns, Summary>[] => paths.map((path) => new ColumnFile(path, layout).matching(first));
    this.count = first.count;
    this.blockCount = first.blockCount;
    this.hits = open(HITS, files.hits);
    this.placements = open(PLACEMENTS, files.placements);
    this.#flags = files.flags === undefined ? undefined : open(FLAGS, [files.flags])[0];
    this.#qualities = open(QUALITIES, files.qualities);
    this.scales = this.reads.map(({ summary }, read) => {
      const own = scaleOf(laneScales?.[read] ?? settleScale([summary]), summary);
      return own && (this.#qualities.at(read)?.summary.scale ?? own);
    });
  }

  /** Any block, in any order. Its arrays are used again for the next. */
  block(index: number): TileBlock {
    const reads = this.reads.map((file, read) => {
      const block = file.block(index);
      const better = this.#qualities.at(read)?.block(index);
      return better ? { ...block, qualities: better.qualities } : block;
    });
    return {
      count: reads[0].count,
      reads,
      passed: this.#flags?.block(index).passed ?? ALL_PASS,
      hits: this.hits.map((file) => file.block(index)),
      placements: this.placements.map((file) => file.block(index)),
    };
  }

  *[Symbol.iterator](): Generator<TileBlock> {
    for (let index = 0; index < this.blockCount; index++) yield this.block(index);
  }
}
