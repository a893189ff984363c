import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/**
 * Kills a build of a simulated run at seeded random moments. After each kill, a plain rerun must leave the bytes of a
 * clean build. Every other round kills a rebuild after a config change. Gives how many kills came in mid-build.
 */
export async function killRounds({ gerald, folder, kills, clusters, settings = [], log = () => {} }) {
  const run = (program, ...words) => {
    const result = spawnSync(program, words, { cwd: folder, encoding: 'utf8' });
    if (result.status !== 0) throw new Error(`${program} ${words.join(' ')} failed:\n${result.stdout}${result.stderr}`);
    return result.stdout;
  };
  run(gerald, 'simulate', 'run', '--lanes', '4', '--tiles', '5', '--clusters', String(clusters));
  cpSync(join(folder, 'run/config.txt'), join(folder, 'run/changed.txt'));
  appendFileSync(join(folder, 'run/changed.txt'), 'USE_BASES nY30\n2:ANALYSIS sequence\n');
  const build = (config, out) => ['run', `run/${config}.txt`, `OUT_DIR=${out}`, '-j3', ...settings];
  const began = performance.now();
  for (const config of ['config', 'changed']) run(gerald, ...build(config, `clean-${config}`));
  const milliseconds = (performance.now() - began) / 2;

  let [landed, midBuild] = [0, 0];
  for (let round = 0, seed = 1; landed < kills; round++) {
    if (round > 10 * kills) throw new Error('the builds end before they can be killed');
    const config = round % 2 ? 'changed' : 'config';
    if (config === 'config') rmSync(join(folder, 'out'), { recursive: true, force: true });
    seed = (seed * 48271 + 12345) % 2147483647;
    const delay = (milliseconds * (seed % 1000)) / 1000;
    const child = spawn(gerald, build(config, 'out'), { cwd: folder, stdio: 'ignore' });
    const timer = setTimeout(() => child.kill('SIGKILL'), delay);
    const [, signal] = await once(child, 'exit');
    clearTimeout(timer);
    const summary = run(gerald, ...build(config, 'out'))
      .trimEnd()
      .split('\n')
      .at(-1);
    run('diff', '-r', '-x', '.gerald', 'out', `clean-${config}`);
    if (signal !== 'SIGKILL') continue;
    landed++;
    if (/^[1-9]\d* jobs run, (?![02] )/.test(summary)) midBuild++;
    log(`kill ${landed} at ${delay.toFixed(0)} ms, then ${summary}: same bytes`);
  }
  return midBuild;
}
