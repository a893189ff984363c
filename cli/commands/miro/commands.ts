import type { Command } from '../../command.js';
import { cluster } from './cluster.js';
import { map } from './map.js';
import { preprocess } from './preprocess.js';
import { tracks } from './tracks.js';

export const MIRO_COMMANDS: readonly Command[] = [preprocess, map, cluster, tracks];
