import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DATA, needs, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { gerald, tryGerald } from '../support/gerald.js';
import { plan, qseqFiles } from '../support/planning.js';
import { checkBam, samRows } from '../support/samtools.js';
import { fastaText, reverseComplement } from '../support/sequences.js';
import { countPlaces, fastqOfPairs, randomBases, randomNumbers, simulatePairs } from '../support/simulated-pairs.js';

const random = randomNumbers(125);
const REPEAT = randomBases(600, random);
const ENTRIES = { one: randomBases(40_000, random) + REPEAT, two: REPEAT + randomBases(20_000, random) };
const GENOME = fastaText(ENTRIES);
const PAIR_WORDS = ['align', '--genome', 'genome.fa', '--input', 'a_R1.fq', '--input2', 'a_R2.fq'];

function pairsFolder(count, length) {
  const pairs = [...simulatePairs(ENTRIES, count, { length, insert: 2 * length, deviation: length })];
  // Some have a mate from nowhere, or from elsewhere.
  for (let at = 1; at < 20; at++) pairs[at].reads[1] = at % 2 ? randomBases(length, random) : pairs[0].reads[1];
  const [first, second] = fastqOfPairs(pairs);
  return scratchFolder({ 'genome.fa': GENOME, 'a_R1.fq': first, 'a_R2.fq': second });
}

needs('samtools', 'PicardCommandLine')('samtools and Picard accept the BAM of pairs, which no -j changes', () => {
  const folder = pairsFolder(9000, 60);
  const { stderr } = gerald(folder, ...PAIR_WORDS, '--output', 'a.bam', '-j1');
  expect(stderr).toMatch(/qualities are Phred\+33\n.*median insert of \d+ pairs is 1[23]\d bases/);
  gerald(folder, ...PAIR_WORDS, '--output', 'b.bam', '-j3');
  expect(readFileSync(join(folder, 'b.bam')).equals(readFileSync(join(folder, 'a.bam')))).toBe(true);
  const rows = checkBam(join(folder, 'a.bam'), GENOME, ['one:1000-2000', 'two']);
  expect(countPlaces(rows, 30).right).toBeGreaterThan(17_400);

  runProgram(
    'sh',
    ['-c', 'samtools sort -n a.bam | samtools view -b -x MC -x MQ -x ms | samtools fixmate -m - c.bam'],
    {
      cwd: folder,
    },
  );
  const tags = (records) => records.map((row) => [row[0], row[1], ...row.slice(11).sort()].join()).sort();
  const whole = (records) => records.filter((row) => !(row[1] & 12));
  expect(tags(whole(rows))).toEqual(tags(whole(samRows(join(folder, 'c.bam')))));
  expect(runProgram('PicardCommandLine', ['ValidateSamFile', 'I=a.bam'], { cwd: folder })).toContain('No errors found');
});

needs('shared', 'samtools')('real pairs of 35 bases go where MAQ put them', () => {
  const folder = scratchFolder({ 'genome.fa': textOf(DATA, 'human-pairs/ex1.fa') });
  const theirs = textOf(DATA, 'human-pairs/ex1.sam.gz')
    .split('\n')
    .map((line) => line.split('\t'));
  const mates = [64, 128].map((flag) => new Map(theirs.filter((row) => row[1] & flag).map((row) => [row[0], row])));
  const names = [...mates[0].keys()].filter((name) => mates[1].has(name));
  const record = ([name, flags, , , , , , , , bases, qualities]) =>
    flags & 16
      ? `@${name}\n${reverseComplement(bases)}\n+\n${[...qualities].reverse().join('')}\n`
      : `@${name}\n${bases}\n+\n${qualities}\n`;
  mates.forEach((rows, mate) =>
    writeFileSync(join(folder, `a_R${mate + 1}.fq`), names.map((name) => record(rows.get(name))).join('')),
  );
  gerald(folder, ...PAIR_WORDS, '--output', 'a.sam');
  const compared = samRows(join(folder, 'a.sam'))
    .map((row) => [row, mates[row[1] & 64 ? 0 : 1].get(row[0])])
    .filter(([, other]) => other[1] & 2 && other[4] >= 30);
  const unclipped = (row) => `${row[2]} ${row[3] - (/^(\d+)S/.exec(row[5])?.[1] ?? 0)} ${row[1] & 18}`;
  expect(compared.length).toBeGreaterThan(2900);
  expect(compared.filter(([ours, other]) => unclipped(ours) === unclipped(other)).length).toBeGreaterThan(
    0.99 * compared.length,
  );
});

needs('samtools')('paired samples on two lanes go from gerald init to a BAM each and a report', () => {
  const files = { 'genome.fa': GENOME };
  ['liver', 'heart'].forEach((sample, number) => {
    for (const lane of [1, 2])
      fastqOfPairs(simulatePairs(ENTRIES, 200, { seed: 10 * lane + number })).forEach(
        (text, mate) => (files[`reads/${sample}_S${number + 1}_L00${lane}_R${mate + 1}_001.fastq`] = text),
      );
  });
  const folder = scratchFolder(files);
  gerald(folder, 'init', 'reads', '--genome', 'genome.fa');
  expect(textOf(folder, 'config.txt')).toMatch(/^ANALYSIS gem_pair$[^]*^EXPORT fastq bam$/m);
  expect(tryGerald(folder, ['run', 'config.txt']).status).toBe(0);
  expect(readdirSync(join(folder, 'results/bam')).filter((name) => name.endsWith('.bam'))).toHaveLength(2);
  const rows = samRows(join(folder, 'results/bam/heart.bam'));
  expect(rows).toHaveLength(800);
  expect(countPlaces(rows, 30)).toEqual({ right: rows.filter((row) => row[4] >= 30).length, wrong: 0 });
  expect(rows.filter((row) => row[1] & 2 && row[4] >= 30).length).toBeGreaterThan(760);
  expect(textOf(folder, 'results/report.html')).toContain('Insert sizes');
});

needs('samtools')('GEM_CLIP clips single reads in the BAM file, and leaves the .map file as it is', () => {
  const folder = pairsFolder(300, 100);
  const config = ['READS a_R1.fq', 'ANALYSIS gem', 'ELAND_GENOME genome.fa', 'EXPORT bam', 'OUT_DIR out'];
  const build = (clip) => {
    writeFileSync(join(folder, 'config.txt'), [...config, `GEM_CLIP ${clip}`].join('\n'));
    gerald(folder, 'run', 'config.txt');
    const rows = samRows(join(folder, 'out/s_1.bam'));
    const count = (pattern) => rows.filter((row) => pattern.test(row[5])).length;
    return { map: textOf(folder, 'out/s_1.map'), unplaced: count(/\*/), clipped: count(/S/) };
  };
  const [whole, clipped] = ['no', 'yes'].map(build);
  expect(whole.unplaced).toBeGreaterThan(20);
  expect(clipped).toMatchObject({ map: whole.map, unplaced: 0 });
  expect(clipped.clipped).toBeGreaterThan(20);
});

test('gerald align gives an interleaved file the records of two files', () => {
  const folder = pairsFolder(100, 75);
  const [first, second] = ['a_R1.fq', 'a_R2.fq'].map((name) => textOf(folder, name).match(/(.*\n){4}/g));
  writeFileSync(join(folder, 'a.fq'), first.map((record, at) => record + second[at]).join(''));
  gerald(folder, ...PAIR_WORDS, '--output', 'two.sam');
  const words = ['align', '--aligner', 'gem', '--genome', 'genome.fa', '--input', 'a.fq', '--output', 'one.sam'];
  expect(gerald(folder, ...words).stderr).toContain('they are aligned as pairs');
  expect(textOf(folder, 'one.sam')).toBe(textOf(folder, 'two.sam'));
});

test('clipped bases count neither as coverage nor as part of an insert', () => {
  const insert = ENTRIES.one.slice(1000, 1060);
  const [first, second] = [insert, reverseComplement(insert)].map(
    (bases) => `@pair\n${bases}${'N'.repeat(40)}\n+\n${'5'.repeat(100)}\n`,
  );
  const config = ['READS 1.fq', 'READS2 2.fq', 'ANALYSIS gem_pair', 'ELAND_GENOME genome.fa', 'REPORTS yes'];
  const folder = scratchFolder({ 'config.txt': config.join('\n'), '1.fq': first, '2.fq': second, 'genome.fa': GENOME });
  // The counts alone, since the pages are slow to draw.
  const counts = 'Stats/s_1_0001_matches.json';
  gerald(folder, 'run', 'config.txt', 'OUT_DIR=out', counts);
  const { coverage, inserts } = JSON.parse(textOf(folder, 'out', counts));
  expect([coverage.reduce((sum, bases) => sum + bases), inserts]).toEqual([120, { 60: 1 }]);
});

test('gem_pair writes a BAM file without being asked, and searches each tile by itself', async () => {
  const lines = ['EXPT_DIR calls', 'ANALYSIS gem_pair', 'ELAND_GENOME genome.fa'];
  const { errors, outputs, jobs } = await plan(lines, qseqFiles([1], 2, [36, 36]));
  expect(errors).toEqual([]);
  expect(outputs).toContain('s_1.bam');
  expect(jobs.map(({ rule }) => rule).filter((rule) => rule.startsWith('gem'))).toEqual(['gem-pair', 'gem-pair']);
});

test.each([
  [['--output', 'a.map'], 'must end in .sam or .bam'],
  [['--output', 'a.bam', '--aligner', 'eland'], '--input2 is not an option of eland'],
  [['--output', 'a.bam', '--all'], 'not for pairs'],
  [['--output', 'a.bam', '--input2', './a_R1.fq'], 'name the same file'],
])('gerald align with pairs refuses %j', (words, message) => {
  expect(tryGerald(scratchFolder(), [...PAIR_WORDS, ...words])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});
