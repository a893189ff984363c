// A lane's quality scale. One file alone may fit several, so it is settled once for the lane, and stored as JSON.
import { readFileSync, writeFileSync } from 'node:fs';
import { ColumnFile } from '../io/column-file.js';
import { InputError } from '../io/input-error.js';
import { QUALITY_SCALES, type QualityScale } from './quality-scale.js';
import { READS, type ReadsSummary } from './read-block.js';

/** For one read of the lane's clusters. It is plain data. */
export interface LaneScale {
  /** The scales that all the files that were looked at fit, the likeliest first. None if they disagree. */
  readonly fitting: readonly QualityScale[];
  /** The one that the lane's vendor files are written in. */
  readonly common: QualityScale;
  /** What was found or assumed, for the user. */
  readonly statement?: string;
}

const VERSION = 1;

/** The scale of one file's qualities: the lane's, unless they cannot be in that. Undefined if it has none. */
export function scaleOf({ fitting }: LaneScale, { scales }: Pick<ReadsSummary, 'scales'>): QualityScale | undefined {
  return fitting.find((scale) => scales.includes(scale)) ?? scales.at(0);
}

export function settleScale(summaries: readonly Pick<ReadsSummary, 'scales'>[]): LaneScale {
  const evidence = summaries.map(({ scales }) => scales).filter((scales) => scales.length > 0);
  if (evidence.length === 0) return { fitting: [], common: 'phred64' };
  const fitting = evidence[0].filter((scale) => evidence.every((scales) => scales.includes(scale)));
  return { fitting, common: fitting.at(0) ?? 'phred33', statement: statementOf(fitting, evidence) };
}

function statementOf(fitting: readonly QualityScale[], evidence: readonly (readonly QualityScale[])[]): string {
  const titles = (scales: readonly QualityScale[]): string =>
    [...new Set(scales)].map((scale) => QUALITY_SCALES[scale].title).join(' and ');
  if (fitting.length === 1) return `the qualities are ${titles(fitting)}`;
  if (fitting.length === 0)
    return `the files have different quality scales (${titles(evidence.map(([scale]) => scale))}); they are joined in Phred+33`;
  return `for the qualities, ${titles([fitting[0]])} is assumed; they also fit ${titles(fitting.slice(1))}, and QUALITY_SCALE overrides this`;
}

/** `tiles` has each tile's files of reads. Mates get one scale, if there is one that fits them both. */
export function writeLaneScales(path: string, tiles: readonly (readonly string[])[]): LaneScale[] {
  const summaries = tiles.map((reads) => reads.map((read) => new ColumnFile(read, READS).summary));
  const together = settleScale(summaries.flat());
  const reads = summaries[0].map((_, read) => {
    const alone = settleScale(summaries.map((tile) => tile[read]));
    return together.fitting.length > 0 && alone.fitting.length > 0 ? together : alone;
  });
  writeFileSync(path, `${JSON.stringify({ version: VERSION, reads })}\n`);
  return reads;
}

/** One for each read of a cluster. */
export function readLaneScales(path: string): LaneScale[] {
  const { version, reads } = JSON.parse(readFileSync(path, 'utf8')) as { version: number; reads: LaneScale[] };
  if (version !== VERSION)
    throw new InputError(path, undefined, `format ${version} is from a newer gerald; upgrade to read it`);
  return reads;
}
