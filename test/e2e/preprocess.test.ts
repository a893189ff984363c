import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { DATA, needs, PROJECT, scratchFolder, textOf } from '../support/environment.js';
import { attempt, GERALD, gerald, tryGerald } from '../support/gerald.js';
import { tally } from '../support/sequences.js';
import { ADAPTOR, smallRnaReads } from '../support/small-rna-reads.js';

const simulated = (count, options) => Array.from(smallRnaReads(count, options), ({ bases }) => bases.toString());
const READS = [
  ...simulated(4000, { knownShare: 0.7, lastError: 0.1 }),
  ...['A'.repeat(36), 'AG'.repeat(18), `GATNN${'ACGTT'.repeat(6)}`, `GNTNC${'ACGTT'.repeat(6)}`],
  // The same 24 bases after trimming, with and without an adaptor.
  ...[`${'GATC'.repeat(6)}${ADAPTOR.slice(0, 12)}`, 'GATC'.repeat(9)].flatMap((read) => [read, read]),
];
const lines = (reads, line) => reads.map((read, index) => `${line(read, index)}\n`).join('');
const seqText = (reads) => lines(reads, (read, x) => `1\t1\t${x}\t-7\t${read.replaceAll('N', '.')}`);
const fastqText = (reads) => lines(reads, (read, x) => `@M:1:1:${x}:7\n${read}\n+\n${'h'.repeat(read.length)}`);

function preprocessed(files, ...words) {
  const folder = scratchFolder(files);
  const inputs = Object.keys(files).flatMap((name) => ['--input', name]);
  const result = gerald(folder, 'preprocess', ...inputs, '--output', 'out.fa', ...words);
  return { ...result, folder, fasta: textOf(folder, 'out.fa') };
}

const entriesOf = (fasta) => [...fasta.matchAll(/^>\d+\|\|Count=(\d+)\n(\w+)$/gm)].map(([, n, bases]) => [bases, +n]);
const figure = (log, label) => Number(new RegExp(`^${label}: (\\d+)$`, 'm').exec(log)[1]);
const discards = (log) => [...log.matchAll(/^Discarded, .*: (\d+)$/gm)].map((match) => Number(match[1]));
const total = (numbers) => numbers.reduce((sum, number) => sum + number, 0);

/** The manual's steps one by one, with the formula of docs/small-rna.md. */
function nineSteps(reads, { mostNs, least, most, leastCount, leastComplexity, trims, adaptor }) {
  const called = reads.filter((read) => !read.includes('N'.repeat(mostNs + 1)));
  const inserts = new Map();
  for (const [read, count] of Object.entries(tally(called))) {
    const penalty = (at) => 30 - Math.floor((20 * at) / (read.length - 1));
    const scores = [...read].map((_, start) =>
      total([...read.slice(start).slice(0, 20)].map((base, at) => (base === adaptor[at] ? 10 : -penalty(start + at)))),
    );
    const hasAdaptor = adaptor !== '' && Math.max(...scores) >= 40;
    const insert = hasAdaptor ? read.slice(0, scores.indexOf(Math.max(...scores))) : read;
    const key = `${Number(hasAdaptor)}${trims ? insert.slice(0, most) : insert}`;
    inserts.set(key, (inserts.get(key) ?? 0) + count);
  }
  const [kept, discarded] = [
    [[], []],
    [0, reads.length - called.length, 0, 0, 0, 0],
  ];
  for (const [key, count] of inserts) {
    const bases = key.slice(1);
    const complexity = 1 - total([...'ACGT'].map((base) => ((bases.split(base).length - 1) / bases.length) ** 2));
    const faults = [complexity < leastComplexity - 1e-9, bases.length < least, bases.length > most, count < leastCount];
    if (faults.includes(true)) discarded[2 + faults.indexOf(true)] += count;
    else kept[key[0]].push([bases, count]);
  }
  return { withoutAdaptor: kept[0].sort(), withAdaptor: kept[1].sort(), discarded };
}

const DEFAULTS = { mostNs: 1, least: 15, most: 100, leastCount: 1, leastComplexity: 0.5, adaptor: ADAPTOR };

test.each([
  ['', {}],
  ['--max_length 24 --trim 1 --min_counts 2 --max_N 0', { most: 24, trims: true, leastCount: 2, mostNs: 0 }],
  ['--max_length 30 --min_length 21 --min_complexity 0.7', { most: 30, least: 21, leastComplexity: 0.7 }],
  ['--remove_adaptor 0 --max_N 2', { adaptor: '', mostNs: 2 }],
])('the result is that of the nine steps, and the counts add up: %s', (flags, settings) => {
  const words = ['--outputNoAdaptor', 'aside.fa', ...flags.split(' ').filter(Boolean)];
  const { folder, fasta, stdout } = preprocessed({ 's_1_seq.txt': seqText(READS) }, ...words);
  const [withAdaptor, withoutAdaptor] = [fasta, textOf(folder, 'aside.fa')].map((text) => entriesOf(text).sort());
  expect({ withAdaptor, withoutAdaptor, discarded: discards(stdout) }).toEqual(
    nineSteps(READS, { ...DEFAULTS, ...settings }),
  );
  const passed = total([...withAdaptor, ...withoutAdaptor].map(([, count]) => count));
  expect(passed).toBeGreaterThan(1000);
  expect(figure(stdout, 'Total reads passing preprocessing')).toBe(passed);
  expect(figure(stdout, 'Total reads initialy found')).toBe(READS.length);
  expect(passed + total(discards(stdout))).toBe(READS.length);
});

test("the log has the manual's statistics, and goes where it is told", () => {
  const [short, long] = ['GATTACAGGCTTAACCGAGC', 'CCATGGTACGATCAGGATCAA'];
  const reads = [long, short, short, 'GATC'.repeat(9)].map((insert) => (insert + ADAPTOR).slice(0, 36));
  const run = preprocessed({ lane1: seqText(reads) }, '--logfile', 'log', '--logconsole', '0');
  expect(run.stdout).toBe('');
  expect(run.fasta).toBe(`>1||Count=2\n${short}\n>2||Count=1\n${long}\n>3||Count=1\n${reads[3]}\n`);
  const profile = (kind, reads, sequences, average, ...rows) => [
    `\nStatistics for reads ${kind} an identified adaptor`,
    `Total reads: ${reads}\nUnique sequences: ${sequences}\nAverage counts per sequence: ${average}`,
    '\nRead length profile:\nlength\tseq\treads',
    ...rows,
  ];
  expect(textOf(run.folder, 'log')).toContain(
    [
      'PREPROCESS STATISTICS:\nTotal reads initialy found: 4\nTotal reads passing preprocessing: 4\nUnique sequences: 3',
      ...profile('WITH', 3, 2, '1.50', '20\t1\t2', '21\t1\t1'),
      ...profile('WITHOUT', 1, 1, '1.00', '36\t1\t1'),
    ].join('\n'),
  );
});

test('every format gives the same bytes, also where a file stops being plain', () => {
  const { fasta } = preprocessed({ 'a.txt': seqText(READS) });
  expect(entriesOf(fasta).length).toBeGreaterThan(1000);
  const [early, late] = [READS.slice(0, 3000), READS.slice(3000)];
  const qseq = (read, x, flag = 1) => `M\t1\t1\t1\t${x}\t7\t0\t1\t${read}\t${'h'.repeat(read.length)}\t${flag}`;
  const failing = `@M:1:F:1:1:5:7 1:Y:0:1\n${READS[0]}\n+\n${'I'.repeat(36)}\n`;
  for (const [files, failed] of [
    [{ 'a.fq': fastqText(READS) }, 0],
    [{ 'a.fq': fastqText(early) + fastqText(late).toLowerCase().replaceAll('\n', '\r\n') }, 0],
    [{ 'a.fq': fastqText(early) + failing + fastqText(late) }, 1],
    [{ 'a.txt': seqText(early) + seqText(late).replaceAll('\t', '   ').trimEnd() }, 0],
    [{ 'a.qseq': lines(READS, qseq) + `${qseq(READS[0], 0, 0)}\n` }, 1],
    [{ 'a.fq.gz': gzipSync(fastqText(early)), 'b.fa': lines(late, (read) => `>r\n${read}`) }, 0],
  ]) {
    const run = preprocessed(files);
    expect(run.fasta).toBe(fasta);
    expect(discards(run.stdout)[0]).toBe(failed);
    expect(figure(run.stdout, 'Total reads initialy found')).toBe(READS.length + failed);
  }
  const folder = scratchFolder({ 'a.fq': fastqText(READS) });
  const piped = 'cat a.fq | "$0" preprocess --input /dev/stdin --output /dev/stdout | cat';
  expect(attempt('sh', folder, ['-c', piped, GERALD]).stdout).toBe(fasta);
  gerald(folder, 'preprocess', '--input', 'a.fq', '--output', 'out.fa.gz');
  expect(attempt('gzip', folder, ['-dc', 'out.fa.gz']).stdout).toBe(fasta);
});

test("collapsed reads keep their counts, in MIRO's form and in miRDeep2's", () => {
  const bases = 'GATTACAGGCTTAACCGAGC';
  const { fasta } = preprocessed({ 'a.fa': `>7||Count=40\n${bases}\n>cel_0_x300\n${bases}\n>box_x2\n${bases}\n` });
  expect(fasta).toBe(`>1||Count=341\n${bases}\n`);
});

test('reads that outgrow memory give the same bytes, and leave nothing in --temp', () => {
  const files = { 'a.txt': seqText(simulated(90_000, { knownShare: 0.4 })) };
  const temp = scratchFolder();
  const [held, spilled] = [preprocessed(files), preprocessed(files, '--memory', '1', '--temp', temp)];
  expect(figure(held.stdout, 'Unique sequences')).toBeGreaterThan(50_000);
  expect(spilled.fasta === held.fasta).toBe(true);
  expect(readdirSync(temp)).toEqual([]);
  expect(statSync(temp).mtimeMs).toBeGreaterThan(statSync(join(held.folder, 'out.fa')).mtimeMs);
});

test('the old name reads the default settings file, another file, and flags over either', () => {
  const folder = scratchFolder({ lane1: seqText(READS), 'Settings/x': '' });
  const old = (...words) => attempt(join(PROJECT, 'bin/run-preprocessing.js'), folder, words);
  expect(old()).toMatchObject({ status: 2, stderr: expect.stringContaining('Settings/Settings_Preprocessing.txt') });
  const template = old('--print-settings').stdout.replace(/^input=/m, 'input=lane1');
  writeFileSync(join(folder, 'Settings/Settings_Preprocessing.txt'), template.replace(/^output=/m, 'output=a.fa'));
  writeFileSync(join(folder, 'other.txt'), 'input lane1\noutput b.fa\nmin_length 23\n');
  for (const words of [[], ['other.txt'], ['other.txt', '--output', 'c.fa', '--min_length', '15']])
    expect(old(...words).status).toBe(0);
  expect(textOf(folder, 'a.fa')).toBe(preprocessed({ lane1: seqText(READS) }).fasta);
  expect(textOf(folder, 'c.fa')).toBe(textOf(folder, 'a.fa'));
  expect(Math.min(...entriesOf(textOf(folder, 'b.fa')).map(([bases]) => bases.length))).toBe(23);
});

test.each([
  ['--input cut.fq --output old.fa', /cut\.fq:8000: .*truncated/],
  ['--input bad.txt --output old.fa', /bad\.txt:4009: "!" is not a base/],
  ['--input a.txt --output ./a.txt', /already an input/],
  ['--input a.txt --output old.fa --logfile old.fa', /already an output/],
  ['--input a.txt --input ./a.txt --output old.fa', /named twice/],
  ['--input a.txt --output old.fa --adaptor TCXGT', /--adaptor: "TCXGT" is not an adaptor/],
  ['--input a.txt --output old.fa --min_length 200', /above --max_length/],
  ['--input a.txt --output old.fa --temp nowhere', /--temp: the folder nowhere does not exist/],
  ['typo.txt', /typo\.txt:3: error: min_lenght is not an option[^]*did you mean min_length/],
])('%s is refused, and nothing is touched', (line, message) => {
  const files = {
    'a.txt': seqText(READS),
    'bad.txt': seqText([...READS, 'AC!T']),
    'cut.fq': fastqText(READS.slice(0, 2000)).slice(0, -9),
    'old.fa': 'kept',
    'typo.txt': 'input=a.txt\noutput=old.fa\nmin_lenght=18\n',
  };
  const folder = scratchFolder(files);
  const { status, stderr } = tryGerald(folder, ['preprocess', ...line.split(' ')]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  expect(Object.fromEntries(readdirSync(folder).map((name) => [name, textOf(folder, name)]))).toEqual(files);
});

test('the wrong adaptor gets a warning', () => {
  const { stderr } = preprocessed({ lane1: seqText(READS) }, '--adaptor', 'TGGAATTCTCGGGTGCCAAGG');
  expect(stderr).toMatch(/warning: the adaptor was found in only \d+ of \d+ reads; see --adaptor/);
});

needs('shared')("at least 96.5% of miRDeep2's real reads come out with the same insert", () => {
  const folder = scratchFolder();
  const { stdout } = gerald(folder, 'preprocess', '--input', join(DATA, 'small-rna/reads.fa.gz'), '--output', 'a.fa');
  const ours = new Map();
  for (const [bases, count] of entriesOf(textOf(folder, 'a.fa'))) ours.set(bases, (ours.get(bases) ?? 0) + count);
  const theirs = [...textOf(DATA, 'small-rna/reads_collapsed.fa').matchAll(/_x(\d+)\n(\w+)/g)];
  const all = total(theirs.map(([, count]) => Number(count)));
  const same = total(theirs.map(([, count, bases]) => Math.min(count, ours.get(bases) ?? 0)));
  expect(all).toBe(378_333);
  expect(same / all).toBeGreaterThanOrEqual(0.965);
  expect(total([...ours.values(), ...discards(stdout)])).toBe(385_001);
});
