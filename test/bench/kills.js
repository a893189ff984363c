// `npm run kills -- [HISTORIES [KILLS]]`: the long form of the random-history test and of the kill test.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { killRounds } from '../support/kills.js';

const [histories = 20_000, kills = 500] = process.argv.slice(2).map(Number);
const folder = mkdtempSync(join(tmpdir(), 'gerald-kills-'));

if (histories > 0) {
  const outfile = join(folder, 'history.mjs');
  const entryPoints = [join(import.meta.dirname, '../support/history.ts')];
  const banner = { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" };
  await build({ entryPoints, outfile, banner, bundle: true, platform: 'node', format: 'esm', external: ['execa'] });
  const { checkHistories } = await import(pathToFileURL(outfile).href);
  const counts = await checkHistories(Number(process.env.SEED ?? 1), histories);
  console.log(`${histories} histories: no stale result, no needless job and no lost byte.`, counts);
}

if (kills > 0) {
  const gerald = join(import.meta.dirname, '../../bin/gerald.js');
  const midBuild = await killRounds({
    gerald,
    folder,
    kills,
    clusters: 50,
    settings: ['REPORTS=no'],
    log: console.log,
  });
  console.log(`${kills} kills, ${midBuild} with some jobs done and some not: each ended in the bytes of a clean build`);
}
rmSync(folder, { recursive: true });
