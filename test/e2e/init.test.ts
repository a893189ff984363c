import { existsSync, readdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DATA, needs, scratchFolder, textOf } from '../support/environment.js';
import { gerald, simulatedRun, tryGerald } from '../support/gerald.js';

function initAndRun(run, ...words) {
  const folder = scratchFolder();
  gerald(folder, 'init', run, ...words);
  const { stderr } = gerald(folder, 'run', 'config.txt');
  expect(stderr).not.toMatch(/config\.txt:\d+: (warning|error)/);
  return { folder, config: textOf(folder, 'config.txt'), results: readdirSync(join(folder, 'results')) };
}

test.each([
  ['images', [], 's_1_sequence.txt', '36 cycles'],
  ['intensities', [], 's_1_sequence.txt', '36 cycles'],
  ['calls', ['--paired'], 's_1_2_sequence.txt', '36 + 36 cycles'],
  ['calls', ['--paired', '--format', 'qseq'], 's_1_2_sequence.txt', '36 + 36 cycles'],
])('a run at the level of %s %j gets a config that runs, and is left as it is', (level, words, result, cycles) => {
  const run = simulatedRun('--lanes', '1', '--tiles', '1', '--level', level, ...words);
  const before = readdirSync(run, { recursive: true });
  const { config, results } = initAndRun(run);
  expect(config).toContain(`${level}.\n#   lane 1: 1 tile, ${cycles}`);
  expect(results).toContain(result);
  expect(readdirSync(run, { recursive: true })).toEqual(before);
});

test('with a genome it aligns, whatever the paths hold', () => {
  const run = join(scratchFolder(), `run #2 d'été`);
  renameSync(simulatedRun('--lanes', '2', '--tiles', '1'), run);
  expect(initAndRun(run, '--genome', join(run, 'genome.fa')).results).toContain('s_2.bam');
});

for (const [data, result] of [
  ['yeast', 's_1_sequence.txt'],
  ['paired-qseq', 's_1_2_sequence.txt'],
  ['srf', 'fastq'],
]) {
  needs('shared')(`real data: ${data}`, () => expect(initAndRun(join(DATA, data)).results).toContain(result));
}

test('loose FASTQ files become samples, with their mates', () => {
  const read = '@r\nACGT\n+\nII5I\n';
  const names = ['a_R1_001.fastq', 'a_R2_001.fastq', 'a_R1_002.fastq', 'a_R2_002.fastq', 'b, "1".FQ', '._b 1.FQ'];
  const { config, folder } = initAndRun(scratchFolder(Object.fromEntries(names.map((name) => [name, read]))));
  expect(config).toMatch(/^a:ANALYSIS sequence_pair$/m);
  expect(readdirSync(join(folder, 'results/fastq'))).toEqual(['a_R1.fastq.gz', 'a_R2.fastq.gz', 'b_1__R1.fastq.gz']);
  expect(textOf(folder, 'results/fastq/a_R2.fastq.gz')).toBe(read + read);
});

test('it overwrites nothing, and says so if there is nothing to start from', () => {
  const folder = scratchFolder({ 'config.txt': 'mine' });
  expect(tryGerald(folder, ['init', '.'])).toMatchObject({ status: 2, stderr: expect.stringContaining('exists') });
  expect(tryGerald(folder, ['init', '.', '-o', 'new.txt']).stderr).toContain('no images, intensities, base calls');
  expect([textOf(folder, 'config.txt'), existsSync(join(folder, 'new.txt'))]).toEqual(['mine', false]);
});
