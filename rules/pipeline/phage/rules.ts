import type { PlannedRule } from '../../rule.js';

export const PHAGE_RULES: readonly PlannedRule[] = [];
