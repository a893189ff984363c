import { QUALITY_SCALES, type QualityScale } from '../../formats/reads/quality-scale.js';
import { TileReads, type TileReadsSummary } from '../../formats/reads/tile-reads.js';

export interface LaneScale {
  /** For each file; undefined where it has no qualities. */
  readonly ofFile: readonly (QualityScale | undefined)[];
  /** The one that the lane's vendor files are written in. */
  readonly common: QualityScale;
  readonly lacksQualities: boolean;
  /** What was found or assumed, for the user. */
  readonly statement: string | undefined;
}

/** Settles the quality scale of a lane's `_reads.txt` files together, since one file alone may fit several. */
export async function laneScale(paths: readonly string[]): Promise<LaneScale> {
  const summaries = [];
  for (const path of paths) summaries.push(await TileReads.summaryOf(path));
  return settleScale(summaries);
}

export function settleScale(summaries: readonly TileReadsSummary[]): LaneScale {
  const lacksQualities = summaries.some(({ reads, scales }) => reads > 0 && scales.length === 0);
  const evidence = summaries.map(({ scales }) => scales).filter((scales) => scales.length > 0);
  const fitting = (evidence[0] ?? []).filter((scale) => evidence.every((scales) => scales.includes(scale)));
  const ofFile = summaries.map(({ scales }) => (scales.length > 0 ? (fitting[0] ?? scales[0]) : undefined));
  const titles = (scales: readonly QualityScale[]): string =>
    [...new Set(scales)].map((scale) => QUALITY_SCALES[scale].title).join(' and ');

  if (evidence.length === 0) return { ofFile, common: 'phred64', lacksQualities, statement: undefined };
  if (fitting.length === 0) {
    const statement = `the files have different quality scales (${titles(evidence.map(([scale]) => scale))}); they are joined in Phred+33`;
    return { ofFile, common: 'phred33', lacksQualities, statement };
  }
  const doubt =
    fitting.length > 1
      ? ` is assumed; they also fit ${titles(fitting.slice(1))}, and QUALITY_SCALE overrides this`
      : '';
  const statement = doubt
    ? `for the qualities, ${titles([fitting[0]])}${doubt}`
    : `the qualities are ${titles(fitting)}`;
  return { ofFile, common: fitting[0], lacksQualities, statement };
}
