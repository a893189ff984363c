import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { writeSam, writeSortedBam } from '../../stages/sequence-export/write-bam.js';
import { writeSequences } from '../../stages/sequence-export/write-fastq.js';
import { Random } from '../../stages/simulation/random.js';
import { needs, runProgram, scratchFolder } from '../support/environment.js';
import { placedRead, writeTile } from '../support/placed-tiles.js';
import { checkBam, samRows } from '../support/samtools.js';

const withSamtools = needs('samtools');
const random = new Random(1);
const letters = (alphabet, length) => Array.from({ length }, () => alphabet[random.below(alphabet.length)]).join('');
const entryOf = (name, length) => ({ name, length, file: 'genome.fa' });
const GENOME = [letters('ACGT', 70_000), `${letters('ACGT', 150)}NNN${letters('ACGT', 150)}`, 'ACGT'];
const ENTRIES = GENOME.map((bases, index) => entryOf(`chr${index}`, bases.length));
const FASTA = GENOME.map((bases, index) => `>chr${index}\n${bases}\n`).join('');

/** Unplaced, with mismatches, with gaps, or hanging over an end of its entry. */
function randomRead(name) {
  const length = 20 + random.below(40);
  const entry = random.below(2);
  const hasGaps = random.below(3) === 0;
  const offset = hasGaps ? random.below(GENOME[entry].length - length) : random.below(GENOME[entry].length) - 10;
  let row = '';
  let referenceRow = '';
  for (let at = offset; at < offset + length; at++) {
    const base = GENOME[entry][at] ?? 'N';
    const mayGap = hasGaps && at > offset && at < offset + length - 1;
    const insertion = mayGap && random.below(8) === 0 ? letters('ACGT', 1 + random.below(2)) : '';
    row += insertion + (mayGap && random.below(6) === 0 ? '-' : random.below(9) ? base : letters('ACGTN', 1));
    referenceRow += '-'.repeat(insertion.length) + base;
  }
  const { bases, place } = placedRead({ row, referenceRow, entry, offset, isReverse: random.below(2) === 1 });
  return { name, bases, qualities: letters('BUZ^ah', bases.length), place: random.below(5) ? place : undefined };
}

async function write(lanes, { entries = ENTRIES, threads = 1, kind = 'bai' } = {}) {
  const bam = join(scratchFolder(), 'out.bam');
  const sources = { lanes: lanes.map((lane) => ({ name: 's_1', sample: 'liver', ...lane })), entries, threads };
  await writeSortedBam(sources, bam, { path: `${bam}.${kind}`, kind });
  return { bam, sources };
}

const samtools = (...words) => runProgram('samtools', words);
const readGroups = (bam) => samtools('view', '-H', bam).match(/^@RG.*/gm);
const unplaced = (...names) => names.map((name) => ({ reads: [{ name, bases: 'ACG' }] }));

async function checkRecords(count) {
  const clusters = Array.from({ length: 1500 }, (_, cluster) => ({
    passed: random.below(9) > 0,
    reads: [1, 2].slice(0, count).map((read) => randomRead(`r${cluster}/${read}`)),
  }));
  const { bam, sources } = await write([{ tiles: [await writeTile(clusters, ENTRIES)] }]);
  const rows = checkBam(bam, FASTA, ['chr0:16380-16390', 'chr0:40000-70000', 'chr1:1-1']);
  for (const cigar of [/^\d+S/, /S$/, /D\d+I/, /I\d+D/]) expect(rows.some((row) => cigar.test(row[5]))).toBe(true);

  // As the reads went in: samtools turns those on the reverse strand back.
  const phred33 = (qualities) => Buffer.from(qualities).map((character) => character - 31);
  const reads = clusters.flatMap(({ reads }) => reads);
  const records = samtools('fastq', bam).match(/(.*\n){4}/g);
  const fastq = ({ name, bases, qualities }) => `@${name}\n${bases}\n+\n${Buffer.from(phred33(qualities))}\n`;
  expect(records.sort()).toEqual(reads.map(fastq).sort());
  expect(rows.filter((row) => row[1] & 512)).toHaveLength(count * clusters.filter(({ passed }) => !passed).length);

  await writeSam(sources, `${bam}.sam`);
  const lines = readFileSync(`${bam}.sam`, 'utf8').match(/^[^@\n].*/gm);
  expect(lines.map((line) => line.split(/[/\t]/)[0])).toEqual(reads.map(({ name }) => name.split('/')[0]));
  expect(lines.sort()).toEqual(rows.map((row) => row.join('\t')).sort());
}

withSamtools('samtools agrees with the records and index of single reads', () => checkRecords(1));
withSamtools('samtools agrees with the records and index of pairs', () => checkRecords(2));

withSamtools('a name keeps its first word, with _ for what SAM forbids', async () => {
  const tile = await writeTile(unplaced('a b', 'long_x@y_z', 'é1 z', '', 'n'.repeat(300), 'no\u00a0break'), ENTRIES);
  const rows = samRows((await write([{ tiles: [tile] }])).bam);
  expect(rows.map((row) => row[0])).toEqual(['a', 'long_x_y_z', '_1', '*', 'n'.repeat(254), 'no']);
  expect(rows[0].slice(9, 11)).toEqual(['ACG', '*']);
});

withSamtools('each flow cell and lane is a read group', async () => {
  const tilesOf = (...names) => Promise.all(names.map((name) => writeTile(unplaced(name), ENTRIES)));
  const { bam } = await write([
    { tiles: await tilesOf('M:7:FCA:3:1:2:3 1:N:0:A', 'M:7:FCA:3:2:2:3', 'M:8:FCB:4:1:2:3') },
    { tiles: await tilesOf('M_9:2:1:2:3#0/1'), flowCell: 'FC\tC' },
    { tiles: await tilesOf('M_9:5:1:2:3#0/1'), name: 's_5' },
    { tiles: await tilesOf('plain'), name: 's_6' },
    { tiles: [await writeTile([], ENTRIES, 1)], name: 's_7' },
  ]);
  const ids = ['FCA.3.liver', 'FCB.4.liver', 'FC_C.2.liver', 's_5', 's_6', 's_7'];
  const units = ['FCA.3', 'FCB.4', 'FC_C.2', 'M_9.5', 's_6', 's_7'];
  expect(readGroups(bam)).toEqual(
    ids.map((id, at) => `@RG\tID:${id}\tSM:liver\tPL:ILLUMINA\tPU:${units[at]}\tLB:liver`),
  );
  expect(samRows(bam).map((row) => row[11])).toEqual([ids[0], ...ids.slice(0, -1)].map((id) => `RG:Z:${id}`));
});

withSamtools('a lane without reads gives a valid file', async () => {
  const { bam } = await write([{ tiles: [await writeTile([], ENTRIES, 1)] }]);
  expect(samtools('idxstats', bam)).toBe('chr0\t70000\t0\t0\nchr1\t303\t0\t0\nchr2\t4\t0\t0\n*\t0\t0\t0\n');
});

withSamtools('a CSI index finds reads anywhere in an entry of over 536 Mb', async () => {
  const entries = [entryOf('short', 100), entryOf('long', 2 ** 31 - 1)];
  const edges = [0, 2 ** 14, 2 ** 26, 2 ** 29, 2 ** 30 + 2 ** 17, 2 ** 31 - 2 ** 14];
  const offsets = edges.flatMap((edge) => [edge - 2, edge + 5]).slice(1);
  const clusters = offsets.map((offset) => ({
    reads: [{ name: `at${offset}`, ...placedRead({ row: 'ACGT', referenceRow: 'ACGT', entry: 1, offset }) }],
  }));
  const lanes = [{ tiles: [await writeTile(clusters, entries)] }];
  const { bam } = await write(lanes, { entries, kind: 'csi' });
  for (const offset of offsets)
    expect(samRows(bam, `long:${offset + 4}-${offset + 4}`).map((row) => row[0])).toEqual([`at${offset}`]);
  expect(samtools('idxstats', bam)).toContain(`long\t2147483647\t${offsets.length}\t0`);
  await expect(write(lanes, { entries })).rejects.toThrow('too long for a .bai');
  await expect(write(lanes, { entries: [entryOf('huge', 2 ** 31)] })).rejects.toThrow('huge is longer than');
});

describe('a lane of many pieces, with half its reads at one place', () => {
  const reads = Array.from({ length: 200 }, () => randomRead(''));
  const hot = reads.find(({ place }) => place);
  const clusters = Array.from({ length: 20_000 }, (_, cluster) => ({
    passed: cluster % 7 > 0,
    reads: [{ ...(cluster % 2 ? hot : reads[random.below(200)]), name: `${cluster}_${'n'.repeat(200)}` }],
  }));
  let tiles;
  beforeAll(async () => {
    const tile = await writeTile(clusters, ENTRIES);
    tiles = [tile, await writeTile([], ENTRIES, 1), tile, tile];
  });

  withSamtools('is sorted with ties in the order of the reads, and gives the same bytes on any threads', async () => {
    const [one, three] = [await write([{ tiles }]), await write([{ tiles }], { threads: 3 })];
    for (const ending of ['', '.bai'])
      expect(readFileSync(three.bam + ending).equals(readFileSync(one.bam + ending))).toBe(true);
    await writeSam(three.sources, `${three.bam}.sam`);
    const lines = readFileSync(`${three.bam}.sam`, 'latin1').match(/^[^@\n].*\n/gm);
    const keyed = lines.map((line) => {
      const [, , entry, position] = line.split('\t', 4);
      return { line, key: entry === '*' ? 1e9 : 1e6 * entry.at(-1) + Number(position) };
    });
    const sorted = keyed.sort((a, b) => a.key - b.key).map(({ line }) => line);
    expect(sorted).toHaveLength(60_000);
    expect(samtools('view', one.bam) === sorted.join('')).toBe(true);
    expect(samtools('view', one.bam, 'chr1') === sorted.filter((line) => line.includes('\tchr1\t')).join('')).toBe(
      true,
    );
  });

  test('gives one FASTQ file of the reads that passed, on any threads', async () => {
    const folder = scratchFolder();
    let asked = 0;
    const laneScale = { fitting: ['phred64'], common: 'phred64' };
    const options = { tiles, laneScale, layout: { format: 'fastq' }, gzip: true, note: () => {} };
    await writeSequences({ ...options, output: join(folder, 'three'), threads: () => Math.min(3, ++asked) });
    await writeSequences({ ...options, output: join(folder, 'one'), threads: 1 });
    expect(readFileSync(join(folder, 'three')).equals(readFileSync(join(folder, 'one')))).toBe(true);
    const names = clusters.filter(({ passed }) => passed).map(({ reads }) => `@${reads[0].name}\n`);
    const text = gunzipSync(readFileSync(join(folder, 'one'))).toString();
    expect(text.replace(/(.*\n)(.*\n){3}/g, '$1') === names.join('').repeat(3)).toBe(true);
  });

  test('fails with the name of a damaged file, whichever thread meets it', async () => {
    const damaged = await writeTile(clusters.slice(0, 10), ENTRIES);
    const lanes = [{ tiles: [...tiles, { ...tiles[0], placements: damaged.placements }, ...tiles] }];
    await expect(write(lanes, { threads: 2 })).rejects.toThrow(`${damaged.placements[0]}: it has 10 clusters`);
  });
});
