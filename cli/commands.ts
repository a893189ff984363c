import type { Command } from './arguments/command.js';
import { align } from './commands/align.js';
import { bustard } from './commands/bustard.js';
import { cluster } from './commands/cluster.js';
import { completionOf } from './commands/completion.js';
import { count } from './commands/count.js';
import { demux } from './commands/demux.js';
import { fold } from './commands/fold.js';
import { goat } from './commands/goat.js';
import { graph } from './commands/graph.js';
import { init } from './commands/init.js';
import { logo } from './commands/logo.js';
import { make } from './commands/make.js';
import { map } from './commands/map.js';
import { mirdeep } from './commands/mirdeep.js';
import { normalise } from './commands/normalise.js';
import { plot } from './commands/plot.js';
import { preprocess } from './commands/preprocess.js';
import { profile } from './commands/profile.js';
import { run } from './commands/run.js';
import { setup } from './commands/setup.js';
import { simulate } from './commands/simulate.js';
import { squash } from './commands/squash.js';
import { status } from './commands/status.js';
import { tracks } from './commands/tracks.js';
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
  demux,
  squash,
  align,
  preprocess,
  map,
  cluster,
  tracks,
  count,
  normalise,
  plot,
  logo,
  profile,
  fold,
  mirdeep,
  simulate,
  completionOf(() => COMMANDS),
];
