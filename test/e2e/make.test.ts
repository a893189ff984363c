import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { folderWithRules } from '../support/custom-rules.js';
import { needs, PROJECT, textOf } from '../support/environment.js';
import { attempt, CALLS, gerald, simulatedRun, withoutReports } from '../support/gerald.js';

// These tests count the jobs of many small builds, in which the reports would only add a constant.
withoutReports();

const make = (folder, ...words) => attempt('make', folder, words);

needs('make')('GERALD.pl and GNU make work as the manuals say', () => {
  // Each of 8 lanes has 5 jobs for each of its 2 tiles, and 3 of its own. The genome has 2.
  const run = simulatedRun();
  expect(
    attempt(join(PROJECT, 'bin/gerald-pl.js'), run, ['config.txt', '--FORCE', '--OUT_DIR', "my 'out' $x"]).status,
  ).toBe(0);
  const out = join(run, "my 'out' $x");
  expect(make(out, 'self_test').stdout).toContain('self_test passed');
  expect(make(out, '-n', 'TILE=s_3_0002').stdout).toContain('dry run: 16 jobs will run');
  expect(readdirSync(out).sort()).toEqual(['.gerald', 'Makefile', 'config.txt']);
  expect(make(out, '-j', '3', 'TILE=s_[36]_[0-9][0-9][0-9][25]')).toMatchObject({ status: 0, run: 30 });
  expect(make(out, 's_1', 's_2_sequence.txt')).toMatchObject({ status: 0, run: 29 });
  expect(make(out, '-q').status).toBe(1);
  expect(make(out)).toMatchObject({ status: 0, run: 75 });
  expect(make(out, '-q').status).toBe(0);
  expect(make(out, '-B', '_0001').run).toBe(98);
  expect(make(out, 's_4', 'QF_PARAMS=CHASTITY > 0.9').ran.filter((name) => !/score|qcal|qtable/.test(name))).toEqual([
    's_4_0001_filt.txt',
    's_4_0002_filt.txt',
    's_4_sequence.txt',
  ]);
  expect(make(out, 'TILE=`touch x`;touch y')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('selects no tile'),
  });
  expect(make(out, 'clean').status).toBe(0);
  expect(readdirSync(out).sort()).toEqual(['.gerald', 'Makefile', 'config.txt']);
});

needs('make')('make hands over -j and -k', () => {
  const folder = folderWithRules(`[single('bad', { run() { throw new Error('no'); } }, { threads: 64 }),
    single('wide', { run: ({ outputs, threads }) => fs.writeFileSync(outputs[0], String(threads)) }, { threads: 64 })]`);
  gerald(folder, 'setup', 'config.txt', '--FORCE');
  expect(make(join(folder, 'out'), '-j5').status).toBe(2);
  expect(existsSync(join(folder, 'out/wide'))).toBe(false);
  make(join(folder, 'out'), '-j5', '-k');
  expect(textOf(folder, 'out/wide')).toBe('5');
});

needs('make')('recursive makes TARGET in every analysis folder below', () => {
  const run = simulatedRun('--lanes', '1');
  gerald(run, 'setup', 'config.txt', '--FORCE', 'OUT_DIR=top');
  gerald(run, 'setup', 'config.txt', '--FORCE', 'OUT_DIR=top/deeper/inner', 'ANALYSIS=sequence');
  gerald(run, 'setup', 'config.txt', '--FORCE');
  expect(make(join(run, 'top'), 'recursive').run).toBe(24);
  expect(gerald(run, 'make', 'recursive')).toMatchObject({ run: 18, upToDate: 24 });
  writeFileSync(join(run, 'top/deeper/mine'), '');
  make(join(run, 'top'), 'recursive', 'TARGET=clean');
  const sequences = readdirSync(run, { recursive: true }).filter((name) => /s_1_sequence.txt|mine/.test(name));
  expect(sequences.sort()).toEqual([expect.stringContaining(CALLS), 'top/deeper/mine']);
});
