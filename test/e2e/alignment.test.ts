import { createHash } from 'node:crypto';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { XMLParser } from 'fast-xml-parser';
import { linesOf, needs, rowsOf, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { analysed, gerald, simulatedRun, snapshot, tryGerald, withoutReports } from '../support/gerald.js';
import { checkBam, samRows } from '../support/samtools.js';
import { fastaText, reverseComplement } from '../support/sequences.js';

// Each test builds several times to compare alignments, which the reports do not change.
withoutReports();

const random = (seed, length) =>
  [...createHash('shake256', { outputLength: length }).update(seed).digest()].map((byte) => 'ACGT'[byte & 3]).join('');
const changed = (bases, at) => bases.slice(0, at) + (bases[at] === 'A' ? 'C' : 'A') + bases.slice(at + 1);
const fastq = (reads) =>
  reads.map((bases, index) => `@M_7:1:2:${index}:9\n${bases}\n+\n${'h'.repeat(bases.length)}\n`).join('');

const [A, B] = [random('a', 400), random('b', 36)];

test('eland_extended lists, extends, scores and sorts', () => {
  const twin = changed(B, 34);
  const reads = [
    reverseComplement(changed(A.slice(100, 136), 1)),
    B,
    A.slice(200, 236),
    reverseComplement(`GG${A.slice(0, 34)}`),
    'AC'.repeat(18),
    random('c', 36),
    'N'.repeat(36),
    A.slice(300, 336),
  ];
  const genome = fastaText({ one: A, two: `${twin}N${B}N${'AC'.repeat(40)}` });
  const files = { 'reads.fq': fastq(reads), 'g.fa': genome, 'words.txt': `${A.slice(300, 332).toLowerCase()}\n` };
  const { out } = analysed(
    [
      'READS reads.fq',
      'ELAND_GENOME g.fa',
      'ANALYSIS eland_extended',
      'ELAND_REPEAT words.txt',
      'QF_PARAMS X_COORD!=2',
    ],
    files,
  );
  const tails = (name) => rowsOf(out, name).map((row) => row.slice(2).join(' '));
  const mismatch = `34${reverseComplement(A[101])}1`;
  expect(tails('s_1_eland_multi.txt')).toEqual([
    '1:0:0 g.fa/one:105R0',
    '2:0:0 g.fa/two:1F0,38F0',
    '1:0:0 g.fa/one:201F0',
    '1:0:0 g.fa/one:3R0',
    '25:0:0',
    'NM',
    'QC',
    'RM',
  ]);
  expect(tails('s_1_eland_extended.txt').slice(0, 5)).toEqual([
    `1:0:0 g.fa/one:101R${mismatch}`,
    `2:0:0 g.fa/two:1F34${twin[34]}1,38F36`,
    '1:0:0 g.fa/one:201F36',
    '1:0:0 g.fa/one:-1R34NN',
    '25:0:0 -',
  ]);

  const rows = rowsOf(out, 's_1_export.txt');
  expect(rows.map((row) => row.length)).toEqual(Array(8).fill(22));
  // Q40 is an error rate of 1e-4, and the genome has 554 bases.
  const score = (likelihood, rivals) =>
    String(Math.floor(10 * Math.log10(1 + likelihood / (rivals + (2 * 554) / 4 ** 36))));
  const [perfect, oneWrong] = [0.9999 ** 36, (0.9999 ** 35 * 1e-4) / 3];
  expect(rows[0]).toEqual([
    'M',
    '7',
    '1',
    '2',
    '0',
    '9',
    '',
    '',
    reads[0],
    'h'.repeat(36),
    'g.fa',
    'one',
    '101',
    'R',
    mismatch,
    score(oneWrong, 0),
    '',
    '',
    '',
    '',
    '',
    'Y',
  ]);
  expect(rows[1].slice(12, 16)).toEqual(['38', 'F', '36', score(perfect, oneWrong)]);
  expect(rows.slice(4).map((row) => row[10])).toEqual(['25:0:0', 'NM', 'QC', 'RM']);
  expect(rowsOf(out, 's_1_sorted.txt')).toEqual([3, 0, 1].map((read) => rows[read].slice(0, 21)));

  gerald(out, 'make', 'ELAND_MAX_MATCHES=30', 'ELAND_SEED_LENGTH=30');
  expect(rowsOf(out, 's_1_eland_multi.txt')[4]).toEqual([
    expect.anything(),
    'AC'.repeat(15),
    '26:0:0',
    expect.stringMatching(/^g.fa\/two:75F0(,\d+F0){25}$/),
  ]);
});

needs('samtools')('a mate resolves a repeat, listed or not, and odd pairs are anomalies', () => {
  const [few, many] = [random('few', 36), random('many', 36)];
  const spaced = (unit, count) =>
    Array.from({ length: count }, (_, copy) => random(`${unit}${copy}`, 464) + unit).join('');
  const entries = { plain: random('plain', 9000), few: spaced(few, 3), many: spaced(many, 40) };
  const pair = (entry, start, insert) => [
    entries[entry].substr(start, 36),
    reverseComplement(entries[entry].substr(start + insert - 36, 36)),
  ];
  const pairs = [
    pair('few', 800, 200),
    pair('many', 3300, 200).reverse(),
    pair('plain', 100, 200).map(reverseComplement),
    [pair('plain', 500, 200)[0], pair('few', 0, 200)[1]],
    [pair('plain', 700, 200)[0], random('nowhere', 36)],
    [reverseComplement(`TT${entries.plain.slice(0, 34)}`), 'N'.repeat(36)],
    ...Array.from({ length: 100 }, (_, index) => pair('plain', 80 * index, 190 + (index % 21))),
  ];
  const files = {
    '1.fq': fastq(pairs.map(([read]) => read)),
    '2.fq': fastq(pairs.map(([, read]) => read)),
    'g.fa': fastaText(entries),
  };
  const { out } = analysed(
    ['READS 1.fq', 'READS2 2.fq', 'ELAND_GENOME g.fa', 'ANALYSIS eland_pair', 'EXPORT bam'],
    files,
  );
  const [first, second] = [1, 2].map((read) => rowsOf(out, `s_1_${read}_export.txt`));
  const summary = (row) => [...row.slice(11, 14), row[16] > 50 ? 'high' : row[16], ...row.slice(17, 21)].join();
  expect([second[0], first[1], first[2], first[3], first[4]].map(summary)).toEqual([
    'few,965,R,high,,,-164,F',
    'many,3465,R,high,,,-164,F',
    'plain,101,R,0,,,164,F',
    'plain,501,F,0,,few,165,R',
    'plain,701,F,0,,,0,N',
  ]);
  expect(Number(second[0][15])).toBeLessThan(4);
  expect(rowsOf(out, 's_1_anomaly.txt').map((row) => [row[0], row.length])).toEqual(
    [2, 3, 4, 5].map((x) => [`>M_7:1:2:${x}:9`, 7]),
  );
  expect(new XMLParser().parse(textOf(out, 's_1_pair.xml')).ReadPairProperties).toMatchObject({
    InsertSize: { Min: 190, Median: 200, Max: 210 },
    Orientation: { Rp: 100, Rm: 1, Nominal: 'Rp' },
    Pairs: { ClustersTotal: 106 },
    Reads: { Read1Repeat: { Read2SingleAlignmentFound: { UniquePairedAlignment: 1 } } },
  });
  const rows = checkBam(join(out, 's_1.bam'), files['g.fa'], ['plain:1-10']);
  expect([rows.filter((row) => row[1] & 2).length, rows.some((row) => row[5] === '2S34M')]).toEqual([204, true]);

  gerald(out, 'make', 'PAIR_PARAMS=--min-insert-size=205 --max-insert-size 300');
  expect(rowsOf(out, 's_1_2_export.txt')[0][10]).toBe('3:0:0');
});

needs('samtools', 'export2sam.pl')(
  "samtools' own converter reads our export files as the alignments in our BAM file",
  () => {
    const run = simulatedRun('--paired', '--lanes', '1', '--format', 'qseq');
    gerald(run, 'run', 'config.txt', 'OUT_DIR=out', 'EXPORT=bam');
    const converted = runProgram(
      'export2sam.pl',
      ['--nofilter', '--read1=out/s_1_1_export.txt', '--read2=out/s_1_2_export.txt'],
      { cwd: run, stdio: 'pipe' },
    );
    // The converter's MAPQ is the export file's score, which ours never exceeds, and caps at 60.
    const placed = (rows) =>
      rows
        .filter((row) => row.length > 10 && !(row[1] & 4))
        .map((row) => [row[1] & 0x2d2, row[2].replace('genome.fa/', ''), row[3], row[9], row[10], row[4]])
        .sort();
    const ours = placed(samRows(join(run, 'out/s_1.bam')));
    const theirs = placed(converted.split('\n').map((line) => line.split('\t')));
    expect(ours.length).toBeGreaterThan(330);
    expect(theirs.map((row) => row.slice(0, -1))).toEqual(ours.map((row) => row.slice(0, -1)));
    expect(ours.filter((row, index) => +row[5] > Math.min(60, theirs[index][5]))).toEqual([]);
    expect(ours.filter((row) => row[5] === '60').length).toBeGreaterThan(300);
  },
);

test('a preview of pairs is reused whole, and the places are the true ones', () => {
  const [run, other] = [1, 2].map(() => simulatedRun('--paired', '--lanes', '1', '--tiles', '6'));
  const preview = gerald(run, 'run', 'config.txt', 'OUT_DIR=out', 'TILE=s_1_0001');
  expect(existsSync(join(run, 'out/s_1_1_0003_reads.txt'))).toBe(false);
  expect(gerald(run, 'run', 'config.txt', 'OUT_DIR=out').ran.filter((name) => preview.ran.includes(name))).toEqual([]);
  gerald(other, 'run', 'config.txt', 'OUT_DIR=out', '-j1');
  expect(snapshot(join(run, 'out'))).toEqual(snapshot(join(other, 'out')));
  const truth = rowsOf(run, 'truth/s_1_0001_truth.txt');
  const proper = rowsOf(run, 'out/s_1_2_0001_export.txt').flatMap((row, index) =>
    row[16] > 0 ? [[row.slice(11, 14), truth[index]]] : [],
  );
  expect(proper.length).toBeGreaterThan(75);
  for (const [found, row] of proper) expect(found).toEqual([row[4], row[8], row[9]]);
});

test('ANALYSIS gem finds indels in reads of mixed length, and seqmap only if it is told to', () => {
  const long = A.slice(50, 350);
  const reads = [
    A.slice(10, 25),
    `${long.slice(0, 100)}${long.slice(105)}`,
    reverseComplement(`${A.slice(0, 20)}N${A.slice(20, 40)}`),
    'ACGT',
  ];
  const { out, stderr } = analysed(
    ['123:READS r.fq', 'ELAND_GENOME g.fa', 'ANALYSIS gem', '23:ALIGNER seqmap', '3:GEM_MAX_INDELS 1'],
    { 'r.fq': fastq(reads), 'g.fa': fastaText({ a: A }) },
  );
  const hits = (lane) => rowsOf(out, `s_${lane}.map`).map((row) => row[4]);
  expect(hits(1)).toEqual(['a:+:11:15', expect.stringMatching(/^a:\+:51:\d+>/), 'a:-:1:20>1-20', '-']);
  expect([hits(2), hits(3)]).toEqual([
    ['a:+:11:15', '-', '-', '-'],
    ['a:+:11:15', '-', 'a:-:1:20>1-20', '-'],
  ]);
  expect(stderr).toContain('were not searched');
  expect(tryGerald(out, ['make', 'GEM_MAX_EDITS=6'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('at most 5 edits'),
  });
});

test.each(['eland', 'gem'])('%s gives the same bytes on any number of threads', (aligner) => {
  const genome = random('genome', 50_000);
  const reads = Array.from({ length: 60_000 }, (_, index) => changed(genome.substr(index % 49_000, 36), index % 36));
  const folder = scratchFolder({ 'r.fq': fastq(reads), 'g.fa': fastaText({ g: genome }) });
  for (const threads of ['1', '3'])
    gerald(
      folder,
      'align',
      '--aligner',
      aligner,
      '--genome',
      'g.fa',
      '--input',
      'r.fq',
      '--output',
      threads,
      '-j',
      threads,
    );
  expect(linesOf(folder, '1')).toHaveLength(60_000);
  expect(textOf(folder, '3') === textOf(folder, '1')).toBe(true);
});

needs('samtools')('align writes SAM in the order of the reads', () => {
  const folder = scratchFolder({
    'r.fq': fastq([A.slice(90, 126), B, reverseComplement(A.slice(5, 41))]),
    'g.fa': fastaText({ 'a,b': A }),
  });
  gerald(folder, 'align', '--genome', 'g.fa', '--input', 'r.fq', '--output', 'out.sam');
  expect(samRows(join(folder, 'out.sam')).map((row) => row.slice(1, 6).join(' '))).toEqual([
    '0 a_b 91 60 36M',
    '4 * 0 0 *',
    '16 a_b 6 60 36M',
  ]);
});

test.each([
  [['--output', 'r.fq'], 'is an input'],
  [['--output', 'x', '--max-edits', '3'], 'not an option of eland'],
  [['--output', 'x', '--aligner', 'gem', '--max-edits', 'many'], 'not a number of edits'],
  [['--output', 'x'], 'r.fq:6: the file ends in the middle'],
  [[], 'Missing required argument: output'],
])('align %j fails and leaves nothing', (words, message) => {
  const folder = scratchFolder({ 'r.fq': `${fastq([B])}@cut\nAC\n`, 'g.fa': fastaText({ a: A }) });
  expect(tryGerald(folder, ['align', '--genome', 'g.fa', '--input', 'r.fq', ...words])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(readdirSync(folder).sort()).toEqual(['g.fa', 'r.fq']);
});
