import type { PlannedRule } from '../../rule.js';
import { rule as callCounts } from './call-counts.js';
import { rule as matchCounts } from './match-counts.js';
import { rule as placement } from './placement.js';
import { rule as report } from './report.js';
import { rule as summary } from './summary.js';

export const REPORT_RULES: readonly PlannedRule[] = [callCounts, matchCounts, placement, summary, report];
