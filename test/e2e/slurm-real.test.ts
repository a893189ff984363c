// On real Slurm: each test has a cluster of its own, with two nodes of one CPU.
import { existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect } from '@jest/globals';
import { folderWithRules } from '../support/custom-rules.js';
import { linesOf, needs, PROJECT, scratchFolder, textOf } from '../support/environment.js';
import { gerald, GERALD, simulatedRun, snapshot, start, tryGerald, until, withoutReports } from '../support/gerald.js';
import { realSlurm, SLURM_NEEDS } from '../support/slurm.js';
import { stepRun } from '../support/step-run.js';

// These tests are about how jobs travel. The comparison with a local build turns the reports on.
withoutReports();

const test = needs(...SLURM_NEEDS);
const SETTINGS = ['--executor', 'slurm', 'SLURM_LOCAL_SECONDS=0', 'SLURM_POLL_SECONDS=0.3'];
const [clusters, builds] = [[], []];
afterEach(async () => {
  for (const { child } of builds.splice(0)) child.kill('SIGKILL');
  await clusters.pop()?.stop();
});

async function onSlurm(limits) {
  const slurm = await realSlurm(limits);
  clusters.push(slurm);
  return {
    ...slurm,
    start(folder, words, ...variables) {
      builds.push(start(folder, slurm.inside(...variables, GERALD, ...words, ...SETTINGS), 'nsenter'));
      return builds.at(-1);
    },
    queue: (...words) =>
      slurm
        .run('squeue', '--noheader', '--array', ...words)
        .split('\n')
        .slice(0, -1),
  };
}

test("Ctrl-C cancels the build's tasks, running or waiting, and no others", async () => {
  const slurm = await onSlurm();
  const other = slurm
    .run('sbatch', '--parsable', '--hold', '--job-name=gerald', '--output=/dev/null', '--wrap=true')
    .trim();
  const run = stepRun(1, 6, 'SLURM_PARTITION tiles', 'SLURM_TIME 1:30:00', 'STEP_THREADS 8');
  for (const tile of run.tiles) run.steer(`hold-${tile}`);
  const build = slurm.start(run.folder, ['run', 'config.txt', '-j6']);
  await until(() => run.ran().length === 2);
  // Six tasks are more than MaxArraySize, and eight threads more than a node has.
  await until(
    () => slurm.queue('--format=%l %c', '--states=pending,running').filter((line) => line === '1:30:00 1').length > 2,
  );
  build.child.kill('SIGINT');
  expect((await build.ended).signal).toBe('SIGINT');
  expect(slurm.queue('--format=%i', '--states=pending,running')).toEqual([other]);
  slurm.run('scancel', other);

  for (const tile of run.tiles) run.release(`hold-${tile}`);
  expect(gerald(run.folder, 'run', 'config.txt')).toMatchObject({ run: 13, upToDate: 6 });
});

test('a restarted build cancels the tasks that an edit has outdated', async () => {
  const slurm = await onSlurm();
  const run = stepRun(1, 3, 'SUFFIX old');
  for (const tile of run.tiles) run.steer(`hold-${tile}`);
  const first = slurm.start(run.folder, ['run', 'config.txt', '-j3']);
  await until(() => run.ran().length === 2);
  first.child.kill('SIGKILL');
  await first.ended;
  const old = slurm.queue('--format=%i', '--states=pending,running');
  expect(old.length).toBeGreaterThan(1);

  const second = slurm.start(run.folder, ['run', 'config.txt', '-j3', 'SUFFIX=new']);
  await until(() => !slurm.queue('--format=%i').some((id) => old.includes(id)));
  for (const tile of run.tiles) run.release(`hold-${tile}`);
  expect((await second.ended).status).toBe(0);
  expect(textOf(run.folder, 'out/s_1_sum.txt')).toBe(run.expectedSum('new'));
});

test('an array that is more than the controller has room for is sent in parts', async () => {
  const slurm = await onSlurm({ MAX_ARRAY_SIZE: '1001', MAX_JOB_COUNT: '6', MIN_JOB_AGE: '2' });
  const run = stepRun(1, 8);
  const targets = run.tiles.map((tile) => `${tile}_step1.txt`);
  const result = await slurm.start(run.folder, ['run', 'config.txt', '-j8', ...targets]).ended;
  expect(result).toMatchObject({ status: 0, run: 8, stderr: expect.stringContaining('takes no more tasks for now') });
});

test('a build from images gives the local bytes, through a cancelled task, a killed build and a lost node', async () => {
  const slurm = await onSlurm();
  const folder = simulatedRun('--level', 'images', '--lanes', '2', '--tiles', '2', '--cycles', '20');
  const gate = scratchFolder({ closed: '', nodes: '' });
  const rules = `RULES=${join(PROJECT, 'test/support/gated-images.mjs')}`;
  const local = ['run', 'config.txt', 'OUT_DIR=local', 'REPORTS=yes', rules];
  expect(tryGerald(folder, local, { env: { GATE: scratchFolder() } }).status).toBe(0);
  const build = () =>
    slurm.start(folder, ['run', 'config.txt', 'OUT_DIR=cluster', 'REPORTS=yes', rules, '-j2'], `GATE=${gate}`);
  const nodes = () => linesOf(gate, 'nodes');

  const first = build();
  await until(() => nodes().length === 2);
  expect(nodes().sort()).toEqual(['left', 'right']);
  const [victim] = slurm.queue('--format=%i', '--nodelist=left');
  slurm.run('scancel', victim);
  await until(() => nodes().length === 3);
  expect(first.output.stderr).toContain(`(attempt 2) after: Slurm task ${victim} on left was cancelled (CANCELLED)`);

  const running = slurm.queue('--format=%i', '--states=running');
  expect(running).toHaveLength(2);
  first.child.kill('SIGKILL');
  await first.ended;
  const second = build();
  await until(() => second.output.stderr.includes('took up 2 Slurm tasks of an earlier build'));
  expect(slurm.queue('--format=%i', '--states=running').sort()).toEqual(running.sort());
  expect(nodes()).toHaveLength(3);

  // The task there lives on, and writes its results after Slurm and the build have given it up.
  slurm.stopDaemon('right');
  await until(() => /on right lost its node \(NODE_FAIL\)/.test(second.output.stderr));
  rmSync(join(gate, 'closed'));
  expect(await second.ended).toMatchObject({ status: 0, failed: 0 });
  expect(snapshot(join(folder, 'cluster'))).toEqual(snapshot(join(folder, 'local')));
  expect(existsSync(join(folder, 'cluster/.gerald/slurm'))).toBe(false);
  expect(await build().ended).toMatchObject({ status: 0, run: 0 });
});

/** Builds one job, which runs this command. */
function oneJob(slurm, command, job, words, ...variables) {
  const spec = { command, stdout: 0, ...job };
  const folder = folderWithRules(`[single('result', {}, ${JSON.stringify(spec)})]`);
  return slurm.start(folder, ['run', 'config.txt', ...words], ...variables).ended;
}

test('odd paths, nodes without RealMemory, a small partition and a task that can never start', async () => {
  const partitions = 'PartitionName=small Nodes=left Hidden=YES\nPartitionName=brief Nodes=left MaxTime=5';
  const slurm = await onSlurm({ REAL_MEMORY: '1', RIGHT_CPUS: '4', MORE_SETTINGS: partitions });
  const wide = (words, ...variables) => oneJob(slurm, ['echo'], { threads: 4 }, words, ...variables);
  const [stuck, elsewhere, ...others] = await Promise.all([
    wide(['SLURM_PARTITION=brief', 'SLURM_TIME=UNLIMITED']),
    wide([], 'SLURM_CLUSTERS=other'),
    wide(['OUT_DIR=5%aliquot%%', 'SLURM_OPTIONS=-p small'], 'SLURM_CLUSTERS=gerald'),
    wide(['OUT_DIR=a\\b%j'], 'SBATCH_PARTITION=small'),
  ]);
  for (const result of others) expect(result).toMatchObject({ status: 0, run: 1 });
  expect(stuck).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/can never start: Partition(TimeLimit|Config)/),
  });
  expect(elsewhere).toMatchObject({ status: 1, stderr: expect.stringContaining('talking to the database') });
  expect(slurm.queue('--all', '--states=pending')).toEqual([]);
});

test('a task that OverMemoryKill ends gets more memory, also where Slurm cannot write to its log', async () => {
  const polling =
    'JobAcctGatherType=jobacct_gather/linux\nJobAcctGatherParams=OverMemoryKill\nJobAcctGatherFrequency=task=1';
  const slurm = await onSlurm({ SCHEDULED: 'CR_CPU_Memory', MORE_SETTINGS: polling });
  const script = 'if (process.env.SLURM_MEM_PER_NODE < 1000) setTimeout(() => {}, 60_000, Buffer.alloc(8e8, 1))';
  const hungry = (...words) => oneJob(slurm, [process.execPath, '-e', script], {}, words);
  const [usual, odd] = await Promise.all([hungry(), hungry('OUT_DIR=a\\b')]);
  expect(usual).toMatchObject({ status: 0, stderr: expect.stringContaining('ran out of memory') });
  expect(odd).toMatchObject({ status: 0, stderr: expect.stringContaining('(attempt 2)') });
});
