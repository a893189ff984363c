import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { folderWithRules } from '../support/custom-rules.js';
import { needs, scratchFolder, textOf } from '../support/environment.js';
import { GERALD, gerald, start, tryGerald, until, withoutReports } from '../support/gerald.js';
import { killRounds } from '../support/kills.js';

// The reports are files like any other here, and would double the time of each build.
withoutReports();

const RUN = ['run', 'config.txt'];

/** `waits` says that it has begun, and ends once the test writes the file `go`. */
const WAITING = `[single('quick', { run: write }), single('waits', {}, { inputs: ['quick'], stdout: 0,
  command: ['sh', '-c', 'touch ../begun; until [ -e ../go ]; do sleep 0.05; done; echo done'] })]`;

function isAlive(pid) {
  try {
    return !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('kill -9 at random moments, then a plain rerun, gives the bytes of a clean build', async () => {
  // Drawing the reports would be most of each build.
  const rounds = { gerald: GERALD, folder: scratchFolder(), kills: 6, clusters: 200, settings: ['REPORTS=no'] };
  expect(await killRounds(rounds)).toBeGreaterThan(0);
});

test('Ctrl-C ends a spinning thread and a stubborn process group, and keeps finished work', async () => {
  const folder = folderWithRules(`[single('quick', { run: write }),
    single('spins', { run() { fs.writeFileSync('spinning', ''); for (;;); } }, { inputs: ['quick'] }),
    single('forks', {}, { inputs: ['quick'], stdout: 0, command: ['sh', '-c', 'trap "" TERM INT; sleep 600 & echo $! > ../new; mv ../new ../pid; wait'] })]`);
  const { child, ended } = start(folder, [...RUN, '-j2']);
  await until(() => existsSync(join(folder, 'pid')) && existsSync(join(folder, 'spinning')));
  const grandchild = Number(textOf(folder, 'pid'));
  expect(isAlive(grandchild)).toBe(true);
  child.kill('SIGINT');
  expect(await ended).toMatchObject({
    signal: 'SIGINT',
    run: 1,
    failed: 0,
    stderr: expect.stringContaining('interrupted'),
  });
  await until(() => !isAlive(grandchild));
  expect(readdirSync(join(folder, 'out/.gerald')).sort()).toEqual(['finishing', 'journal', 'setup.json']);
  expect(gerald(folder, ...RUN, 'quick')).toMatchObject({ run: 0, upToDate: 1 });
});

test('a second build is told who holds the folder, while looking still works', async () => {
  const folder = folderWithRules(WAITING);
  const { child, ended } = start(folder, RUN);
  await until(() => existsSync(join(folder, 'begun')));
  const results = [RUN, ['make', '-C', 'out', 'clean']].map((words) => tryGerald(folder, words));
  const status = tryGerald(folder, ['status', '-C', 'out']);
  writeFileSync(join(folder, 'go'), '');
  for (const result of results)
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(`process ${child.pid} on`) });
  expect(status.stdout).toContain('1 of 2 jobs up to date');
  expect(await ended).toMatchObject({ status: 0, run: 2 });
});

needs('make', 'nohup')('under nohup make, a hang-up does not stop the build', async () => {
  const folder = folderWithRules(WAITING);
  gerald(folder, 'setup', 'config.txt', '--FORCE');
  const { child, ended } = start(join(folder, 'out'), ['make'], 'nohup');
  await until(() => existsSync(join(folder, 'begun')));
  const lock = join(folder, 'out/.gerald/lock');
  for (const pid of [child.pid, JSON.parse(textOf(lock, readdirSync(lock)[0])).pid]) process.kill(pid, 'SIGHUP');
  writeFileSync(join(folder, 'go'), '');
  expect(await ended).toMatchObject({ status: 0, run: 2 });
});

test.each([
  ['exits', 'process.exit(3)', 'exited (status 3)'],
  ['throws later', 'setTimeout(() => { throw new Error("late"); }); return new Promise(() => {})', 'late'],
  ['never settles', 'return new Promise(() => {})', 'before the job finished'],
  ['runs out of memory', 'for (const kept = []; ; ) kept.push(new Array(1000).fill(0.5))', 'ran out of memory'],
  ['writes nothing', '', 'ended without writing bad'],
  ['fills the disk', 'throw Object.assign(new Error("write"), { code: "ENOSPC" })', 'the disk is full'],
])('a job that %s fails alone', (_, body, cause) => {
  const others =
    "({ name: 'good', version: 1, run: write, jobs: () => [1, 2, 3].map((n) => ({ inputs: [], outputs: ['good' + n] })) })";
  const folder = folderWithRules(`[single('bad', { run() { ${body} } }), ${others}]`);
  const result = tryGerald(folder, [...RUN, '-k', '-j1'], { env: { NODE_OPTIONS: '--max-old-space-size=128' } });
  expect(result).toMatchObject({ status: 1, run: 3, failed: 1, stderr: expect.stringContaining(cause) });
  expect(existsSync(join(folder, 'out/bad'))).toBe(false);
});

test('--retries gives a crashed job a new thread', () => {
  const folder = folderWithRules(
    "[single('flaky', { run(task) { if (fs.existsSync('tried')) return write(task); fs.writeFileSync('tried', ''); process.exit(1); } })]",
  );
  expect(tryGerald(folder, [...RUN, '--retries', '1'])).toMatchObject({
    status: 0,
    run: 1,
    stderr: expect.stringContaining('attempt 2'),
  });
});

test('an input edited while its job runs has the job run again', () => {
  const edits =
    "{ run({ inputs, outputs }) { fs.copyFileSync(inputs[0], outputs[0]); if (fs.readFileSync(inputs[0], 'utf8') === 'old') fs.writeFileSync(inputs[0], 'new'); } }";
  const folder = folderWithRules(`[single('copy', ${edits}, { inputs: ['../in'] })]`, { in: 'old' });
  expect(gerald(folder, ...RUN).stderr).toContain('was edited during the build');
  expect([textOf(folder, 'out/copy'), gerald(folder, ...RUN).run]).toEqual(['new', 0]);
});
