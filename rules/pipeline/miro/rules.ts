import type { PlannedRule } from '../../rule.js';

export const MIRO_RULES: readonly PlannedRule[] = [];
