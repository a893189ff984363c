// The outcome of each lane, and `Stats.json`, which has bcl2fastq's shape so that MultiQC reads it.
import { causeFinder } from './causes.js';
import { doubtsAbout } from './check-lane.js';
import { someOf } from './choose-lanes.js';
import { noYield, type SplitCounts } from './counts.js';
import { MISMATCH_KINDS, showBarcode } from './matcher.js';
import type { LanePlan, LaneRequest } from './model.js';
import { partsOf } from './splitter.js';

const MOST_EXPLAINED = 20;

export interface LaneOutcome {
  readonly plan: LanePlan;
  readonly counts: SplitCounts;
  /** The commonest unknown barcodes. A cause may be empty. */
  readonly unknown: readonly { readonly barcode: string; readonly clusters: number; readonly cause: string }[];
  readonly warnings: readonly string[];
}

interface Amounts {
  readonly NumberReads: number;
  readonly Yield: number;
  readonly ReadMetrics: readonly Record<
    'ReadNumber' | 'Yield' | 'YieldQ30' | 'QualityScoreSum' | 'TrimmedBases',
    number
  >[];
}

interface IndexMetric {
  readonly IndexSequence: string;
  readonly MismatchCounts: Readonly<Record<number, number>>;
}

interface ConversionResult extends Record<'LaneNumber' | 'TotalClustersRaw' | 'TotalClustersPF' | 'Yield', number> {
  readonly DemuxResults: readonly (Amounts & { SampleId: string; SampleName: string; IndexMetrics?: IndexMetric[] })[];
  readonly Undetermined?: Amounts;
}

/** What the report reads of the file. `LikelyCauses` and `Notices` are gerald's own. */
export interface Stats {
  readonly ConversionResults: readonly ConversionResult[];
  readonly UnknownBarcodes: readonly {
    Barcodes: Record<string, number>;
    LikelyCauses: Record<string, string | undefined>;
  }[];
  readonly Notices: readonly { Messages: readonly string[] }[];
}

export function judgeLane(request: LaneRequest, plan: LanePlan, counts: SplitCounts): LaneOutcome {
  const causeOf = causeFinder(request, plan);
  const unknown = counts.unknown
    .slice(0, MOST_EXPLAINED)
    .map(([barcode, clusters]) => ({ barcode, clusters, cause: causeOf(barcode) }));
  const warnings = doubtsAbout(request, plan, counts);
  const empty = plan.libraries.filter((_, library) => library > 0 && !counts.clusters[library]).map(({ id }) => id);
  if (!counts.clusters.some(Boolean))
    warnings.push(`no reads: ${counts.passing} of ${counts.total} clusters passed the instrument's filter`);
  else if (empty.length > 0) warnings.push(`no reads for ${someOf(empty)}`);
  return { plan, counts, unknown, warnings };
}

function conversionResult({ plan, counts }: LaneOutcome): ConversionResult {
  const parts = partsOf(plan);
  const amounts = plan.libraries.map((_, library) => {
    const reads = parts[library]
      .filter((part) => part.startsWith('R'))
      .map((_, read) => counts.yields[library]?.[read] ?? noYield());
    return {
      NumberReads: counts.clusters[library] ?? 0,
      Yield: reads.reduce((sum, { bases }) => sum + bases, 0),
      ReadMetrics: reads.map(({ bases, q30, qualitySum, trimmed }, read) => ({
        ReadNumber: read + 1,
        Yield: bases,
        YieldQ30: q30,
        QualityScoreSum: qualitySum,
        TrimmedBases: trimmed,
      })),
    };
  });
  const indexMetrics = plan.libraries.map((): IndexMetric[] => []);
  for (const [place, barcode] of plan.barcodes.entries()) {
    const most = barcode.indexes.reduce((sum, index) => sum + Math.min(index.allowance, index.bases.length), 0);
    const found = Array.from(
      { length: most + 1 },
      (_, mismatches) => counts.matches[place * MISMATCH_KINDS + mismatches] ?? 0,
    );
    if (showBarcode(barcode))
      indexMetrics[barcode.library].push({ IndexSequence: showBarcode(barcode), MismatchCounts: { ...found } });
  }
  const samples = plan.libraries.map(({ id, name }, library) => ({
    SampleId: id,
    SampleName: name,
    ...(indexMetrics[library].length > 0 && { IndexMetrics: indexMetrics[library] }),
    ...amounts[library],
  }));
  const isOneSample = plan.barcodes.length > 0 && indexMetrics.flat().length === 0;
  return {
    LaneNumber: plan.lane,
    TotalClustersRaw: counts.total,
    TotalClustersPF: counts.passing,
    Yield: amounts.reduce((sum, { Yield }) => sum + Yield, 0),
    DemuxResults: samples.slice(1),
    ...(!isOneSample && { Undetermined: amounts[0] }),
  };
}

export function statsJson(lanes: readonly LaneOutcome[]): string {
  const { info } = lanes[0].plan;
  const readInfos = ({ layouts }: LanePlan): object[] => {
    const { reads, indexes } = layouts[0];
    const listed = [
      ...reads.map(({ cycles }, read) => ({ cycles, Number: read + 1, IsIndexedRead: false })),
      ...indexes.map((cycles, read) => ({ cycles, Number: read + 1, IsIndexedRead: true })),
    ];
    return listed
      .sort((one, other) => one.cycles[0] - other.cycles[0])
      .map(({ cycles, ...read }) => ({ ...read, NumCycles: cycles.length }));
  };
  const stats = {
    Flowcell: info.flowcell,
    RunNumber: info.number,
    RunId: info.id,
    // MultiQC looks for DemuxResults near the start of the file.
    ConversionResults: lanes.map(conversionResult),
    ReadInfosForLanes: lanes.map(({ plan }) => ({ LaneNumber: plan.lane, ReadInfos: readInfos(plan) })),
    UnknownBarcodes: lanes.map(({ plan, counts, unknown }) => ({
      Lane: plan.lane,
      Barcodes: Object.fromEntries(counts.unknown),
      LikelyCauses: Object.fromEntries(
        unknown.filter(({ cause }) => cause).map(({ barcode, cause }) => [barcode, cause]),
      ),
    })),
    Notices: lanes.map(({ plan, warnings }) => ({
      Lane: plan.lane,
      Messages: [...plan.notices, ...warnings.map((text) => `warning: ${text}`)],
    })),
  };
  return `${JSON.stringify(stats, undefined, 2)}\n`;
}
