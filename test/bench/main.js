// `npm run bench [-- SUITE...]`. docs/benchmarks.md says what each figure means and which programs it needs.
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { join } from 'node:path';

/** These take many minutes or gigabytes. */
const ONLY_BY_NAME = ['chip-seq', 'human', 'growth', 'build-growth', 'memory', 'projection', 'small-rna'];
const suites = readdirSync(join(import.meta.dirname, 'suites')).map((file) => file.replace(/\.js$/, ''));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : suites.filter((name) => !ONLY_BY_NAME.includes(name));
console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
for (const suite of chosen) {
  if (!suites.includes(suite)) throw new Error(`the suites are ${suites.join(', ')}`);
  await import(`./suites/${suite}.js`);
}
