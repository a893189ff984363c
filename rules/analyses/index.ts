// The analyses that ANALYSIS can choose.
import type { Analysis, Mode } from './analysis.js';
import { chipseq } from './chipseq.js';
import { eland } from './eland.js';
import { gem } from './gem.js';
import { miro } from './miro.js';
import { phage } from './phage.js';
import { sequence } from './sequence.js';

export const ANALYSES: readonly Analysis[] = [sequence, phage, eland, gem, miro, chipseq];

/** Undefined for `none`. */
export function analysisNamed(name: string): Analysis | undefined {
  return ANALYSES.find(({ modes }) => Object.hasOwn(modes, name));
}

export function modeOf(name: string): Mode | undefined {
  return analysisNamed(name)?.modes[name];
}

/** False for a key that belongs to other analyses than this one. */
export function isKeyUsed(key: string, name: string): boolean {
  const isUsedBy = (analysis: Analysis | undefined, mode: string): boolean => analysis?.usesKey?.(key, mode) ?? false;
  const belongsToOne = ANALYSES.some((analysis) =>
    Object.keys(analysis.modes).some((mode) => isUsedBy(analysis, mode)),
  );
  return !belongsToOne || isUsedBy(analysisNamed(name), name);
}
