import type { Command } from './command.js';
import { align } from './commands/align.js';
import { bustard } from './commands/bustard.js';
import { completion } from './commands/completion.js';
import { goat } from './commands/goat.js';
import { graph } from './commands/graph.js';
import { init } from './commands/init.js';
import { make } from './commands/make.js';
import { MIRO_RESULT_COMMANDS } from './commands/miro-results/commands.js';
import { MIRO_COMMANDS } from './commands/miro/commands.js';
import { run } from './commands/run.js';
import { setup } from './commands/setup.js';
import { simulate } from './commands/simulate.js';
import { squash } from './commands/squash.js';
import { status } from './commands/status.js';
import { watch } from './commands/watch.js';

export const COMMANDS: readonly Command[] = [
  init,
  run,
  setup,
  make,
  watch,
  status,
  graph,
  goat,
  bustard,
  squash,
  align,
  ...MIRO_COMMANDS,
  ...MIRO_RESULT_COMMANDS,
  simulate,
  completion,
];
