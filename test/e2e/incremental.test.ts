import { appendFileSync, existsSync, readdirSync, renameSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { fastqOf, linesOf, rowsOf, runProgram, scratchFolder } from '../support/environment.js';
import { CALLS, gerald, simulatedRun, snapshot, tryGerald, withoutReports } from '../support/gerald.js';

// These tests count the jobs of many small builds, in which the reports would only add a constant.
withoutReports();

/** Six steps for each of a lane's two tiles, and four for the lane. The run adds the genome and its index. */
const LANE_JOBS = 16;
const ALL_JOBS = 8 * LANE_JOBS + 2;

function builtRun(...words) {
  const folder = simulatedRun();
  appendFileSync(join(folder, 'config.txt'), 'OUT_DIR out\n');
  return { folder, out: join(folder, 'out'), first: gerald(folder, 'run', 'config.txt', ...words) };
}

test('eight lanes: nothing reruns, one lane reruns, and -j1 equals -j4', () => {
  const { folder, out, first } = builtRun('-j1');
  expect(first).toMatchObject({ run: ALL_JOBS, upToDate: 0, failed: 0 });
  expect(gerald(folder, 'run', 'config.txt')).toMatchObject({ run: 0, upToDate: ALL_JOBS });
  expect(snapshot(builtRun('-j4').out)).toEqual(snapshot(out));

  appendFileSync(join(folder, 'config.txt'), '3:QF_PARAMS (CHASTITY>=0.8)\n');
  const changed = gerald(folder, 'run', 'config.txt', '--explain');
  // The quality table is made anew, and its count of reads differs.
  expect(changed.ran).toEqual([
    ...[1, 2].flatMap((tile) => ['filt', 'qcal', 'score'].map((kind) => `s_3_000${tile}_${kind}.txt`)),
    's_3_qtable.txt',
    's_3_sequence.txt',
  ]);
  expect(changed.stdout).toContain('lane 3 QF_PARAMS: CHASTITY>=0.6 -> CHASTITY>=0.8');
  expect(snapshot(out)).toEqual(snapshot(builtRun('3:QF_PARAMS=CHASTITY>=0.8').out));
});

test('other spellings of the same settings rerun nothing', () => {
  const { folder } = builtRun();
  appendFileSync(
    join(folder, 'config.txt'),
    "# a comment\nUSE_BASES YYYY32Y\nqf_params = ' (( CHASTITY >= .60 ))'\nEMAIL_LIST a@example.org\n",
  );
  expect(gerald(folder, 'run', 'config.txt').run).toBe(0);
});

test("alignments and the filter agree with the simulator's truth", () => {
  const { folder, out } = builtRun();
  const truth = [1, 2].flatMap((tile) => rowsOf(folder, `truth/s_5_000${tile}_truth.txt`));
  const placed = rowsOf(out, 's_5_eland_result.txt').flatMap((row, read) =>
    row[2][0] === 'U' ? [[row.slice(6, 9), truth[read]]] : [],
  );
  expect(placed.length).toBeGreaterThan(160);
  // The seed is the first 32 of 36 bases, which on the reverse strand lie to the right.
  for (const [found, [, , , , entry, position, strand]] of placed) {
    expect(found).toEqual([`genome.fa/${entry}`, String(Number(position) + (strand === 'R' ? 4 : 0)), strand]);
  }
  const chaste = [1, 2]
    .flatMap((tile) => rowsOf(folder, CALLS, `s_5_000${tile}_qhg.txt`))
    .filter((row) => row[5] >= 0.6);
  expect(fastqOf(out, 's_5_sequence.txt').map(({ name }) => name)).toEqual(
    chaste.map((row) => `SIM_1_FC1:${row.slice(0, 4).join(':')}`),
  );
});

test('a run that is copied, moved or touched reruns nothing', () => {
  const parent = scratchFolder();
  const [original, copy] = [join(parent, '080415_MACH_0007_FC9'), join(parent, '090101_OTHER_0001_X')];
  renameSync(simulatedRun(), original);
  // Without the run parameters, read names come from the folder's name.
  renameSync(join(original, CALLS, 'config.xml'), join(original, 'config.xml'));
  gerald(original, 'run', 'config.txt');
  runProgram('cp', ['-r', original, copy]);
  renameSync(original, join(parent, 'moved'));
  const folders = readdirSync(join(copy, CALLS)).filter((name) => name.startsWith('GERALD_'));
  expect(linesOf(copy, CALLS, folders[0], 's_1_sequence.txt')[0]).toMatch(/^@MACH_7_FC9:1:1:/);
  expect(gerald(copy, 'run', 'config.txt')).toMatchObject({ run: 0, upToDate: ALL_JOBS });
  expect(gerald(parent, 'make', '-C', join('moved', CALLS, folders[0]))).toMatchObject({ run: 0, upToDate: ALL_JOBS });
  for (const name of readdirSync(copy, { recursive: true })) utimesSync(join(copy, name), new Date(), new Date());
  expect(gerald(copy, 'run', 'config.txt')).toMatchObject({ run: 0, upToDate: ALL_JOBS });
});

test('a preview keeps out of the way, and the full build repeats none of its jobs', () => {
  const { folder, out, first } = builtRun('TILE=s_[36]_[0-9][0-9][0-9][25]');
  expect(readdirSync(join(out, 'preview')).sort()).toEqual([
    's_3_eland_result.txt',
    's_3_sequence.txt',
    's_6_eland_result.txt',
    's_6_sequence.txt',
  ]);
  expect(existsSync(join(out, 's_3_sequence.txt'))).toBe(false);
  expect(linesOf(out, 'preview/s_6_eland_result.txt')).toEqual(linesOf(out, 's_6_0002_eland_result.txt'));
  const full = gerald(folder, 'run', 'config.txt');
  expect([first.run, full.upToDate, full.ran.filter((name) => first.ran.includes(name))]).toEqual([30, 26, []]);
  expect(snapshot(out)).toEqual(snapshot(builtRun().out));
});

test('TILE takes lists, braces and bare lanes, and one that selects nothing shows what exists', () => {
  const folder = simulatedRun();
  const tiles = (pattern) =>
    gerald(folder, 'run', 'config.txt', '-n', `TILE=${pattern}`).stdout.match(/s_\d_\d+(?=_qcal)/g);
  expect(tiles('s_3_0002')).toEqual(['s_3_0002']);
  expect(tiles('s_1_0001,s_{2,4}_0002')).toEqual(['s_1_0001', 's_2_0002', 's_4_0002']);
  expect(tiles('s_7,8')).toEqual(['s_7_0001', 's_7_0002', 's_8_0001', 's_8_0002']);
  for (const pattern of ['s_3_0012', 's_1_0001,s_[3', '']) {
    const { status, stderr } = tryGerald(folder, ['run', 'config.txt', `TILE=${pattern}`]);
    expect([status, stderr]).toEqual([2, expect.stringContaining('s_3_0001 to s_3_0002 (2 tiles)')]);
  }
  expect(readdirSync(join(folder, CALLS)).filter((name) => name.startsWith('GERALD'))).toEqual([]);
});

test('lanes, tiles and files are targets', () => {
  const { out, first } = builtRun('s_1_0002');
  // The quality table samples both tiles.
  expect(first.ran.filter((name) => name.startsWith('s_'))).toEqual([
    's_1_0001_filt.txt',
    's_1_0001_score.txt',
    's_1_0002_eland_result.txt',
    's_1_0002_filt.txt',
    's_1_0002_qcal.txt',
    's_1_0002_score.txt',
    's_1_1_0001_reads.txt',
    's_1_1_0002_reads.txt',
    's_1_qtable.txt',
  ]);
  expect(gerald(out, 'make', '_0002').run).toBe(7 * 12);
  expect(gerald(out, 'make', 's_2_sequence.txt').ran).toEqual(['s_2_0001_qcal.txt', 's_2_sequence.txt']);
  expect(gerald(out, 'make', 's_2').ran).toEqual(['s_2_0001_eland_result.txt', 's_2_eland_result.txt']);
  expect(tryGerald(out, ['make', 'clean', 'nonsense'])).toMatchObject({ status: 2, stdout: '' });
  expect(tryGerald(out, ['make', '-q'])).toMatchObject({ status: 1, stdout: '' });
  expect(tryGerald(out, ['make', '-q', 's_2'])).toMatchObject({ status: 0, stdout: '' });
  expect(gerald(out, 'make', '-B', 's_2').run).toBe(LANE_JOBS + 2);
});

test('cleaned and compressed folders stay up to date, and can be built', () => {
  const { folder, out } = builtRun();
  const [whole, inputs] = [snapshot(out), snapshot(join(folder, 'Data'))];
  appendFileSync(join(out, 'notes.txt'), 'mine');
  expect(gerald(out, 'make', '-n', 'clean').stdout).toBe('would clean\n');
  expect(gerald(out, 'make', 'compress', 'all')).toMatchObject({ run: 0 });
  expect(fastqOf(out, 's_1_sequence.txt.gz').length).toBeGreaterThan(100);
  expect(gerald(out, 'make', '2:SEQUENCE_FORMAT=--fasta').ran).toEqual(['s_2_sequence.txt']);
  gerald(out, 'make', 'all', 'uncompress');
  expect(snapshot(out)).toEqual({ ...whole, 'notes.txt': expect.any(String) });

  expect(gerald(out, 'make', 'clean_intermediate', 'all').run).toBe(0);
  const results = /^s_\d_(sequence|eland_result|qtable|\d+_(score|rescore|qval))\.txt$/;
  expect(Object.keys(snapshot(out)).filter((name) => !results.test(name))).toEqual(['notes.txt']);
  expect(gerald(out, 'make', '2:SEQUENCE_FORMAT=--fasta').run).toBe(6);

  renameSync(join(folder, 'Data'), join(folder, 'gone'));
  gerald(out, 'make', 'clean');
  expect(readdirSync(out).sort()).toEqual(['.gerald', 'Makefile', 'config.txt', 'notes.txt']);
  expect(snapshot(join(folder, 'gone'))).toEqual(inputs);
});

test('a lane that is switched off and on again loses no work', () => {
  const { out } = builtRun();
  const whole = snapshot(out);
  expect(gerald(out, 'make', '8:ANALYSIS=none').stderr).toContain('moved to .gerald/retired/');
  expect(snapshot(out)).toEqual(snapshot(builtRun('8:ANALYSIS=none').out));
  expect(gerald(out, 'make').run).toBe(0);
  expect(snapshot(out)).toEqual(whole);
});
