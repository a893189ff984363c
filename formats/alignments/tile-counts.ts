// `Stats/s_L_TTTT_calls.json` and `_matches.json`, our own. They hold counts, so that tiles add up to lanes.
// Cycles are those that USE_BASES keeps, counted from 0 in each read.
import { readJsonFile, writeJsonFile } from '../io/json-file.js';
import type { QualityScale } from '../reads/quality-scale.js';
import type { Outcome } from './score.js';

const VERSION = 1;

/** Of passing reads, by cycle. Scores are Phred. */
export interface QualityCounts {
  readonly bases: number[];
  readonly sums: number[];
  readonly atLeast30: number[];
  /** Over all cycles. Files that a RULES module wrote may lack it. */
  readonly below20?: number;
  /** The sum of the called bases' chances of being wrong. Files that a RULES module wrote may lack it. */
  readonly expectedErrors?: number[];
}

/** Over samples of the passing reads. */
export interface PatternCounts {
  readonly reads: number;
  /** Those of `reads` that are nearly all one base; and that are so in their first cycles. */
  readonly oneColour: number;
  readonly oneColourStart: number;
  /** Reads with coordinates, and the pairs of them that lie near each other. */
  readonly placed: number;
  readonly pairs: number;
  /** Those pairs that have nearly the same bases; and such pairs among as many that lie far apart. */
  readonly alikeNear: number;
  readonly alikeFar: number;
}

/** Corrected intensities, over an evenly spread sample of the clusters. */
export interface SignalSums {
  readonly clusters: number;
  readonly passed: number;
  /** By 4 * cycle + channel. */
  readonly all: number[];
  /** The same, over the clusters that were called as that base; and how many those are. */
  readonly called: number[];
  readonly calls: number[];
  /** By cycle, over passing clusters: the mean of the four channels. */
  readonly passing: number[];
}

export interface BaseCounts {
  /** By 5 * cycle + base, in the order A, C, G, T, N. */
  readonly all: number[];
  readonly passing: number[];
}

export interface ReadCalls {
  readonly bases: BaseCounts;
  /** Under the scale that they were taken in, which comes first if there are several. Empty for reads without any. */
  readonly qualities: Partial<Record<QualityScale, QualityCounts>>;
  readonly signal?: SignalSums;
  /** Of the first read only. */
  readonly patterns?: PatternCounts;
}

export interface TileCalls {
  readonly clusters: number;
  readonly passed: number;
  /** From the first read's name, if that is in the vendor's form. */
  readonly runName?: string;
  readonly reads: readonly ReadCalls[];
}

/** Of uniquely aligned reads. */
export interface ErrorCounts {
  readonly aligned: number;
  readonly totalScore: number;
  /** The error-free reads that would hold as much information. */
  readonly perfectEquivalent: number;
  /** By cycle, without blanks. */
  readonly bases: number[];
  readonly errors: number[];
  /** By 5 * cycle + n: the reads with at most n errors so far. */
  readonly within: number[];
}

export type Outcomes = Readonly<Record<Outcome, number>>;

export interface ReadMatches {
  /** Of passing reads. */
  readonly outcomes: Outcomes;
  readonly raw?: ErrorCounts;
  readonly filtered?: ErrorCounts;
}

/** How the bins of coverage lie on the reference, whose entries are taken end to end. */
export interface ReferenceLayout {
  readonly size: number;
  readonly binSize: number;
  /** The entries that are long enough to label. */
  readonly landmarks: readonly { readonly name: string; readonly start: number; readonly length: number }[];
}

export interface TagSummary {
  readonly count: number;
  readonly seen: number;
  readonly reads: number;
  readonly commonest: readonly { readonly name: string; readonly reads: number; readonly errorRate: number }[];
}

/** Where reads fell. For phageAlign it is of a whole lane, in `Stats/s_L_placement.json`. */
export interface Placement {
  readonly tags?: TagSummary;
  readonly reference?: ReferenceLayout;
  /** The bases of passing, uniquely placed reads in each bin. */
  readonly coverage?: number[];
  /** Passing pairs with both mates in one entry, by the distance between their outer ends. */
  readonly inserts?: Record<string, number>;
}

export interface TileMatches extends Placement {
  readonly reads: readonly ReadMatches[];
}

export function writeCounts(path: string, counts: TileCalls | TileMatches | Placement): void {
  writeJsonFile(path, VERSION, counts);
}

export function readCounts<Counts extends TileCalls | Placement>(path: string): Counts {
  return readJsonFile(path, VERSION);
}

/** Adds numbers that lie at the same place in values of one shape. What a value lacks counts as zero. */
export function addUp<Counts>(values: readonly Counts[]): Counts | undefined {
  return values.reduce(add, undefined) as Counts | undefined;
}

function add(total: unknown, value: unknown): unknown {
  if (value === undefined) return total;
  if (typeof value === 'number') return ((total as number | undefined) ?? 0) + value;
  if (Array.isArray(value)) {
    const sums = (total ?? []) as number[];
    for (let index = 0; index < value.length; index++) sums[index] = (sums[index] ?? 0) + (value[index] as number);
    return sums;
  }
  const sums = (total ?? {}) as Record<string, unknown>;
  for (const [key, part] of Object.entries(value as object)) sums[key] = add(sums[key], part);
  return sums;
}
