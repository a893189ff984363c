import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { PROJECT } from '../support/environment.js';
import { changedJobs, fastqText, plan, qseqFiles } from '../support/planning.js';

const CHIP = ['ANALYSIS chipseq', 'REFERENCES genome.fa'];
const SHEET = [...CHIP, 'SAMPLE_SHEET samples.csv', `RULES ${join(PROJECT, 'examples/macs-rules.mjs')}`];
const sheetFiles = (...rows) => ({
  ...qseqFiles([], 0),
  ...Object.fromEntries([1, 2, 3, 4, 5].map((file) => [`r${file}.fq`, fastqText(['a'])])),
  'samples.csv': ['sample,fastq_1,fastq_2,control', ...rows, ''].join('\n'),
});
const FILES = sheetFiles('H3 K4/me3,r1.fq,r2.fq,sonicated', 'ctcf,r3.fq,,sonicated', 'sonicated,r4.fq,r5.fq,');
const jobsOf = ({ jobs }, name) => jobs.filter(({ rule }) => rule === name);

test("a sheet's samples are single or paired as their rows say, and MACS gets each with its control", async () => {
  const planned = await plan(SHEET, FILES);
  expect([...planned.errors, ...planned.warnings]).toEqual([]);
  expect(jobsOf(planned, 'bam').map(({ parameters }) => [parameters.reads, parameters.MARK_DUPLICATES])).toEqual([
    [2, true],
    [1, true],
    [2, true],
  ]);
  expect(jobsOf(planned, 'macs').map(({ inputs, parameters }) => [...inputs.slice(1), parameters.hasPairs])).toEqual([
    ['bam/H3_K4_me3.bam', 'bam/sonicated.bam', true],
    ['bam/ctcf.bam', 'bam/sonicated.bam', false],
  ]);
  expect(jobsOf(planned, 'map')).toEqual([]);
  expect((await plan([...SHEET, 'TRACKS yes'], FILES)).outputs).toContain('tracks/ctcf_against_genome.wig');
  const firstReads = await plan([...SHEET, 'sonicated:USE_BASES Y*,n*'], FILES);
  expect(jobsOf(firstReads, 'bam').map(({ parameters }) => parameters.reads)).toEqual([2, 1, 1]);
});

test('a key of the bigWig file aligns and sorts nothing again', async () => {
  const changed = changedJobs(await plan(SHEET, FILES), await plan([...SHEET, 'ctcf:FRAGMENT_LENGTH 150'], FILES));
  expect(changed.map(({ outputs }) => outputs[0]).sort()).toEqual(['bigwig/ctcf.bw', 'report.html']);
});

test('a control that is no sample gets a warning', async () => {
  const { warnings } = await plan(SHEET, sheetFiles('ctcf,r1.fq,,inptu', 'input,r2.fq,,'));
  expect(warnings).toEqual([expect.stringMatching(/samples.csv:2: the control of ctcf is inptu, which is no other/)]);
});

test('lanes with one SAMPLE share their files, keep their tracks, and must agree', async () => {
  const lines = ['EXPT_DIR calls', ...CHIP, '12:SAMPLE ctcf'];
  const files = qseqFiles([1, 2, 3], 1, [36, 36]);
  const planned = await plan(lines, files);
  expect(jobsOf(planned, 'bam').map(({ outputs, parameters }) => [outputs[0], parameters.lanes.length])).toEqual([
    ['bam/ctcf.bam', 2],
    ['bam/s_3.bam', 1],
  ]);
  expect(planned.outputs).toEqual(expect.arrayContaining(['s_1_sequence.txt', 'tracks/ctcf_against_genome.bed']));
  const pairs = await plan([...lines, '123:ANALYSIS chipseq_pair', 'VENDOR_FILES none'], files);
  expect([jobsOf(pairs, 'gem-pair').length, jobsOf(pairs, 'map').length]).toEqual([3, 0]);
  expect((await plan([...lines, '2:CHIP_MIN_MAPQ 30'], files)).errors).toEqual([
    'lanes 1 and 2 are pooled as one sample, but differ in CHIP_MIN_MAPQ',
  ]);
});
