import type { PlannedRule } from '../../rule.js';
import { rule as align } from './align.js';
import { rule as contaminants } from './contaminants.js';
import { rule as coverage } from './coverage.js';
import { rule as prealign } from './prealign.js';
import { rule as qalign } from './qalign.js';
import { rule as qcal } from './qcal.js';
import { rule as qtable } from './qtable.js';
import { rule as realign } from './realign.js';
import { rule as reference } from './reference.js';
import { rule as score } from './score.js';
import { rule as tagCounts } from './tag-counts.js';

export const PHAGE_RULES: readonly PlannedRule[] = [
  reference,
  align,
  contaminants,
  score,
  prealign,
  realign,
  qalign,
  coverage,
  tagCounts,
  qtable,
  qcal,
];
