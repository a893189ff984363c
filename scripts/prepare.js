// npm runs this before it packs, and in the clone that it makes to install from a git URL.
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import './compile.js';

// In a global install, npm's own step in that clone is global too, and links the clone where the package is to go.
// The package would then be unpacked through the link, and vanish with the clone. The link also displaces any
// dependencies that npm had put there, which is why package.json bundles them.
const { npm_config_global: isGlobal, npm_config_global_prefix: prefix } = process.env;
const clone = realpathSync(join(import.meta.dirname, '..'));
if (isGlobal === 'true' && prefix && basename(clone).startsWith('git-clone')) {
  const entry = join(prefix, 'lib/node_modules/gerald');
  if (lstatSync(entry, { throwIfNoEntry: false })?.isSymbolicLink() && realpathSync(entry) === clone) {
    unlinkSync(entry);
    mkdirSync(entry);
  }
}
