// A tile of a run folder: its files, and its calls once they are read.
import type { Block, ColumnLayout } from '../../io/column-file.js';
import type { LaneShare } from './bcl.js';

export interface TileFiles {
  readonly lane: number;
  readonly number: number;
  /** `lane-bcl` files hold one cycle of a whole lane. */
  readonly kind: 'bcl' | 'lane-bcl' | 'cbcl' | 'qseq';
  /** One file for each cycle of the run's reads; for qseq, one for each read. */
  readonly calls: readonly string[];
  /** A qseq tile has neither. */
  readonly filter?: string;
  readonly positions?: string;
  readonly share?: LaneShare;
}

/** Clusters of one tile with every cycle of the run, before any sample sheet or mask has a say. */
export interface CallBlock extends Block {
  /** Cluster c is `calls[starts[c]..]`: a BCL byte for each cycle, padded to a multiple of four. */
  readonly starts: Uint32Array;
  readonly calls: Uint8Array;
  /** As read names have them. */
  readonly x: Int32Array;
  readonly y: Int32Array;
  readonly passed: Uint8Array;
}

export interface TileTotals {
  /** Also the clusters that are left out. */
  readonly total: number;
  readonly passing: number;
}

export const CALLS: ColumnLayout<CallBlock, TileTotals> = {
  kind: 'calls',
  version: 1,
  columns: { starts: ['starts'], calls: ['bytes', 'starts'], x: ['int32'], y: ['int32'], passed: ['uint8'] },
};
