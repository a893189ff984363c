import { appendFileSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { fastqOf, scratchFolder, textOf } from '../support/environment.js';
import { analyse, CALLS, gerald, simulatedRun, snapshot, tryGerald, withoutReports } from '../support/gerald.js';

// These tests count the jobs of many small builds, in which the reports would only add a constant.
withoutReports();

const small = () => simulatedRun('--lanes', '2', '--tiles', '1');
const foldersIn = (run) =>
  readdirSync(join(run, CALLS))
    .filter((name) => name.startsWith('GERALD_'))
    .sort();
const readLength = (...parts) => fastqOf(...parts)[0].bases.length;

test('without --FORCE, setup shows where each value came from and writes nothing', () => {
  const run = small();
  const before = readdirSync(run, { recursive: true });
  const env = { ANALYSIS: 'sequence', READ_LENGTH: '20', GERALD_EXPORT: 'fastq', RULES: 'stray' };
  const { status, stdout } = tryGerald(
    run,
    ['setup', 'config.txt', '--SEQUENCE_FORMAT', '--scarf', '2:USE_BASES=nY*', '--compression', 'none'],
    { env },
  );
  expect(status).toBe(0);
  const rows = [
    /ANALYSIS +eland +config.txt:4/,
    /READ_LENGTH +20 +environment/,
    /EXPORT +fastq +environment/,
    /SEQUENCE_FORMAT +--scarf +command line/,
    /PURE_BASES +12 +default/,
    /^(?![^]*(ADAPTOR|SLURM_|GEM_))/,
    /Lane 2: .* 20 bases \(nY20\)/,
  ];
  for (const row of rows) expect(stdout).toMatch(row);
  expect(stdout).not.toContain('RULES');
  expect(readdirSync(run, { recursive: true })).toEqual(before);
});

test('--FORCE makes a new folder each time, and run goes on in the last that this config made', () => {
  const run = small();
  gerald(run, 'setup', '--FORCE', 'config.txt');
  gerald(run, 'setup', 'config.txt', '--FORCE=yes');
  writeFileSync(join(run, 'other.txt'), textOf(run, 'config.txt'));
  gerald(run, 'run', 'other.txt');
  gerald(run, 'run', 'config.txt');
  const folders = foldersIn(run);
  expect(folders).toEqual([
    expect.stringMatching(/^GERALD_\d\d-\d\d-\d{4}_\S+$/),
    `${folders[0]}.2`,
    `${folders[0]}.3`,
  ]);
  expect(folders.map((name) => existsSync(join(run, CALLS, name, 's_1_sequence.txt')))).toEqual([false, true, true]);
  expect(textOf(run, CALLS, folders[0], 'config.txt')).toBe(textOf(run, 'config.txt'));
});

test('a folder remembers its base, overrides and environment, and edits to its config take effect', () => {
  const run = small();
  const elsewhere = scratchFolder();
  tryGerald(elsewhere, ['setup', join(run, 'config.txt'), '--FORCE', '--OUT_DIR', 'out', '1:USE_BASES=Y20'], {
    env: { USE_BASES: 'Y25' },
  });
  const out = join(elsewhere, 'out');
  gerald(out, 'make');
  expect([readLength(out, 's_1_sequence.txt'), readLength(out, 's_2_sequence.txt')]).toEqual([20, 25]);
  appendFileSync(join(out, 'config.txt'), 'USE_BASES Y30\n1:USE_BASES Y10\n');
  expect(gerald(run, 'make', '-C', out).stderr).toContain(
    '1:USE_BASES=Y20, from the command line that set this folder up',
  );
  expect([readLength(out, 's_1_sequence.txt'), readLength(out, 's_2_sequence.txt')]).toEqual([20, 30]);
  expect(gerald(elsewhere, 'run', 'out/config.txt').run).toBe(0);
});

test('a config on standard input, or none at all, works', () => {
  const run = small();
  const input = `EXPT_DIR ${CALLS}\nANALYSIS sequence\n`;
  expect([1, 2].map(() => tryGerald(run, ['run', '-'], { input }).run)).toEqual([8, 0]);
  gerald(run, 'setup', '--EXPT_DIR', CALLS, '--FORCE', '--ANALYSIS', 'sequence', '--OUT_DIR=bare');
  expect(gerald(run, 'make', '-C', 'bare').run).toBe(8);
});

test('all errors come together, with file, line, text and fix, before anything is written', () => {
  const run = small();
  const lines = [
    `EXPT_DIR ${join(run, CALLS)}`,
    'ANALYSIS eland',
    '9:READ_LENGTH 20',
    '1:USE_BASES Y40',
    '2:QF_PARAMS CHASTTY>0.6',
    'ELAND_GENOME nowhere.fa',
    'ANALISYS none',
  ];
  const { status, stderr, folder } = analyse(lines);
  expect(status).toBe(2);
  for (const line of [3, 4, 5, 6])
    expect(stderr).toMatch(new RegExp(`config.txt:${line}: error: .*\n    ${lines[line - 1]}\n  fix: `));
  expect(stderr).toContain('did you mean CHASTITY?');
  expect(stderr).toMatch(/config.txt:7: warning: .*\n.*\n {2}fix: did you mean ANALYSIS\?/);
  expect(readdirSync(folder)).toEqual(['config.txt']);
});

test('EXPT_DIR above the base calls says where they are', () => {
  const run = small();
  expect(analyse([`EXPT_DIR ${run}`, 'ANALYSIS sequence']).stderr).toContain(
    `fix: base calls are in ${join(run, CALLS)}`,
  );
});

test("a user's own config.txt or Makefile in OUT_DIR is kept", () => {
  const run = small();
  gerald(run, 'run', 'config.txt', 'OUT_DIR=out');
  appendFileSync(join(run, 'out/config.txt'), '# my note\n');
  writeFileSync(join(run, 'out/Makefile'), 'mine:\n');
  gerald(run, 'run', 'config.txt', 'OUT_DIR=out');
  expect([textOf(run, 'out/config.txt.1'), textOf(run, 'out/Makefile.1')]).toEqual([
    expect.stringContaining('my note'),
    'mine:\n',
  ]);
});

test('a result never overwrites an input, even through a link', () => {
  const folder = scratchFolder({ 'in/s_1_sequence.txt': '@a\nACGT\n+\nhhhh\n' });
  mkdirSync(join(folder, 'links'));
  symlinkSync('../in/s_1_sequence.txt', join(folder, 'links/reads.fq'));
  const before = snapshot(folder);
  for (const source of ['EXPT_DIR=in', 'READS=in/s_1_sequence.txt', 'READS=links/reads.fq', 'ANALYSIS=sequence']) {
    const extra = source.startsWith('ANALYSIS') ? ['2:READS=in/s_1_sequence.txt', '1:READS=links/reads.fq'] : [];
    expect(tryGerald(folder, ['run', source, ...extra, 'ANALYSIS=sequence', 'OUT_DIR=in']).stderr).toContain(
      'choose another OUT_DIR',
    );
  }
  expect(snapshot(folder)).toEqual(before);
});

test.each([
  [['make', '-j', '0'], '-j takes a whole number'],
  [['make', '--memory', 'lots'], '--memory takes a size'],
  [['make', '--nonsense'], 'Unknown argument'],
  [['make'], 'not an analysis folder'],
  [['run'], 'name a config'],
  [['run', 'absent.txt'], 'absent.txt: no such file'],
  [['rnu'], 'Did you mean run?'],
  [['simulate', '..'], 'not empty'],
])('%j is bad usage', (words, message) => {
  const { status, stderr } = tryGerald(scratchFolder(), words);
  expect([status, stderr]).toEqual([2, expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/\n +at /);
});

test('a bare -j does not swallow the next word', () => {
  const { ran } = gerald(small(), 'run', 'config.txt', '-kj', 's_1_0001');
  expect(ran).toContain('s_1_0001_eland_result.txt');
  expect(ran).not.toContain('s_1_eland_result.txt');
});
