import { scratchFolder } from './environment.js';

/** A folder whose config loads these rules, given as source text, over a lane of one read. */
export function folderWithRules(source, files = {}) {
  return scratchFolder({
    'config.txt': 'READS reads.fq\nRULES rules.mjs\nOUT_DIR out\n',
    'reads.fq': '@a\nACGT\n+\nhhhh\n',
    'rules.mjs': `import * as fs from 'node:fs';
const single = (name, extra, job = {}) => ({ name, version: 1, jobs: () => [{ inputs: [], outputs: [name], ...job }], ...extra });
const write = ({ outputs }) => fs.writeFileSync(outputs[0], 'done');
export const rules = ${source};`,
    ...files,
  });
}
