// `s_L_pair.xml`, from each tile's counts.
import { readFileSync, writeFileSync } from 'node:fs';
import { ORIENTATIONS } from '../../../formats/alignments/placements.js';
import { LEAST_CONSISTENT_PERCENT, LEAST_UNIQUE_PERCENT, type InsertModel } from './insert-size.js';
import type { PairCounts } from './pair-counts.js';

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
  const lengths = [0, 0];
  const tally: PairCounts['tally'] = {};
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
