// How one lane is to be split. It is all plain data, so that it can go to other threads and into files.
import type { RunInfo } from '../../formats/instrument/bcl/run-info.js';
import type { SheetRow } from '../../formats/instrument/sample-sheet/rows.js';
import type { SheetSettings } from '../../formats/instrument/sample-sheet/settings.js';
import type { WrittenMask } from './masks.js';

/** What gets files of its own: the rows with one Sample_ID. Number 0 takes the reads that match no row. */
export interface Library {
  readonly number: number;
  readonly id: string;
  readonly name: string;
  /** Empty unless it is to be a folder. */
  readonly project: string;
}

export interface RequestRow extends Pick<SheetRow, 'line' | 'lane' | 'indexes' | 'settings'> {
  readonly library: Library;
  /** These two outrank the lane's. */
  readonly mask?: WrittenMask;
  readonly mismatches?: readonly number[];
  /** Of each read, after the mask. */
  readonly mostBases?: number;
}

/** What a command line or a config says. It outranks the sheet. */
export interface SplitOptions {
  readonly mask?: WrittenMask;
  readonly mismatches?: readonly number[];
  readonly stringency?: number;
  readonly leastTrimmedLength?: number;
  readonly maskShortReads?: number;
  readonly writesIndexReads?: boolean;
}

export interface LaneRequest {
  readonly lane: number;
  readonly info: RunInfo;
  /** Its path, for messages. */
  readonly sheet: string;
  readonly isVersion2: boolean;
  /** Of every lane. */
  readonly rows: readonly RequestRow[];
  readonly settings: SheetSettings;
  readonly options: SplitOptions;
}

export interface Trimming {
  readonly adaptors: readonly { readonly bases: string; readonly isMasked: boolean }[];
  readonly stringency: number;
  readonly leastOverlap: number;
  readonly findsIndels: boolean;
  /** A read is filled up to this length with N, and is all N if fewer than `leastBases` come before its adaptor. */
  readonly leastLength: number;
  readonly leastBases: number;
}

/** Cycles go by their place among all of the run's. */
export interface ReadCut {
  readonly cycles: readonly number[];
  readonly isOfIndexRead: boolean;
  readonly isReversed: boolean;
  readonly trimming?: Trimming;
}

/** What becomes of a cluster's cycles. */
export interface Layout {
  readonly reads: readonly ReadCut[];
  readonly indexes: readonly (readonly number[])[];
  readonly umis: readonly (readonly number[])[];
  /** Whether read names end in the index, rather than in the sample's number. */
  readonly namesIndex: boolean;
}

/** One index of a row, as the instrument reads it. It may have no bases. */
export interface Index {
  readonly bases: string;
  readonly cycles: readonly number[];
  /** Of mismatches. */
  allowance: number;
  /** The user chose that allowance. */
  readonly isFixed: boolean;
}

export interface Barcode {
  /** Places in the plan's lists. */
  readonly library: number;
  readonly layout: number;
  readonly line: number;
  readonly indexes: readonly [i7: Index, i5: Index];
}

export interface LanePlan {
  readonly lane: number;
  readonly info: RunInfo;
  /** The first of each list is for the reads that match no row. */
  readonly libraries: readonly Library[];
  readonly layouts: readonly Layout[];
  readonly barcodes: readonly Barcode[];
  readonly writesIndexReads: boolean;
  /** The i5 of each barcode is the reverse complement of the sheet's. */
  readonly reversesI5: boolean;
  /** What was decided for the user. Those that start with `warning: ` may need action. */
  readonly notices: string[];
}
