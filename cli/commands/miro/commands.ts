import type { Command } from '../../command.js';
import { cluster } from './cluster.js';
import { tracks } from './tracks.js';

export const MIRO_COMMANDS: readonly Command[] = [cluster, tracks];
