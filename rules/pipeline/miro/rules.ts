import type { PlannedRule } from '../../rule.js';
import { rule as cluster } from './cluster.js';
import { rule as map } from './map.js';
import { rule as pool } from './pool.js';
import { rule as preprocess } from './preprocess.js';
import { rule as tracks } from './tracks.js';

export const MIRO_RULES: readonly PlannedRule[] = [preprocess, pool, map, cluster, tracks];
