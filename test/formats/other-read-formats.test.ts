import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { readBlocks } from '../../dist/formats/reads/block-reader.js';
import { forEachRead, holdsPairs } from '../../dist/formats/reads/read-files.js';
import { Random } from '../../stages/simulation/random.js';
import { needs, runProgram, scratchFile, scratchFolder, textOf } from '../support/environment.js';

async function readsOf(path, mate) {
  const reads = [];
  await forEachRead({ path, mate }, ({ name, bases, qualities, passed }) =>
    reads.push([`${name}`, `${bases}`, `${qualities}`, passed]),
  );
  return reads;
}

const fastq = (reads) => reads.map(([name, bases, qualities]) => `@${name}\n${bases}\n+\n${qualities}\n`).join('');
const named = (names) => fastq(names.map((name) => [name, 'ACGT', 'IIII']));
const EXPORTED = 'M\t7\t1\t12\t310\t77\t\t\tAC.T\thhBh';
const NAME = 'M_0007:1:12:310:77#0/1';

test.each([
  [
    'an empty last FASTA record',
    '>a\nAC\n>b\n',
    [
      ['a', 'AC'],
      ['b', ''],
    ],
  ],
  [
    'an empty last FASTQ record',
    '@a\nAC\n+\nII\n@b\n\n+\n\n',
    [
      ['a', 'AC', 'II'],
      ['b', '', ''],
    ],
  ],
  [
    'one sequence a line',
    'ACGT\r\nugNa\r\n',
    [
      ['1', 'ACGT'],
      ['2', 'TGNA'],
    ],
  ],
  [
    'sequences and counts',
    'SEQUENCE\tCOUNT\nACGT\t12\nCC\t0\nGG\t1\n',
    [
      ['1||Count=12', 'ACGT'],
      ['3||Count=1', 'GG'],
    ],
  ],
  ['a saved list', '# mine\n"count","sequence"\n12,"ACGT"\n,\n', [['1||Count=12', 'ACGT']]],
  ["uniq -c's counts", '     12 ACGT\n', [['1||Count=12', 'ACGT']]],
  ['an export file', `${EXPORTED}\tQC${'\t'.repeat(11)}N\n`, [[NAME, 'ACNT', 'hhBh', false]]],
  ['a sorted file', `${EXPORTED}\tchr1.fa\t\t51\tR\t4\t30${'\t'.repeat(5)}\n`, [[NAME, 'ACNT', 'hhBh', true]]],
  [
    "ELAND's results",
    '>a\tACGT\tU0\t1\t0\t0\tchr1.fa\t5\tF\t..\n>b\tTT\tNM\n',
    [
      ['a', 'ACGT'],
      ['b', 'TT'],
    ],
  ],
  ['SAM without a header', 'a\t16\tc\t5\t9\t3M\t*\t0\t0\tAAC\t+5I\n', [['a', 'GTT', 'I5+', true]]],
])('%s', async (_, content, expected) => {
  const reads = await readsOf(scratchFile(content));
  expect(reads.map((read) => read.slice(0, expected[0].length))).toEqual(expected);
});

test.each([
  ['ACGT\nAC GT\n', ':2: a line may hold one sequence and its count'],
  ['ACGT\t3\nACGT\t1.5\n', ':2: the count is not a whole number'],
  ['ACGT\t3\nACGT\n', ':2: some lines have a count'],
  [`${EXPORTED}\tQC${'\t'.repeat(11)}N\n${EXPORTED}\n`, ':2: the line has 10 tab-separated columns, not 22'],
  ['@HD\tVN:1.6\na\t4\t*\n', ':2: the line has 3 tab-separated columns'],
  ['CRAM\x03\x01abc', 'a CRAM file'],
  ['NCBI.sra\x01', 'an SRA archive'],
  ['<!DOCTYPE html>\n', 'a web page'],
])('%j is refused with its cause', async (content, message) => {
  await expect(readsOf(scratchFile(content))).rejects.toThrow(message);
});

test.each([
  ['a/1|a/2', true],
  ['a 1:N:0:AC|a 2:N:0:AC|b 1:N:0:AC|b 2:N:0:AC', true],
  ['SRR1.1.1|SRR1.1.2|SRR1.2.1|SRR1.2.2', true],
  ['a|a|b|b', true],
  ['SRR1.1|SRR1.2|SRR1.3|SRR1.4', false],
  ['r_1|r_2', false],
  ['r|r|r|r', false],
  ['a/1|a/1|b/1|b/1', false],
  ['a/1|b/1', false],
])('reads named %s are interleaved: %s', async (names, expected) => {
  expect(await holdsPairs(scratchFile(named(names.split('|'))))).toBe(expected);
});

/** More than a block of pairs, of many lengths. */
function madePairs(count = 9000) {
  const random = new Random(3);
  const text = (length, letters) => Array.from({ length }, () => letters[random.below(letters.length)]).join('');
  return [1, 2].map((mate) =>
    Array.from({ length: count }, (_, pair) => {
      const length = 1 + random.below(20) + 10;
      return [`M:1:2:${pair}:5/${mate}`, text(length, 'ACGTN'), text(length, '#5@IJ')];
    }),
  );
}

async function blocksOf(file) {
  const reads = [];
  const text = (bytes, starts, read) => Buffer.from(bytes.subarray(starts[read], starts[read + 1])).toString();
  await readBlocks(file, {}, ([{ count, names, nameStarts, bases, qualities, starts }]) => {
    for (let read = 0; read < count; read++)
      reads.push([text(names, nameStarts, read), text(bases, starts, read), text(qualities, starts, read)]);
  });
  return fastq(reads);
}

test('an interleaved file gives each mate as its own file does, and a lone read in it is an error', async () => {
  const mates = madePairs();
  const inTurn = mates[0].flatMap((read, pair) => [read, mates[1][pair]]);
  const path = scratchFile(fastq(inTurn));
  for (const mate of [1, 2]) expect(await blocksOf({ path, mate })).toBe(fastq(mates[mate - 1]));
  await expect(blocksOf({ path: scratchFile(fastq(inTurn.toSpliced(5001, 1))), mate: 1 })).rejects.toThrow(
    ':20008: M:1:2:2501:5/1 is not the mate of M:1:2:2500:5/1',
  );
  await expect(blocksOf({ path: scratchFile(fastq(inTurn.slice(0, 5))), mate: 2 })).rejects.toThrow('has no mate');
});

needs('samtools')("samtools' unaligned BAM and SAM give the FASTQ files back, and a cut BAM is refused", async () => {
  const mates = madePairs();
  const cwd = scratchFolder({ '1.fq': fastq(mates[0]), '2.fq': fastq(mates[1]) });
  for (const name of ['a.bam', 'a.sam']) {
    runProgram('samtools', ['import', '-1', '1.fq', '-2', '2.fq', '-r', 'ID:x', '-o', name], { cwd });
    const path = join(cwd, name);
    expect(await holdsPairs(path)).toBe(true);
    for (const mate of [1, 2]) expect(await blocksOf({ path, mate })).toBe(textOf(cwd, `${mate}.fq`));
  }
  const bam = readFileSync(join(cwd, 'a.bam'));
  for (const length of [bam.length - 28, bam.length >> 1])
    await expect(readsOf(scratchFile(bam.subarray(0, length)))).rejects.toThrow('truncated');
});

const ALIGNED = [
  '@SQ\tSN:c\tLN:99',
  'a\t16\tc\t5\t9\t1S2M\t*\t0\t0\tAAC\t+5I\tNM:i:0',
  'a\t256\tc\t9\t0\t3M\t*\t0\t0\t*\t*',
  'a\t2048\tc\t9\t0\t1M2H\t*\t0\t0\tG\tI',
  'b\t516\t*\t0\t0\t*\t*\t0\t0\tTRG\t*\n',
].join('\n');

function alignedBam() {
  const path = scratchFile(ALIGNED);
  runProgram('samtools', ['view', '-o', `${path}.bam`, path]);
  return `${path}.bam`;
}

needs('samtools')('aligned reads come once each, as they were sequenced, with their pass flag', async () => {
  const expected = [
    ['a', 'GTT', 'I5+', true],
    ['b', 'TNG', '', false],
  ];
  for (const path of [scratchFile(ALIGNED), alignedBam()]) expect(await readsOf(path)).toEqual(expected);
});

needs('samtools')('a damaged file gives reads or an input error', async () => {
  const random = new Random(8);
  const outcomes = new Set();
  const texts = [
    ALIGNED,
    'ACGT\t3\nGG\t4\n',
    `${EXPORTED}\tQC${'\t'.repeat(11)}N\n`.repeat(2),
    '>a\tAC\tNM\n>b\tTT\tNM\n',
  ];
  for (const whole of [gunzipSync(readFileSync(alignedBam())), ...texts])
    for (let round = 0; round < 80; round++) {
      const bytes = Buffer.from(whole);
      bytes[random.below(bytes.length)] = random.below(256);
      const path = scratchFile(bytes.subarray(0, bytes.length - (round % 4 ? 0 : random.below(9))));
      outcomes.add(
        await readsOf(path).then(
          () => 'reads',
          ({ name }) => name,
        ),
      );
    }
  expect([...outcomes].sort()).toEqual(['InputError', 'reads']);
});
