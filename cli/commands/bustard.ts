import { defineCommand } from '../arguments/command.js';
import { BUSTARD_OPTIONS } from '../arguments/goat-options.js';
import { BUSTARD_INERT_FLAGS } from '../arguments/old-flags.js';

export const bustard = defineCommand({
  name: 'bustard',
  summary: 'Set up base calling in a folder of intensities',
  usage: '[options] Firecrest-folder | IPAR-folder | Intensities-folder',
  options: BUSTARD_OPTIONS,
  inertFlags: BUSTARD_INERT_FLAGS,
  examples: [['gerald bustard --make --control-lane=5 Data/Intensities', 'Then: make']],
  handler: async (paths, flags) => (await import('../build/goat-tree.js')).setUpTree(paths, flags, false),
});
