import { once } from 'node:events';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { Band, WALL } from '../../dist/stages/alignment/gem-pair/band.js';
import { everyKindOfIndex, packed, spreadOut } from '../support/alignment-cases.js';
import { PROJECT, rowsOf, scratchFolder } from '../support/environment.js';
import { reverseComplement } from '../support/sequences.js';
import { countPlaces, fastqOfPairs, randomBases, randomNumbers, simulatePairs } from '../support/simulated-pairs.js';

const random = randomNumbers(15);
const fresh = (count) => randomBases(count, random);
const changed = (bases, share) => bases.replace(/./g, (base) => (random() < share ? fresh(1) : base));
const ADAPTOR = 'AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCACGATCTCGTATG';
const PLAIN = fresh(60_000);
const TWICE = fresh(700);
const COMMON = fresh(150);
const FAMILY = fresh(900);
const ENTRIES = {
  plain: PLAIN,
  twice: [fresh(1000), TWICE, fresh(1000), TWICE, fresh(1000)].join(''),
  // More copies than any seed is followed to. Copy n starts at 350 n + 200.
  common: Array.from({ length: 400 }, () => fresh(200) + COMMON).join(''),
  family: Array.from({ length: 40 }, () => fresh(300) + changed(FAMILY, 0.01)).join(''),
  broken: `${fresh(500)}NN${fresh(500)}${'C'.repeat(3000)}${fresh(500)}`,
};

const thread = new Worker(join(PROJECT, 'test/support/placing-thread.js'));
afterAll(() => thread.terminate());

let indexes;
beforeAll(async () => {
  indexes = await everyKindOfIndex(await packed(ENTRIES), 64_000);
});

/** The SAM records of these FASTQ texts, and the library that was found. */
async function align(texts, { reference = indexes.dense, ...options } = {}) {
  const folder = scratchFolder(Object.fromEntries(texts.map((text, mate) => [`${mate}.fq`, text])));
  const inputs = texts.map((_, mate) => join(folder, `${mate}.fq`));
  thread.postMessage({ inputs, output: join(folder, 'out.sam'), options: { reference, clips: true, ...options } });
  const [{ library, notes }] = await once(thread, 'message');
  return { library, notes, rows: rowsOf(folder, 'out.sam').filter(([name]) => name[0] !== '@') };
}

/** Flags, entry, position from 0, MAPQ and CIGAR of each of a cluster's reads. A pair comes with a library of others. */
async function place(reads, options) {
  const others = fastqOfPairs(simulatePairs({ plain: PLAIN }, 100, { insert: 300, deviation: 40 }));
  const texts = reads.map((bases, mate) => `@read\n${bases}\n+\n${'I'.repeat(bases.length)}\n${others[mate]}`);
  const { rows } = await align(texts, options);
  return rows.slice(0, reads.length).map((row) => [Number(row[1]), row[2], row[3] - 1, Number(row[4]), row[5]]);
}

const ends = (entry, start, end, length = 100) => [
  ENTRIES[entry].substr(start, length),
  reverseComplement(ENTRIES[entry].slice(end - length, end)),
];

test.each([8, 32, 128])('the kernel fills a band of %i diagonals as the plain version does', (width) => {
  const bands = [new Band(), new Band(false)];
  for (const length of [15, 125, 1000]) {
    const reference = Array.from({ length: length + width }, (_, at) => (at < 3 ? WALL : Math.floor(4 * random())));
    const bases = Array.from({ length }, (_, at) => (random() < 0.1 ? 4 : reference[at + 3 + ((at >> 5) % 5)]));
    const mismatches = bases.map(() => -Math.floor(30 * random()));
    const [kernel, plain] = bands.map((band) => {
      band.reference.set(reference);
      band.bases.set(bases);
      band.mismatches.set(mismatches);
      return [band.fill(length, width, 30), band.scores.subarray(0, width * (length + 1)).join()];
    });
    expect(kernel).toEqual(plain);
    expect(plain[0]).toBeGreaterThan(length / 2);
  }
  expect(bands[0].scores.buffer).not.toBe(bands[1].scores.buffer);
});

test.each([
  ['dense', 36],
  ['dense', 300],
  ['dense', 125],
  ['sparse', 36],
  ['sparse', 125],
  ['parts', 125],
  ['passing', 125],
])('with a %s index, pairs of %i bases go to their places, and none wrongly with confidence', async (kind, length) => {
  const insert = 150 + length;
  const pairs = simulatePairs(ENTRIES, 600, { length, insert, deviation: insert / 3, indels: 0.002, substitutions: 0 });
  const { rows, library } = await align(fastqOfPairs(pairs), { reference: indexes[kind] });
  expect(Math.abs(library.spread.median / insert - 1)).toBeLessThan(0.1);
  expect(countPlaces(rows, 30).wrong).toBe(0);
  expect(countPlaces(rows, 30).right).toBeGreaterThan((length < 100 ? 0.7 : 0.85) * 1200);
  expect(rows.filter((row) => row[1] & 2).length).toBeGreaterThan(0.97 * 1200);
  const plain = rows.filter(([name]) => name.includes(':plain:'));
  expect(countPlaces(plain, 30).right).toBeGreaterThan(0.995 * plain.length);
});

test('positions beyond 2^31 give the same records', async () => {
  const reference = await spreadOut(indexes.sparse.genome, indexes.sparse.tables[0].keyLength);
  const pairs = ['plain', 'twice', 'family'].flatMap((name) => [
    ...simulatePairs({ [name]: ENTRIES[name] }, 150, { indels: 0.003 }),
  ]);
  const texts = fastqOfPairs(pairs);
  const sure = ({ rows }) => rows.filter((row) => row[4] > 0);
  const expected = sure(await align(texts, { reference: indexes.sparse }));
  expect(expected.length).toBeGreaterThan(550);
  expect(sure(await align(texts, { reference }))).toEqual(expected);
});

test('an adaptor is clipped where the insert ends, even if its first bases match', async () => {
  const end = PLAIN.indexOf('AGA', 5000);
  const insert = PLAIN.slice(end - 70, end);
  expect(await place([insert, reverseComplement(insert)].map((bases) => bases + ADAPTOR.slice(0, 30)))).toEqual([
    [99, 'plain', end - 70, 60, '70M30S'],
    [147, 'plain', end - 70, 60, '30S70M'],
  ]);
});

test('gaps go as far left as they can, on both strands', async () => {
  const run = PLAIN.search(/(?<=.{1000})[CGT]AAAA[CGT]/) + 1;
  const fragment = `${PLAIN.slice(run - 60, run)}A${PLAIN.slice(run, run + 59)}`;
  const placed = await place([fragment, reverseComplement(fragment)]);
  expect(placed.map((fields) => fields[4])).toEqual(['60M1I59M', '60M1I59M']);
});

test('a deletion of 50 bases is found', async () => {
  const [first, second] = ends('plain', 2000, 2350, 60);
  const [[, , position, , cigar]] = await place([first + PLAIN.slice(2110, 2170), second]);
  expect([position, cigar]).toEqual([2000, expect.stringMatching(/^\d\dM50D\d\dM$/)]);
});

test('a mate in a repeat is placed by the other, and a pair inside one has MAPQ 0', async () => {
  expect(await place(ends('twice', 2550, 2850))).toEqual([
    [99, 'twice', 2550, 60, '100M'],
    [147, 'twice', 2750, 60, '100M'],
  ]);
  const inside = await place(ends('twice', 1100, 1400));
  expect(inside.map(([flags, , , quality]) => [flags, quality])).toEqual([
    [99, 0],
    [147, 0],
  ]);
  expect(inside[1][2] - inside[0][2]).toBe(200);
});

test('a long gap near the end of a read does not favour one copy of a repeat', async () => {
  for (let start = 1100; start < 1300; start += 40) {
    const [first] = ends('twice', start, start + 300, 125);
    const second = ENTRIES.twice.substr(start + 150, 100) + ENTRIES.twice.substr(start + 275, 18);
    const placed = await place([first, reverseComplement(second)]);
    expect(placed.map(([flags, , , quality]) => [flags, quality])).toEqual([
      [99, 0],
      [147, 0],
    ]);
  }
});

test('a mate is rescued when all its seeds are crowded, or all have errors', async () => {
  const [, crowded] = await place(ends('common', 350 * 123 + 30, 350 * 123 + 330));
  expect(crowded.slice(0, 3)).toEqual([147, 'common', 350 * 123 + 230]);
  const [first, second] = ends('plain', 9000, 9300);
  const spoilt = second.replace(/(.{10})(.)/g, (_, kept, base) => kept + (base === 'A' ? 'C' : 'A'));
  expect((await place([spoilt]))[0][0]).toBe(4);
  expect((await place([first, spoilt]))[1].slice(0, 2)).toEqual([147, 'plain']);
});

test('reads of a vast repeat are spread over its copies', async () => {
  const reads = Array.from({ length: 100 }, (_, at) => `@${at}\n${COMMON.substr(at, 50)}\n+\n${'I'.repeat(50)}\n`);
  const { rows } = await align([reads.join('')]);
  expect(new Set(rows.map((row) => `${row[2]} ${row[4]} ${row[5]}`))).toEqual(new Set(['common 0 50M']));
  expect(new Set(rows.map((row) => Math.floor(row[3] / 350))).size).toBeGreaterThan(60);
});

test('mates that are far apart, on one strand or on two entries are placed, but not as a proper pair', async () => {
  const flagsOf = async (reads, options) => (await place(reads, options)).map(([flags]) => flags);
  const [first, second] = ends('plain', 1000, 1300);
  expect(await flagsOf(ends('plain', 1000, 4000))).toEqual([97, 145]);
  expect(await flagsOf(ends('plain', 1000, 4000), { insertLimits: { most: 5000 } })).toEqual([99, 147]);
  expect(await flagsOf([first, reverseComplement(second)])).toEqual([65, 129]);
  expect(await flagsOf([first, ends('twice', 0, 300)[1]])).toEqual([97, 145]);
  for (const mate of [fresh(100), 'N'.repeat(100), 'ACGT', '']) expect(await flagsOf([first, mate])).toEqual([73, 133]);
});

test('the mates of a library may face apart', async () => {
  const pairs = Array.from({ length: 100 }, (_, pair) => ({
    name: pair,
    reads: ends('plain', 500 * pair, 500 * pair + 3000 + 3 * pair).map(reverseComplement),
  }));
  const { library, rows } = await align(fastqOfPairs(pairs));
  expect(library).toMatchObject({ orientation: 'Rm', used: 100 });
  expect(rows.filter((row) => row[1] & 2)).toHaveLength(200);
});

test('a read is clipped at the ends of an entry, and crosses Ns in the genome or in itself', async () => {
  const cigarOf = async (bases) => (await place([bases]))[0].slice(1).join(' ');
  expect(await cigarOf(`AAAAAAAAAA${PLAIN.slice(0, 90)}`)).toBe('plain 0 60 10S90M');
  expect(await cigarOf(PLAIN.slice(-70) + ENTRIES.twice.slice(0, 30))).toBe('plain 59930 60 70M30S');
  expect(await cigarOf(ENTRIES.broken.slice(450, 550).replace('NN', 'AA'))).toBe('broken 450 60 100M');
  expect(await cigarOf(reverseComplement(`${PLAIN.slice(300, 340)}NNN${PLAIN.slice(343, 400)}`))).toBe(
    'plain 300 60 100M',
  );
});

test('without clipping a read is placed whole or not at all, and limits on edits hold', async () => {
  const [first, second] = ends('plain', 7000, 7300);
  const cigarOf = async (bases, options) => (await place([bases, second], options))[0][4];
  const badEnd = first.replace(/..$/, (bases) => bases.replace(/./g, (base) => (base === 'A' ? 'C' : 'A')));
  expect(await cigarOf(badEnd)).toBe('98M2S');
  expect(await cigarOf(badEnd, { clips: false })).not.toMatch(/[S*]/);
  expect(await cigarOf(first.slice(0, 70) + ADAPTOR.slice(0, 30), { clips: false })).toBe('*');
  const gapped = first.slice(0, 50) + first.slice(53);
  expect(await cigarOf(gapped, { mostIndels: 3 })).toContain('3D');
  expect(await cigarOf(gapped, { mostIndels: 2 })).toBe('*');
});

test('reads of any length and content give records whose CIGAR and NM agree with the genome', async () => {
  const names = Object.keys(ENTRIES);
  const wild = () => {
    const bases = ENTRIES[names[Math.floor(names.length * random())]];
    const piece = bases.substr(Math.floor(random() ** 3 * bases.length), Math.floor(1100 * random() ** 3));
    const read = (fresh(3) + piece).replace(/./g, (base) =>
      random() < 0.95 ? base : ['', 'N', fresh(1), fresh(4)][Math.floor(4 * random())],
    );
    return random() < 0.5 ? read : reverseComplement(read);
  };
  const texts = fastqOfPairs(Array.from({ length: 500 }, (_, name) => ({ name, reads: [wild(), wild()] })));
  for (const clips of [true, false]) {
    const { rows, notes } = await align(texts, { clips, mostEdits: clips ? undefined : 0.2 });
    expect(notes).toEqual(['reads shorter than 15 or longer than 1000 bases were not searched']);
    const placed = rows.filter((row) => !(row[1] & 4));
    expect(placed.length).toBeGreaterThan(400);
    for (const [, , entry, position, , cigar, , , , bases, , edits] of placed) {
      let at = 0;
      let facing = position - 1;
      let count = 0;
      for (const [, digits, kind] of cigar.matchAll(/(\d+)(\D)/g)) {
        for (let left = Number(digits); left > 0; left--) {
          if (kind !== 'S' && (kind !== 'M' || bases[at] !== ENTRIES[entry][facing] || bases[at] === 'N')) count++;
          if (kind !== 'D') at++;
          if ('MD'.includes(kind)) facing++;
        }
      }
      expect([at, edits, facing <= ENTRIES[entry].length]).toEqual([bases.length, `NM:i:${count}`, true]);
      expect(cigar).toMatch(/^(\d+S)?(\d+I)?\d+M(.*M)?(\d+I)?(\d+S)?$/);
    }
  }
});
