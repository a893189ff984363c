import type { PlannedRule } from '../../rule.js';
import { rule as count } from './count.js';
import { rule as log } from './log.js';
import { rule as logo } from './logo.js';
import { rule as mirdeep } from './mirdeep.js';
import { rule as normalise } from './normalise.js';
import { rule as plot } from './plot.js';
import { rule as profile } from './profile.js';

export const MIRO_RESULT_RULES: readonly PlannedRule[] = [count, normalise, plot, logo, profile, mirdeep, log];
