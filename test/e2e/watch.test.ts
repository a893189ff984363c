import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test } from '@jest/globals';
import { scratchFolder, textOf } from '../support/environment.js';
import {
  CALLS,
  gerald,
  GERALD,
  simulatedRun,
  snapshot,
  start,
  tryGerald,
  until,
  withoutReports,
} from '../support/gerald.js';
import { mailServer } from '../support/mail-server.js';
import { fakeSlurm } from '../support/slurm.js';
import { stepRun } from '../support/step-run.js';

// A watch draws its report after every change, so only the tests of the preview turn it on.
withoutReports();

const watches = [];
afterEach(() => watches.splice(0).forEach(({ child }) => child.kill('SIGKILL')));

function watch(folder, words = [], variables = {}) {
  const settings = Object.entries(variables).map((pair) => pair.join('='));
  const started = start(folder, [...settings, GERALD, 'watch', 'config.txt', '--settle=0.1', ...words], 'env');
  watches.push(started);
  const all = () => `${started.output.stdout}${started.output.stderr}`;
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  };
  return {
    ...started,
    write,
    rounds: () => started.output.stdout.match(/(?<=^\d\d:\d\d:\d\d {2}).*/gm) ?? [],
    async says(text) {
      await until(() => all().includes(text) || started.child.exitCode !== null).catch(() => {});
      expect(all()).toContain(text);
    },
    async complete(marker = 'Run.completed') {
      write(marker, '');
      const result = await started.ended;
      expect(result).toMatchObject({ status: 0, failed: 0 });
      return result;
    },
  };
}

function expectOneShotBytes(folder, ...words) {
  gerald(folder, 'run', 'config.txt', 'OUT_DIR=once', ...words);
  expect(snapshot(join(folder, 'out'))).toEqual(snapshot(join(folder, 'once')));
}

/** A finished run, and a folder with its config and genome alone, to which `bring` copies the files that match. */
function arriving(...words) {
  const source = simulatedRun(...words);
  const folder = scratchFolder({ 'config.txt': `${textOf(source, 'config.txt')}OUT_DIR out\n` });
  cpSync(join(source, 'genome.fa'), join(folder, 'genome.fa'));
  const names = readdirSync(source, { recursive: true }).filter((name) => /^(Data|Images)\/.*\.[a-z]+$/.test(name));
  const bring = (pattern) => {
    for (const name of names.filter((name) => pattern.test(name) && !existsSync(join(folder, name))))
      cpSync(join(source, name), join(folder, name));
  };
  return { source, folder, bring };
}

test.each([
  ['calls', ['--tiles', '3'], ['REPORTS=yes'], `${CALLS}/s_2_0001_seq.txt`],
  ['paired qseq files', ['--tiles', '2', '--paired', '--format', 'qseq'], ['--poll'], `${CALLS}/s_2_1_0001_qseq.txt`],
  ['images', ['--tiles', '1', '--level', 'images', '--cycles', '16'], [], 'Images/L001/C8.1'],
])('a live run of %s ends in the bytes of a one-shot build', async (_, shape, words, midway) => {
  const folder = scratchFolder();
  const instrument = start(folder, ['simulate', '.', '--live', '--seconds=5', '--clusters=100', '--lanes=2', ...shape]);
  await until(() => existsSync(join(folder, 'config.txt')));
  const watching = watch(folder, ['OUT_DIR=out', ...words]);
  // However slow this machine is, something is built while files are half written.
  await until(() => existsSync(join(folder, midway)));
  instrument.child.kill('SIGSTOP');
  await watching.says(' jobs run').finally(() => instrument.child.kill('SIGCONT'));
  const result = await watching.ended;
  expect(result).toMatchObject({ status: 0, failed: 0 });
  expect(result.stderr).not.toMatch(/failed|error|cannot be built/);
  expect((await instrument.ended).status).toBe(0);
  expectOneShotBytes(folder, ...words.filter((word) => word !== '--poll'));
});

test.each([[[]], [['--poll']]])('from no folder at all, tiles and lanes are built as they come %j', async (words) => {
  const { folder, bring } = arriving('--lanes', '2');
  const watching = watch(folder, words);
  await watching.says('waiting, since');
  expect(existsSync(join(folder, 'out'))).toBe(false);
  bring(/config.xml|s_1_0001/);
  await watching.says('1 tile in 1 lane');
  expect(existsSync(join(folder, 'out/s_1_0001_eland_result.txt'))).toBe(true);
  bring(/s_1_0002/);
  await watching.says('2 tiles in 1 lane');
  bring(/s_2_0001/);
  await watching.says('3 tiles in 2 lanes');
  expect(existsSync(join(folder, 'out/s_1_sequence.txt'))).toBe(false);
  bring(/./);
  const { ran } = await watching.complete();
  expect(ran.filter((name) => name.endsWith('_0001_eland_result.txt'))).toHaveLength(2);
  expectOneShotBytes(folder);
});

test('preview/report.html follows the tiles, and Run.completed ends the watch with one mail', async () => {
  const server = await mailServer();
  const { folder, bring } = arriving('--lanes', '2');
  const keys = [
    'REPORTS=yes',
    'EMAIL_LIST=a@lab.test',
    `EMAIL_SERVER=${server.address}`,
    'POST_RUN_COMMAND=echo >>../ran',
  ];
  try {
    bring(/config.xml|s_1_0001/);
    const watching = watch(folder, keys);
    await watching.says('out/preview/report.html is current');
    expect(textOf(folder, 'out/preview/report.html')).toContain('s_1_0001');
    expect(textOf(folder, 'out/preview/report.html')).not.toContain('s_2_0001');
    bring(/s_2_0001/);
    await until(() => /^2 tiles .* is current/.test(watching.rounds().at(-1)));
    expect(textOf(folder, 'out/preview/report.html')).toContain('s_2_0001');
    expect(server.mails).toEqual([]);

    await watching.complete(`${CALLS}/Run.completed`);
    expect(existsSync(join(folder, 'out/report.html'))).toBe(true);
    expect(await watch(folder, keys).ended).toMatchObject({ status: 0, run: 0 });
    expect(server.mails).toHaveLength(1);
    expect(textOf(folder, 'ran')).toBe('\n');
  } finally {
    server.close();
  }
});

test('new cycles are taken once they are whole, and a half-written image is not read', async () => {
  const { source, folder, bring } = arriving('--level', 'images', '--lanes', '1', '--tiles', '1', '--cycles', '16');
  const watching = watch(folder);
  bring(/\/C[1-6]\.1\//);
  await watching.says('1 tile in 1 lane, 6 cycles');
  const image = `Images/L001/C9.1/${readdirSync(join(source, 'Images/L001/C9.1'))[0]}`;
  const bytes = readFileSync(join(source, image));
  watching.write(image, bytes.subarray(0, bytes.length >> 1));
  bring(/./);
  await watching.says('1 tile in 1 lane, 8 cycles');
  appendFileSync(join(folder, image), bytes.subarray(bytes.length >> 1));
  await watching.says('1 tile in 1 lane, 16 cycles');
  expect((await watching.complete()).stderr).not.toMatch(/failed|cannot be built/);
  expectOneShotBytes(folder);
});

test.each([
  ['in mid-line', (text) => text.length - 9],
  ['at the end of a line', (text) => text.indexOf('\n', 500) + 1],
])('a file whose writer pauses %s is waited for, while other tiles go on', async (_, cut) => {
  const { source, folder, bring } = arriving('--lanes', '2');
  const name = `${CALLS}/s_1_0002_prb.txt`;
  const text = textOf(source, name);
  const watching = watch(folder);
  watching.write(name, text.slice(0, cut(text)));
  bring(/./);
  await watching.says('3 tiles in 2 lanes');
  expect(existsSync(join(folder, 'out/s_1_1_0002_reads.txt'))).toBe(false);
  appendFileSync(join(folder, name), text.slice(cut(text)));
  await watching.says('4 tiles in 2 lanes');
  expect((await watching.complete()).stderr).not.toContain('failed');
  expectOneShotBytes(folder);
});

test('a marker that comes before the last bytes does not end the watch', async () => {
  const run = stepRun(1, 2);
  writeFileSync(join(run.folder, 'in/s_1_0002_seq.txt'), 's_1_');
  writeFileSync(join(run.folder, 'in/Run.completed'), '');
  const watching = watch(run.folder);
  await watching.says('in/s_1_0002_seq.txt is not whole');
  appendFileSync(join(run.folder, 'in/s_1_0002_seq.txt'), '0002\n');
  expect((await watching.ended).status).toBe(0);
  expect(textOf(run.folder, 'out/s_1_sum.txt')).toBe(run.expectedSum());
});

test('an edited config is taken up; a broken one is reported, and the last good one stays', async () => {
  const run = stepRun(1, 1);
  const good = textOf(run.folder, 'config.txt');
  const watching = watch(run.folder);
  await watching.says('1 tile in 1 lane');
  // As editors save.
  watching.write('config.new', `${good}SUFFIX edited\n`);
  renameSync(join(run.folder, 'config.new'), join(run.folder, 'config.txt'));
  await until(() => watching.rounds().length === 2);
  expect(textOf(run.folder, 'out/s_1_0001_step3.txt')).toContain('edited');

  const refusals = () => watching.output.stderr.split('the last good one stays').length - 1;
  const edits = [
    () => watching.write('config.txt', `${good}ANALYSIS elnad\n`),
    () => watching.write('config.txt', `${good}ANALYSIS eland\nELAND_GENOME nowhere\n`),
    () => watching.write('config.txt', `${good}OUT_DIR config.txt/out\n`),
    () => rmSync(join(run.folder, 'config.txt')),
  ];
  for (const [index, edit] of edits.entries()) {
    edit();
    await until(() => refusals() > index);
  }
  await watching.says('config.txt:5: error: ');
  watching.write('in/s_1_0002_seq.txt', 's_1_0002\n');
  await watching.says('2 tiles in 1 lane');
  await watching.complete('in/Run.completed');
  expect(textOf(run.folder, 'out/s_1_sum.txt')).toBe(stepRun(1, 2).expectedSum('edited'));
  expect(textOf(run.folder, 'out/config.txt')).toContain('SUFFIX edited');
});

test.each(['out', `${CALLS}/out`, CALLS])('its own outputs in %s trigger nothing', async (out) => {
  const folder = simulatedRun('--lanes', '2');
  const watching = watch(folder, [`OUT_DIR=${out}`]);
  await watching.says('4 tiles in 2 lanes');
  // Even a build with nothing to do takes the lock in this folder. Two glances of the watch fall in the pause.
  const stamp = () => statSync(join(folder, out, '.gerald')).mtimeMs;
  const before = stamp();
  await sleep(2200);
  expect([stamp(), watching.rounds().length]).toEqual([before, 1]);
  await watching.complete();
});

test('with the Slurm executor, tiles go to the cluster as they come', async () => {
  const slurm = fakeSlurm();
  const run = stepRun(1, 2, 'SLURM_LOCAL_SECONDS 0');
  rmSync(join(run.folder, 'in/s_1_0002_seq.txt'));
  const watching = watch(run.folder, ['--executor', 'slurm'], slurm.env);
  await watching.says('1 tile in 1 lane');
  watching.write('in/s_1_0002_seq.txt', 's_1_0002\n');
  await watching.says('2 tiles in 1 lane');
  const { stdout } = await watching.complete('in/Run.completed');
  const jobLines = stdout.match(/^\[\d+\/.*/gm);
  expect(jobLines.length).toBeGreaterThan(6);
  expect(jobLines.filter((line) => !/ on \S+\)$/.test(line))).toEqual([]);
  expect(run.ran()).toEqual(run.tiles);
  expect(textOf(run.folder, 'out/s_1_sum.txt')).toBe(run.expectedSum());
});

test('a job that fails in the full build ends the watch with status 1', async () => {
  const run = stepRun(1, 2);
  run.steer('fail-s_1_0002');
  const watching = watch(run.folder);
  await watching.says('1 more tile cannot be built yet');
  watching.write('in/Run.completed', '');
  expect(await watching.ended).toMatchObject({ status: 1, failed: 1 });
});

test('Ctrl-C keeps the finished tiles, and a new watch goes on from there', async () => {
  const run = stepRun(1, 2);
  const first = watch(run.folder);
  await first.says('2 tiles in 1 lane');
  first.child.kill('SIGINT');
  expect((await first.ended).signal).toBe('SIGINT');
  await watch(run.folder).complete('in/Run.completed');
  expect(run.ran().sort()).toEqual(run.tiles);
});

test.each([
  [['config.txt', 'TILE=s_1'], 'TILE= does not apply'],
  [['config.txt', 'ANALYSIS=elnad'], 'elnad'],
  [['config.txt', '--settle=soon'], '--settle'],
  [['absent.txt'], 'absent.txt'],
  [[], 'name one config file'],
])('watch %j is refused at once', (words, message) => {
  const result = tryGerald(stepRun(1, 1).folder, ['watch', ...words], { timeout: 60_000 });
  expect(result).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
