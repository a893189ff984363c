// What gerald makes of the files in a folder that the user names.
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { inspectRun } from '../../dist/rules/plan/inspect.js';
import { findGenome } from '../../dist/stages/genome/genome-source.js';
import { scratchFolder, textOf } from '../support/environment.js';
import { analysed, gerald } from '../support/gerald.js';
import { Random, randomBases } from '../support/made-runs.js';
import { fastqText, plan, qseqFiles } from '../support/planning.js';

const said = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');
const qseqLine = (read, bases) => `M\t7\t1\t3\t1\t2\t0\t${read}\t${bases}\t${'h'.repeat(bases.length)}\t1\n`;
const INTERLEAVED = fastqText(['a/1', 'a/2', 'b/1', 'b/2']);

test("a genome's FASTA files are told by their content, and the rest are named", () => {
  const folder = scratchFolder({
    'chr1.fa': '>chr1\nACGT\n',
    'chr1.fa.fai': '',
    'chr1.fa~': '>chr1 masked\nACNN\n',
    'chr2.seq': '\ufeff>chr2\r\nacgt\r\n',
    chr3: gzipSync('>chr3\nNNACGT\n'),
    'proteins.txt': '>p\nMEFLIQ\n',
    'old/chr4.fa': '>chr4\nACGT\n',
  });
  const { files, remarks } = findGenome(folder);
  expect(files.map((path) => basename(path))).toEqual(['chr1.fa', 'chr2.seq', 'chr3']);
  expect(remarks).toEqual([
    expect.stringMatching(/by their content: chr2.seq and chr3$/),
    expect.stringMatching(/as copies.*: chr1.fa~$/),
    expect.stringMatching(/not being FASTA.*: old and proteins.txt$/),
  ]);
});

test('a FASTA file that was never squashed gets a warning, in commands and in builds', async () => {
  const folder = scratchFolder({ 'g/chr1.fa': '>chr1\nACGTACGTAAGG\n', 'g/all.fa': '>chr1\nACGTACGTAAGG\n' });
  expect(gerald(folder, 'squash', 'g', 'g/chr1.fa').stderr).toMatch(/^gerald: notice: .* as copies.*: all.fa\n$/);
  writeFileSync(join(folder, 'g/chr2.txt'), '>chr2\nACGT\n');
  const lines = ['READS a.fq', 'ANALYSIS eland', `ELAND_GENOME ${folder}/g`];
  const { warnings } = await plan(lines, { 'a.fq': fastqText(['a']) });
  expect(warnings).toEqual([expect.stringMatching(/until gerald squash adds them: chr2.txt$/)]);
});

test('one seq file for a lane is read with its scores, and one qseq file for each read as a pair', () => {
  const { folder } = analysed(['EXPT_DIR in', '1:ANALYSIS sequence', '2:ANALYSIS sequence_pair'], {
    'in/s_1_seq.txt': '1\t3\t5\t6\tAC\n1\t4\t5\t6\tGT\n',
    'in/s_1_prb.txt': '30 -30 -30 -30\t-20 20 -20 -20\n-40 -40 40 -40\t-10 -10 -10 10\n',
    'in/s_2_1_qseq.txt': qseqLine(1, 'ACGT'),
    'in/s_2_2_qseq.txt': qseqLine(2, 'CC'),
    'in/s_2_3_qseq.txt.gz': gzipSync(qseqLine(3, 'TTGA')),
  });
  expect(textOf(folder, 'out/s_1_sequence.txt')).toMatch(/^@.*:1:3:5:6\nAC\n.*\n\^T\n@.*:1:4:5:6\nGT\n.*\nhJ\n$/);
  expect(textOf(folder, 'out/s_2_2_sequence.txt')).toContain('\nTTGA\n');
});

test('files that look like reads and are not read are named', async () => {
  const planned = await plan(['EXPT_DIR calls', 'ANALYSIS sequence'], {
    ...qseqFiles([1], 1),
    'calls/s_1_1_0002_qseq (1).txt': '',
    'calls/liver.fastq.gz': '',
    'calls/Makefile': '',
    'calls/s_1_export.txt': '',
  });
  expect(said(planned)).toMatch(/no lane or tile: liver.fastq.gz and s_1_1_0002_qseq \(1\).txt$/m);
  expect(said(planned)).toContain('to read s_1_export.txt instead');
});

test.each([
  ["one cycle's folder", 'C7.1', 'C7.1/s_1_1', [7], /^$/],
  ['a folder with no cycle', 'pictures', 'pictures/s_1_1', [1], /taken for cycle 1/],
  ['the cycle in the name', 'pictures', 'pictures/s_1_1_3', [3], /^$/],
])('images are found in %s', async (_, folder, stem, cycles, notice) => {
  const files = Object.fromEntries([...'acgt'].map((channel) => [`${stem}_${channel}.tif`, '']));
  const planned = await plan([`EXPT_DIR ${folder}`, 'STAGE image_analysis'], files);
  expect([planned.signal.cycleNumbers, said(planned)]).toEqual([cycles, expect.stringMatching(notice)]);
});

test('images with other names, or of a cycle that was imaged twice, are named', async () => {
  const names = [...'acgt'].map((channel) => `in/C1.1/s_1_1_${channel}.tif`);
  const files = Object.fromEntries([...names, 'in/C1.2/s_1_1_a.tif', 'in/focus.tif'].map((name) => [name, '']));
  const messages = said(await plan(['EXPT_DIR in', 'STAGE image_analysis'], files));
  expect(messages).toMatch(/their names give no lane.*: focus.tif$/m);
  expect(messages).toMatch(/the same tile, cycle and channel: C1.2\/s_1_1_a.tif$/m);
});

test('init tells read files by their content, and names what it leaves out', async () => {
  const { samples, remarks } = await inspectRun(
    scratchFolder({
      'liver_qseq.txt': qseqLine(1, 'ACGT'),
      'brain.fastq.txt': INTERLEAVED,
      'barcodes.txt': 'ACGTAC\n',
      'notes.txt': 'From Monday\n',
      'trimmed/a.fq': fastqText(['a']),
    }),
  );
  expect(samples.map(({ name, isInterleaved }) => [name, isInterleaved])).toEqual([
    ['brain', true],
    ['liver', undefined],
  ]);
  expect(remarks.map((remark) => remark.split(': ')[1])).toEqual(['barcodes.txt.', 'notes.txt.', 'trimmed.']);
});

test('an interleaved file is built as its two files would be, and a single-read analysis loses no read', () => {
  const { folder, stderr } = analysed(
    ['SAMPLE_SHEET s.csv', 'ANALYSIS sequence_pair', 'alone:ANALYSIS sequence', 'EXPORT fastq'],
    { 'a.fq': INTERLEAVED, 'b.fq': INTERLEAVED, 's.csv': 'sample,fastq_1\npaired,a.fq\nalone,b.fq\n' },
  );
  const names = (file) => textOf(folder, 'out', file).match(/^@.*/gm).join(' ');
  expect(stderr).toContain('a.fq: both reads of each pair are in one file; INTERLEAVED overrides this');
  expect(stderr).toContain('b.fq: both reads of each pair are in one file, but each read is taken alone');
  expect(['paired_R1', 'paired_R2', 'alone_R1'].map((stem) => names(`fastq/${stem}.fastq.gz`))).toEqual([
    '@a/1 @b/1',
    '@a/2 @b/2',
    '@a/1 @a/2 @b/1 @b/2',
  ]);
});

test('preprocess takes the same reads from every format, and the first mates of an interleaved file', () => {
  const [one, two] = ['ACGTTGCAAGGCTTAACCGG', 'TTGACCAGTAGGCATCAGTA'];
  const sam = (name, flags, bases) => `${name}\t${flags}\t*\t0\t0\t*\t*\t0\t0\t${bases}\t*\n`;
  const files = {
    list: `${one}\n${one}\n`,
    counts: `${one}\t2\n`,
    eland: `>a\t${one}\tNM\n>b\t${one}\tNM\n`,
    sam: `@HD\tVN:1.6\n${sam('a', 4, one)}${sam('b', 4, one)}${sam('c', 516, two)}`,
    pairs: `>a/1\n${one}\n>a/2\n${two}\n>b/1\n${one}\n>b/2\n${two}\n`,
    empty: `>a\n${one}\n>b\n${one}\n>c\n`,
  };
  const folder = scratchFolder(files);
  const inputs = Object.keys(files).flatMap((name) => ['--input', name]);
  const { stderr } = gerald(folder, 'preprocess', ...inputs, '--output', 'a.fa', '--remove_adaptor', '0');
  expect(textOf(folder, 'a.fa')).toBe(`>1||Count=12\n${one}\n`);
  expect(stderr).toContain('pairs: both reads of each pair are in one file, and only the first is taken');
  gerald(folder, ...'preprocess --input pairs --output b.fa --remove_adaptor 0 --interleaved no'.split(' '));
  expect(textOf(folder, 'b.fa')).toContain(two);
});

test('gerald align gives an interleaved file the alignments of its two files', () => {
  const random = new Random(4);
  const genome = randomBases(random, 3000);
  const turned = (bases) =>
    [...bases]
      .map((base) => 'TGCA'['ACGT'.indexOf(base)])
      .reverse()
      .join('');
  const record = (name, bases) => `@${name}\n${bases}\n+\n${'5'.repeat(50)}\n`;
  const pairs = [100, 900, 1700].map((at) => [
    record(`p${at}/1`, genome.slice(at, at + 50)),
    record(`p${at}/2`, turned(genome.slice(at + 200, at + 250))),
  ]);
  const [first, second] = [0, 1].map((mate) => pairs.map((pair) => pair[mate]).join(''));
  const folder = scratchFolder({
    'g.fa': `>c\n${genome}\n`,
    'a.1': first,
    'a.2': second,
    'a.fq': pairs.flat().join(''),
  });
  const aligned = (words) => {
    gerald(folder, ...`align --genome g.fa -j 1 --output out.sam ${words}`.split(' '));
    return textOf(folder, 'out.sam').match(/^p.*/gm);
  };
  const records = aligned('--input a.fq');
  expect(records.map((line) => line.split('\t')[8])).toEqual(['250', '-250', '250', '-250', '250', '-250']);
  expect(records).toEqual(aligned('--input a.1 --input2 a.2'));
});
