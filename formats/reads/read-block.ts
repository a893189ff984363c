// A tile's reads as columns. Each read of a cluster (and each index read) has a file of its own, and so has each small
// column beside them, so that an edit to the filter or to one read's cycles leaves the other files as they are.
import { withRoom } from '../io/column-codecs.js';
import { BLOCK_READS, type Block, type ColumnLayout } from '../io/column-file.js';
import { STAND_IN_QUALITY, type QualityScale } from './quality-scale.js';
import type { Read } from './read.js';

/** One read of up to BLOCK_READS clusters, cut down to the used cycles. */
export interface ReadBlock extends Block {
  /** Read r is named `names[nameStarts[r]..nameStarts[r + 1])`, comment and all. A name has no tab. */
  readonly nameStarts: Uint32Array;
  readonly names: Uint8Array;
  /** Read r is `[starts[r]..starts[r + 1])` of both `bases` and `qualities`. */
  readonly starts: Uint32Array;
  /** The letters A, C, G, T and N. */
  readonly bases: Uint8Array;
  /** Characters in the input's own scale; STAND_IN_QUALITY where it gave none. */
  readonly qualities: Uint8Array;
  readonly hasQualities: Uint8Array;
  /**
   * Where the input gave machine, run, place and index as fields, the name is `MACHINE_RUN:L:T:X:Y#INDEX/READ` with run
   * and index padded by zeros, and these are the fields' own lengths. Otherwise `machineLengths` is -1.
   */
  readonly machineLengths: Int32Array;
  readonly runLengths: Int32Array;
  readonly indexLengths: Int32Array;
}

export interface ReadsSummary {
  /** The scales that the qualities may be in, the likeliest first. None if there are no qualities. */
  readonly scales: readonly QualityScale[];
  /** In bases. */
  readonly longest: number;
}

export const READS: ColumnLayout<ReadBlock, ReadsSummary> = {
  kind: 'reads',
  version: 1,
  columns: {
    nameStarts: ['starts'],
    names: ['names', 'nameStarts'],
    starts: ['starts'],
    bases: ['bases', 'starts'],
    qualities: ['bytes', 'starts'],
    hasQualities: ['uint8'],
    machineLengths: ['int32'],
    runLengths: ['int32'],
    indexLengths: ['int32'],
  },
};

/** What the input says of each cluster. A number that it does not give is NaN. */
export interface ClusterBlock extends Block {
  readonly tile: Float64Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
  /** 0, 1 or NO_FLAG. */
  readonly passed: Uint8Array;
}
export const NO_FLAG = 2;

export const CLUSTERS: ColumnLayout<ClusterBlock, null> = {
  kind: 'clusters',
  version: 1,
  columns: { tile: ['float64'], x: ['float64'], y: ['float64'], passed: ['uint8'] },
};

export class ClusterBlockBuilder implements ClusterBlock {
  count = 0;
  readonly tile = new Float64Array(BLOCK_READS);
  readonly x = new Float64Array(BLOCK_READS);
  readonly y = new Float64Array(BLOCK_READS);
  readonly passed = new Uint8Array(BLOCK_READS);

  add({ tile, x, y, passed }: Pick<Read, 'tile' | 'x' | 'y' | 'passed'>): void {
    const index = this.count++;
    this.tile[index] = tile;
    this.x[index] = x;
    this.y[index] = y;
    this.passed[index] = passed === undefined ? NO_FLAG : passed ? 1 : 0;
  }
}

/** The filter's verdict on each cluster, or that less the contaminants: 1 or 0. */
export interface FlagBlock extends Block {
  readonly passed: Uint8Array;
}

export const FLAGS: ColumnLayout<FlagBlock, null> = { kind: 'flags', version: 1, columns: { passed: ['uint8'] } };

/** Recalibrated qualities, which stand in for those of a read block. */
export type QualityBlock = Pick<ReadBlock, 'count' | 'starts' | 'qualities'>;

export const QUALITIES: ColumnLayout<QualityBlock, { readonly scale: QualityScale }> = {
  kind: 'qualities',
  version: 1,
  columns: { starts: ['starts'], qualities: ['bytes', 'starts'] },
};

const TAB = 9;
const SPACE = 32;

/** A block that is filled read by read. Setting `count` to 0 empties it. */
export class ReadBlockBuilder implements ReadBlock {
  count = 0;
  readonly nameStarts = new Uint32Array(BLOCK_READS + 1);
  names = new Uint8Array(1 << 12);
  readonly starts = new Uint32Array(BLOCK_READS + 1);
  bases = new Uint8Array(1 << 12);
  qualities = new Uint8Array(1 << 12);
  readonly hasQualities = new Uint8Array(BLOCK_READS);
  readonly machineLengths = new Int32Array(BLOCK_READS);
  readonly runLengths = new Int32Array(BLOCK_READS);
  readonly indexLengths = new Int32Array(BLOCK_READS);

  get isFull(): boolean {
    return this.count === BLOCK_READS;
  }

  /** Adds these cycles of a read, or all of them. `suffix` goes after the name. */
  add(read: Read, cycles?: Int32Array, suffix = ''): void {
    const index = this.count++;
    const { bytes: name, length: nameLength } = read.name;
    let at = this.nameStarts[index] | 0;
    const nameEnd = at + nameLength + suffix.length;
    if (nameEnd > this.names.length) this.names = withRoom(this.names, nameEnd);
    const { names } = this;
    for (let from = 0; from < nameLength; from++) names[at++] = name[from] === TAB ? SPACE : name[from];
    for (let from = 0; from < suffix.length; from++) names[at++] = suffix.charCodeAt(from);
    this.nameStarts[index + 1] = at;

    const start = this.starts[index] | 0;
    const length = cycles ? cycles.length : read.bases.length;
    if (start + length > Math.min(this.bases.length, this.qualities.length)) {
      this.bases = withRoom(this.bases, start + length);
      this.qualities = withRoom(this.qualities, start + length);
    }
    const { qualities } = this;
    copyCycles(read.bases.bytes, cycles, length, this.bases, start);
    if (read.qualities.length > 0) copyCycles(read.qualities.bytes, cycles, length, qualities, start);
    else for (let at = start, end = start + length; at < end; at++) qualities[at] = STAND_IN_QUALITY;
    this.starts[index + 1] = start + length;
    this.hasQualities[index] = read.qualities.length > 0 ? 1 : 0;
    this.machineLengths[index] = read.machineLength;
    this.runLengths[index] = read.runLength;
    this.indexLengths[index] = read.indexLength;
  }
}

function copyCycles(from: Uint8Array, cycles: Int32Array | undefined, count: number, to: Uint8Array, at: number): void {
  if (cycles) for (let index = 0; index < count; index++) to[at + index] = from[cycles[index]];
  else for (let index = 0; index < count; index++) to[at + index] = from[index];
}
