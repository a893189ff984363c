// `npm run bench [-- SUITE...]`. docs/benchmarks.md says what each figure means and which programs it needs.
import { cpus } from 'node:os';

const SUITES = ['engine', 'alignment', 'images', 'phage', 'reports', 'preprocessing', 'clustering', 'watch'];
const ONLY_BY_NAME = ['human', 'growth', 'projection'];
const chosen = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
console.log(`${cpus().length} x ${cpus()[0].model}, Node ${process.version}`);
for (const suite of chosen) {
  if (![...SUITES, ...ONLY_BY_NAME].includes(suite))
    throw new Error(`the suites are ${SUITES.join(', ')} and, only if named, ${ONLY_BY_NAME.join(', ')}`);
  await import(`./${suite}.js`);
}
