import type { Command } from '../../command.js';
import { count } from './count.js';
import { fold } from './fold.js';
import { logo } from './logo.js';
import { mirdeep } from './mirdeep.js';
import { normalise } from './normalise.js';
import { plot } from './plot.js';
import { profile } from './profile.js';

export const MIRO_RESULT_COMMANDS: readonly Command[] = [count, normalise, plot, logo, profile, fold, mirdeep];
