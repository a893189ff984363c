// `npm run docs`: writes docs/config-keys.md from the table of keys. A test checks that it is current.
import { writeFileSync } from 'node:fs';
import { keyReferencePage } from '../dist/cli/arguments/key-reference.js';

writeFileSync(new URL('../docs/config-keys.md', import.meta.url), keyReferencePage());
