// Where a lane's error counts, coverage and tag counts are.
import { tileFile } from './aligned-lanes.js';
import { ANALYSES } from './analyses.js';
import type { Lane, Tile } from './lane.js';

/** Over all clusters, and over those that passed the filter. Undefined unless phageAlign, ELAND or GEM places the lane. */
export function scoreFiles(lane: Lane, tile: Tile, read: number): { score: string; rescore: string } | undefined {
  if (!lane.plan || !ANALYSES[lane.analysis]?.alignment) return undefined;
  return { score: tileFile(lane, tile, 'score.txt', read), rescore: tileFile(lane, tile, 'rescore.txt', read) };
}

/** Only ANALYSIS default has one. */
export function coverageFile(lane: Lane): string | undefined {
  return lane.plan && lane.analysis === 'default' ? lane.file('cov.txt') : undefined;
}

/** For ANALYSIS monotemplate and expression. */
export function tagCountFile(lane: Lane): string | undefined {
  return lane.plan && ANALYSES[lane.analysis]?.hasTags ? lane.file('tag_counts.txt') : undefined;
}

/** Each template's errors by cycle, for ANALYSIS monotemplate. */
export function templateErrorFile(lane: Lane): string | undefined {
  return lane.plan && lane.analysis === 'monotemplate' ? lane.file('template_errors.txt') : undefined;
}
