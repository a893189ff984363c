import { defineCommand } from '../arguments/command.js';
import { GOAT_OPTIONS } from '../arguments/goat-options.js';
import { BUSTARD_INERT_FLAGS } from '../arguments/old-flags.js';

export const goat = defineCommand({
  name: 'goat',
  summary: 'Set up image analysis and base calling in a run folder',
  usage: '[options] run-folder [second-run-folder] | IPAR-folder | images...',
  options: GOAT_OPTIONS,
  inertFlags: BUSTARD_INERT_FLAGS,
  examples: [['gerald goat --make --GERALD=config.txt run', 'Then: make recursive']],
  handler: async (paths, flags) => (await import('../build/goat-tree.js')).setUpTree(paths, flags, true),
});
