// What is hard to provoke on a real cluster, with programs that stand in for Slurm's.
import { cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT, scratchFolder, textOf } from '../support/environment.js';
import { gerald, GERALD, start, tryGerald, until, withoutReports } from '../support/gerald.js';
import { fakeSlurm } from '../support/slurm.js';
import { stepRun } from '../support/step-run.js';

// These tests are about how jobs travel, not about what is built.
withoutReports();

/** A run whose every job goes to a fake cluster. */
function onCluster(hooks, [lanes, tiles] = [1, 2], ...settings) {
  const slurm = fakeSlurm(hooks);
  const run = stepRun(lanes, tiles, 'EXECUTOR slurm', 'SLURM_LOCAL_SECONDS 0', ...settings);
  const variables = Object.entries(slurm.env).map((pair) => pair.join('='));
  const begin = (...words) => start(run.folder, [...variables, GERALD, 'run', 'config.txt', '-j2', ...words], 'env');
  const succeed = async (...words) => {
    const result = await begin(...words).ended;
    expect(result).toMatchObject({ status: 0, failed: 0 });
    expect(textOf(run.folder, 'out/s_1_sum.txt')).toBe(run.expectedSum());
    return result;
  };
  return { ...run, slurm, begin, succeed };
}

/** A hook under which the tasks of these calls of sbatch do something else. */
const tasksOf = (ids, body) => `run_task() { case $id in ${ids}) ${body} ;; *) sh "$@"; set_state COMPLETED ;; esac; }`;

test('2,400 tiles take at most 50 calls of sbatch, with no more than -j tasks in flight', async () => {
  const { slurm, succeed } = onCluster('', [8, 300]);
  expect((await succeed('-j6')).run).toBe(7208);
  expect(slurm.calls('sbatch').length).toBeLessThanOrEqual(50);
  expect(slurm.mostInFlight()).toBe(6);
});

test('each task asks for the threads and memory of its jobs, and the keys reach sbatch', async () => {
  const keys = [
    'SLURM_PARTITION a,b',
    'SLURM_ACCOUNT core',
    'SLURM_TIME 1-2',
    'SLURM_OPTIONS --qos=long "--comment=a $b"',
  ];
  const { slurm, succeed } = onCluster('', [1, 1], 'STEP_THREADS 4', 'STEP_GIGABYTES 5', ...keys);
  await succeed();
  const calls = slurm.calls('sbatch');
  expect(calls.map((line) => / --mem=(\d+)M .*--cpus-per-task=(\d+)/.exec(line).slice(1).join(' '))).toEqual([
    '768 1',
    '5888 4',
    '768 1',
    '768 1',
  ]);
  for (const call of calls)
    expect(call).toMatch(/--partition=a,b --account=core --time=1560 .* --qos=long --comment=a \$b /);
});

test('recorded times size the tasks', async () => {
  const { slurm, succeed } = onCluster('', [1, 6]);
  const arrays = () => slurm.calls('sbatch').map((line) => /--array=(\S+)/.exec(line)[1]);
  await succeed('-j3', 's_1_0001_step1.txt', 'all');
  expect(arrays()[0]).toBe('0-2');
  const before = arrays().length;
  await succeed('-j3', '-B');
  expect(new Set(arrays().slice(before))).toEqual(new Set(['0-0']));
});

test('tiny jobs stay here, and a build with nothing to do asks Slurm nothing', async () => {
  const { slurm, succeed } = onCluster('', [1, 4], 'SLURM_LOCAL_SECONDS 20', 'STEP_GIGABYTES 2');
  const { stdout } = await succeed();
  expect(new Set([...stdout.matchAll(/\] (\w+) .* on \S+\)$/gm)].map((match) => match[1]))).toEqual(new Set(['step2']));
  const calls = slurm.calls('').length;
  expect((await succeed()).run).toBe(0);
  expect(slurm.calls('')).toHaveLength(calls);
});

test.each([
  ['TIMEOUT', 'reached its time limit', '768'],
  ['PREEMPTED', 'was preempted', '768'],
  ['OUT_OF_MEMORY', 'ran out of memory', '1536'],
])('a task that ends as %s is named and tried again', async (state, words, megabytes) => {
  const { slurm, succeed } = onCluster(tasksOf(1, `set_state ${state}`), [1, 1]);
  const { stderr } = await succeed();
  expect(stderr).toContain(`s_1_0001_step1.txt again (attempt 2) after: Slurm task 1_0 on fake ${words} (${state})`);
  expect(slurm.calls('sbatch')[1]).toContain(`--mem=${megabytes}M`);
});

test('a command that the kernel kills for memory is tried again with more', async () => {
  const slurm = fakeSlurm('run_task() { if sh "$@"; then set_state COMPLETED; else set_state OUT_OF_MEMORY; fi; }');
  const command = ['sh', '-c', 'test -e once && echo whole && exit; touch once; kill -9 $$'];
  const folder = scratchFolder({
    'config.txt': 'READS a.fq\nOUT_DIR out\nRULES rules.mjs\n',
    'a.fq': '',
    'rules.mjs': `export const rules = [{ name: 'big', version: 1, jobs: () => [{ inputs: [], outputs: ['big.txt'], command: ${JSON.stringify(command)}, stdout: 0 }] }];`,
  });
  const result = tryGerald(folder, ['run', 'config.txt', '--executor', 'slurm'], { env: slurm.env });
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining('ran out of memory') });
  expect(textOf(folder, 'out/big.txt')).toBe('whole\n');
});

test('a job whose tasks keep dying fails, with what the node said', async () => {
  const { begin, slurm } = onCluster(tasksOf('*', 'echo "node: not found"; set_state FAILED'), [1, 1]);
  const { status, stderr } = await begin().ended;
  expect(status).toBe(1);
  expect(stderr).toContain('cause: Slurm task 4_0 on fake failed (FAILED): node: not found; that was attempt 4');
  expect(slurm.calls('sbatch')).toHaveLength(4);
});

test("a job's own failure is not retried; running jobs end, and waiting ones do not start", async () => {
  const run = onCluster('', [1, 6]);
  for (const tile of run.tiles) run.steer(`hold-${tile}`);
  const build = run.begin();
  await until(() => run.ran().length === 2);
  const [bad, good] = run.ran();
  run.steer(`fail-${bad}`);
  const other = run.tiles.filter((tile) => tile !== good);
  run.release(`hold-${bad}`);
  await until(() => build.output.stderr.includes('cause: it was told to fail'));
  const arrays = join(run.folder, 'out/.gerald/slurm');
  await until(() => readdirSync(arrays).every((name) => existsSync(join(arrays, name, 'stop'))));
  for (const tile of [good, ...other.filter((tile) => tile !== bad)]) run.release(`hold-${tile}`);
  expect(await build.ended).toMatchObject({ status: 1, failed: 1 });
  expect(existsSync(join(run.folder, `out/${good}_step2.txt`))).toBe(true);
  // The failed job's task may have begun its next one.
  expect(run.ran().length).toBeLessThanOrEqual(3);
});

test('while squeue is silent nothing fails or runs twice, and it is asked less and less', async () => {
  const run = onCluster(
    `before_squeue() { date +%s%3N >>asked; refuse 'Socket timed out on send/recv operation'; }`,
    [1, 1],
  );
  run.steer('hold-s_1_0001');
  const result = run.succeed();
  await until(() => run.slurm.calls('squeue').length >= 8);
  run.release('hold-s_1_0001');
  expect((await result).stderr.match(/Slurm does not answer/g)).toHaveLength(1);
  expect(run.ran()).toHaveLength(1);
  const times = textOf(run.slurm.folder, 'asked').split('\n').map(Number);
  expect(times[7] - times[6]).toBeGreaterThan(1000);
});

test.each([
  ['took the array', 'after_sbatch', 4],
  ['lost it', 'before_sbatch', 5],
])('when sbatch times out and Slurm %s, each job runs once', async (_, hook, calls) => {
  const run = onCluster(`${hook}() { [ $id != 2 ] || refuse 'Socket timed out on send/recv operation'; }`, [1, 1]);
  await run.succeed();
  expect(run.ran()).toHaveLength(1);
  expect(run.slurm.calls('sbatch')).toHaveLength(calls);
});

test.each([
  [
    'a submit limit',
    `before_sbatch() { (($(in_flight) + size <= 2)) || refuse QOSMaxSubmitJobPerUserLimit; }`,
    /--array=0-1 /,
  ],
  [
    'a hidden MaxArraySize',
    `scontrol() { exit 1; }; before_sbatch() { ((size <= 2)) || refuse 'Invalid job array specification'; }`,
    /--array=0-1 /,
  ],
  [
    'no arrays',
    `scontrol() { echo 'MaxArraySize = 0'; }; before_sbatch() { [ -z "$array" ] || exit 1; }`,
    /--output=0.log/,
  ],
])('a cluster with %s builds all the same', async (_, hooks, call) => {
  const { slurm, succeed } = onCluster(hooks, [1, 4]);
  await succeed('-j4');
  expect(slurm.calls('sbatch')).toContainEqual(expect.stringMatching(call));
});

test("what sbatch refuses for good is one failure, in Slurm's words", async () => {
  const refusal = `refuse QOSMaxWallDurationPerJobLimit "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)"`;
  const { begin, slurm } = onCluster(`before_sbatch() { ${refusal}; }`, [2, 5]);
  const result = await begin('-k').ended;
  expect(result).toMatchObject({
    status: 1,
    failed: 1,
    stderr: expect.stringContaining('QOSMaxWallDurationPerJobLimit'),
  });
  expect(slurm.calls('sbatch')).toHaveLength(1);
});

/** The task writes its results where the build cannot see them; `then` brings them, and its outputs, to light. */
const hidden = (then) =>
  tasksOf(
    1,
    `mkdir dark && cp 0.json dark && sh "$1" "$2" "$3" "$PWD/dark"; mv 0-* dark; set_state COMPLETED; ${then}`,
  );

test('results and outputs that show late are waited for', async () => {
  const late = 'sleep 0.7; cp dark/0.results .; sleep 0.4; touch 0-0.s_1_0001_step1.txt; sleep 0.4; mv dark/0-* .';
  const { slurm, succeed } = onCluster(hidden(late), [1, 1]);
  expect((await succeed()).stderr).not.toContain('again');
  expect(slurm.calls('sbatch')).toHaveLength(4);
});

test.each([
  ['cp dark/0.results .', 'wrote s_1_0001_step1.txt, but it did not show here within 0.5 s'],
  [':', 'completed, but its results did not show here'],
])('past the deadline, the job runs again: %s', async (then, cause) => {
  const { succeed } = onCluster(hidden(then), [1, 1], 'SLURM_FILE_WAIT_SECONDS 0.5');
  expect((await succeed()).stderr).toContain(cause);
});

test('a task waits for an input that its node sees late', async () => {
  const input = '../../../s_1_0001_step1.txt';
  const hook = tasksOf(
    2,
    `mv ${input} dark; (until [ -e 0.results ]; do sleep 0.1; done; sleep 0.5; mv dark ${input}) & sh "$@"; set_state COMPLETED`,
  );
  expect((await onCluster(hook, [1, 1]).succeed()).stderr).not.toContain('attempt');
});

test('a task that was given up cannot overwrite a newer result', async () => {
  const run = onCluster(
    tasksOf(2, 'set_state NODE_FAIL; cp -r . "$FAKE_SLURM/zombie"; echo "$PWD" >"$FAKE_SLURM/place"'),
    [1, 1],
    'SUFFIX old',
  );
  await run.begin().ended;
  await run.succeed('SUFFIX=');
  const place = textOf(run.slurm.folder, 'place').trim();
  cpSync(join(run.slurm.folder, 'zombie'), place, { recursive: true });
  await start(place, [join(PROJECT, 'dist/engine/slurm/task-main.js'), place, '0'], process.execPath).ended;
  expect(textOf(place, '0-0.s_1_0001_step2.txt')).toContain('old');
  expect((await run.succeed('SUFFIX=')).run).toBe(0);
  expect(textOf(run.folder, 'out/s_1_0001_step2.txt')).not.toContain('old');
});

test('what tasks finish while no build runs is kept, unless an input has changed', async () => {
  const run = onCluster('');
  for (const tile of run.tiles) run.steer(`hold-${tile}`);
  const first = run.begin();
  await until(() => run.ran().length === 2);
  first.child.kill('SIGKILL');
  await first.ended;
  for (const tile of run.tiles) run.release(`hold-${tile}`);
  writeFileSync(join(run.folder, 'in/s_1_0002_seq.txt'), 'edited\n');
  expect((await run.begin().ended).status).toBe(0);
  expect(run.ran().sort()).toEqual(['s_1_0001', 's_1_0002', 's_1_0002']);
  expect(textOf(run.folder, 'out/s_1_sum.txt')).toBe(run.expectedSum().replace('s_1_0002', 'edited'));
});

test('if Ctrl-C cannot cancel, it says so and the next build takes the tasks up', async () => {
  const run = onCluster(`before_scancel() { sleep 1; refuse 'Unable to contact slurm controller'; }`, [1, 1]);
  run.steer('hold-s_1_0001');
  const first = run.begin();
  await until(() => run.ran().length === 1);
  first.child.kill('SIGINT');
  expect((await first.ended).stderr).toMatch(/tasks may still run .* scancel --name=gerald-\w+/);
  run.release('hold-s_1_0001');
  await run.succeed();
  expect(run.ran()).toHaveLength(1);
});

test('without Slurm, the build says so', () => {
  const { folder } = stepRun(1, 1, 'EXECUTOR slurm', 'SLURM_LOCAL_SECONDS 0');
  const result = tryGerald(folder, ['run', 'config.txt'], { env: { PATH: scratchFolder() } });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining('the program sbatch was not found') });
});

test('run and make both take several goals in TARGET=', () => {
  const { folder } = stepRun(1, 3);
  expect(gerald(folder, 'run', 'config.txt', 'recursive', 'TARGET=s_1_0001 s_1_0002').run).toBe(6);
  expect(gerald(folder, 'make', '-C', 'out', 'recursive', 'TARGET=s_1_0002 s_1_0003').run).toBe(3);
});

test('SLURM_CLUSTERS reaches every program, unless it names several', () => {
  const slurm = fakeSlurm(`before_squeue() { echo 'CLUSTER: far'; }; ${tasksOf(1, 'set_state PREEMPTED')}`);
  const { folder } = stepRun(1, 1, 'EXECUTOR slurm', 'SLURM_LOCAL_SECONDS 0');
  const build = (SLURM_CLUSTERS) =>
    tryGerald(folder, ['run', 'config.txt', 's_1_0001_step1.txt'], { env: { ...slurm.env, SLURM_CLUSTERS } });
  expect(build('far,near')).toMatchObject({ status: 2, stderr: expect.stringContaining('only one cluster') });
  expect(build('far')).toMatchObject({ status: 0, stderr: expect.stringContaining("Slurm's cluster far") });
  expect(slurm.calls('').filter((call) => !call.includes('--clusters=far'))).toEqual(['scontrol show config']);
});
