import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** A build is killed up to this often in a row, so that recovery is killed too. */
const MOST_KILLS_IN_A_ROW = 5;
const FOREIGN_FILE = 's_1_sequence.txt';

/**
 * Kills builds of a simulated run at seeded random moments: most often just after some job has finished, when others
 * are being published. After each series of kills, a plain rerun must leave the bytes of a clean build, and a file of
 * the user's that lay under a result's name. Every other series hits a rebuild after a config change. Gives how many
 * kills came in mid-build.
 */
export async function killRounds({ gerald, folder, kills, clusters, settings = [], log = () => {} }) {
  const run = (program, ...words) => {
    const result = spawnSync(program, words, { cwd: folder, encoding: 'utf8' });
    if (result.status !== 0) throw new Error(`${program} ${words.join(' ')} failed:\n${result.stdout}${result.stderr}`);
    return result.stdout;
  };
  run(gerald, 'simulate', 'run', '--lanes', '3', '--tiles', '8', '--clusters', String(clusters));
  // Jobs that take next to no time leave most of the kills to the engine.
  appendFileSync(join(folder, 'run/config.txt'), 'ANALYSIS sequence\n');
  cpSync(join(folder, 'run/config.txt'), join(folder, 'run/changed.txt'));
  appendFileSync(join(folder, 'run/changed.txt'), 'USE_BASES nY30\n2:ANALYSIS none\n');
  const build = (config, out) => ['run', `run/${config}.txt`, `OUT_DIR=${out}`, '-j2', ...settings];
  const jobs = Number(/(\d+) jobs run/.exec(run(gerald, ...build('config', 'clean-config')))[1]);
  run(gerald, ...build('changed', 'clean-changed'));

  let seed = Number(process.env.SEED ?? 1);
  const random = (below) => (seed = (seed * 48271 + 12345) % 2147483647) % below;
  const out = join(folder, 'out');
  let landed = 0;
  let midBuild = 0;
  for (let round = 0; landed < kills; round++) {
    if (round > 10 * kills) throw new Error('the builds end before they can be killed');
    const config = round % 2 ? 'changed' : 'config';
    if (config === 'config') rmSync(out, { recursive: true, force: true });
    mkdirSync(out, { recursive: true });
    writeFileSync(join(out, FOREIGN_FILE), `the user's, in round ${round}`);

    for (let left = 1 + random(MOST_KILLS_IN_A_ROW); left > 0 && landed < kills; left--) {
      // The first line is printed before any job starts.
      const finished = await killAfter(
        spawn(gerald, build(config, 'out'), { cwd: folder }),
        1 + random(Math.ceil(jobs / 3)),
        random(10),
      );
      if (finished === undefined) break;
      landed++;
      if (finished > 0) midBuild++;
    }
    run(gerald, ...build(config, 'out'));
    run('diff', '-r', '-x', '.gerald', '-x', `${FOREIGN_FILE}.[0-9]`, 'out', `clean-${config}`);
    const kept = readdirSync(out).filter((name) => name.startsWith(`${FOREIGN_FILE}.`));
    const texts = kept.map((name) => readFileSync(join(out, name), 'utf8'));
    const expected = [...(round % 2 ? [round - 1] : []), round].map((one) => `the user's, in round ${one}`);
    if (String(texts) !== String(expected)) throw new Error(`round ${round} kept aside ${texts}, not ${expected}`);
    log(`${landed} kills: the bytes of a clean build, and the user's file`);
  }
  return midBuild;
}

/** Kills a build some milliseconds after it has printed so many lines. Gives its finished jobs; undefined if it ended first. */
async function killAfter(child, lines, milliseconds) {
  let printed = '';
  let timer;
  child.stderr.resume();
  child.stdout.on('data', (chunk) => {
    printed += chunk;
    if (printed.split('\n').length > lines) timer ??= setTimeout(() => child.kill('SIGKILL'), milliseconds);
  });
  const [status, signal] = await once(child, 'close');
  clearTimeout(timer);
  if (signal !== 'SIGKILL' && status !== 0) throw new Error(`a build after a kill ended with status ${status}`);
  return signal === 'SIGKILL' && !printed.includes(' jobs run') ? printed.split('\n[').length - 1 : undefined;
}
