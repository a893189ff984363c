import type { PlannedRule } from '../../rule.js';

export const MIRO_RESULT_RULES: readonly PlannedRule[] = [];
