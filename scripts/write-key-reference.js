// `npm run docs`: writes the reference pages from the tables of keys and options. Tests check that they are current.
import { writeFileSync } from 'node:fs';
import { commandReferencePage } from '../dist/cli/arguments/command-reference.js';
import { keyReferencePage } from '../dist/cli/arguments/key-reference.js';
import { COMMANDS } from '../dist/cli/commands.js';

writeFileSync(new URL('../docs/config-keys.md', import.meta.url), keyReferencePage());
writeFileSync(new URL('../docs/command-options.md', import.meta.url), commandReferencePage(COMMANDS));
