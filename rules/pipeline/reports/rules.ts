import type { PlannedRule } from '../../rule.js';

export const REPORT_RULES: readonly PlannedRule[] = [];
