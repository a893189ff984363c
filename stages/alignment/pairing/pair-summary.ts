// `s_L_pair.xml`, from each tile's counts in `s_L_TTTT_pair_counts.json`.
import { readFileSync, writeFileSync } from 'node:fs';
import {
  layoutOf,
  LEAST_CONSISTENT_PERCENT,
  LEAST_UNIQUE_PERCENT,
  ORIENTATIONS,
  type InsertModel,
} from './insert-size.js';
import type { PlacedPair } from './placement.js';
import type { ScoredRead } from './scored-read.js';
import type { ScoredCluster } from './scored-tile.js';

export interface PairCounts {
  readonly version: 1;
  /** The longest of each read. */
  readonly lengths: number[];
  /** By a name of the summary; for its `Reads` part, by three names with spaces between them. */
  readonly tally: Record<string, number>;
}

export function noPairCounts(): PairCounts {
  return { version: 1, lengths: [0, 0], tally: {} };
}

export function countPair(
  { lengths, tally }: PairCounts,
  { reads, passed }: ScoredCluster,
  pair: PlacedPair,
  model: InsertModel,
): void {
  const count = (name: string): unknown => (tally[name] = (tally[name] ?? 0) + 1);
  const [first, second] = reads;
  reads.forEach(({ bases }, read) => (lengths[read] = Math.max(lengths[read], bases.length)));
  count('total');
  if (!passed) return;
  count('passed');
  count(`Read1${kindOf(first)} Read2${kindOf(second)} ${pair.outcome}`);
  if (first.sites.length !== 1 || second.sites.length !== 1) return;
  count('unique');
  const layout = layoutOf(first.sites[0], first.bases.length, second.sites[0], second.bases.length);
  if (layout) count(layout.orientation);
  if (layout?.orientation === model.nominal && layout.insert < model.least) count('small');
  if (layout?.orientation === model.nominal && layout.insert > model.most) count('large');
}

function kindOf({ sites, line }: ScoredRead): string {
  if (sites.length > 0) return sites.length === 1 ? 'SingleAlignmentFound' : 'ManyAlignmentsFound';
  return line.status === 'NM' || line.status === 'QC' ? line.status : 'Repeat';
}

export interface PairSummaryOptions {
  readonly model: InsertModel;
  readonly counts: readonly string[];
  readonly masks: readonly string[];
  readonly seedLength: number;
  readonly output: string;
}

export async function writePairSummary({
  model,
  counts,
  masks,
  seedLength,
  output,
}: PairSummaryOptions): Promise<void> {
  const { lengths, tally } = noPairCounts();
  for (const path of counts) {
    const tile = JSON.parse(readFileSync(path, 'utf8')) as PairCounts;
    tile.lengths.forEach((length, read) => (lengths[read] = Math.max(lengths[read], length)));
    for (const [name, count] of Object.entries(tile.tally)) tally[name] = (tally[name] ?? 0) + count;
  }
  const of = (name: string): number => tally[name] ?? 0;
  const percent = (part: string, whole: string): string => ((100 * of(part)) / (of(whole) || 1)).toFixed(2);
  const Reads: Record<string, Record<string, Record<string, number>>> = {};
  for (const name of Object.keys(tally).sort()) {
    const [first, second, outcome] = name.split(' ');
    if (outcome) ((Reads[first] ??= {})[second] ??= {})[outcome] = tally[name];
  }
  const ReadPairProperties = {
    ControlParametersUsed: {
      'max-insert-size': model.given.most ?? -1,
      'min-insert-size': model.given.least ?? -1,
      'min-percent-consistent-pairs': LEAST_CONSISTENT_PERCENT,
      'min-percent-unique-pairs': LEAST_UNIQUE_PERCENT,
      'num-standard-deviations': 3,
      'use-bases-1': masks[0],
      'use-bases-2': masks[1],
    },
    InsertSize: {
      HighSD: model.highDeviation,
      LowSD: model.lowDeviation,
      Max: model.most,
      Median: model.median,
      Min: model.least,
    },
    Length: Object.fromEntries(
      lengths.map((Total, read) => [`Read${read + 1}`, { SeedLengthForELAND: Math.min(Total, seedLength), Total }]),
    ),
    Orientation: {
      ...Object.fromEntries(ORIENTATIONS.map((orientation) => [orientation, of(orientation)])),
      Nominal: model.nominal,
      NominalOrientationPercent: percent(model.nominal, 'unique'),
      NominalOrientationButSmallInsert: of('small'),
      NominalOrientationButSmallInsertPercent: percent('small', 'unique'),
      NominalOrientationButLargeInsert: of('large'),
      NominalOrientationButLargeInsertPercent: percent('large', 'unique'),
    },
    Pairs: {
      ClustersPassedFiltering: of('passed'),
      ClustersTotal: of('total'),
      ClustersUsedToComputeInsert: model.used,
      InitialUniquePairsPercent: percent('unique', 'passed'),
    },
    Reads,
  };
  const { XMLBuilder } = await import('fast-xml-parser');
  writeFileSync(output, `<?xml version="1.0"?>\n${new XMLBuilder({ format: true }).build({ ReadPairProperties })}`);
}
