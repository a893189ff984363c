import { rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { indexPartPath, writeIndexFile } from '../../dist/formats/genome/seed-table.js';
import { writeArrayFile } from '../../dist/formats/io/array-file.js';
import { gemSearch } from '../../dist/stages/alignment/gem/gem-search.js';
import { withIndex } from '../../dist/stages/genome/reference.js';
import { buildTables, shapesOf, writeEachTable } from '../../dist/stages/genome/seed-table.js';
import { memoryFor, needsPassing, tableShapes } from '../../dist/stages/genome/table-sizes.js';
import { alignAll, alignOnEach, crowdedCase, everyKindOfIndex, packed, spreadOut } from '../support/alignment-cases.js';
import { readDamaged } from '../support/damage.js';
import { scratchFolder, textOf } from '../support/environment.js';
import { gerald } from '../support/gerald.js';

const ELAND = { method: 'eland', seedLength: 32 };
const { entries, reads } = crowdedCase(6000, 100, [32, 40], 'ACGT');

/** What the search gives for each read, with every base of one quality. */
function strataOf(reference, options, bases, score = 30) {
  const bytes = Buffer.from(bases.join(''));
  const batch = {
    count: bases.length,
    bytes,
    length: (read) => bases[read].length,
    basesStart: (read) => bases.slice(0, read).join('').length,
    phredScores: () => new Uint8Array(bytes.length).fill(score),
  };
  const next = gemSearch(reference, { findsAll: false, mostListed: 5, ...options })(batch);
  return bases.map((_, read) => next(read));
}

async function storedInParts() {
  const genome = await packed(entries);
  const folder = scratchFolder();
  const path = join(folder, 'gerald.index');
  const shapes = shapesOf(genome, { step: 3, mostBases: 2500 });
  await writeEachTable(
    genome,
    shapes,
    shapes.map((_, table) => indexPartPath(path, table + 1)),
    {},
  );
  await writeIndexFile(path, genome.checksum, shapes.length, []);
  const load = async () => {
    const notes = [];
    const reference = await withIndex(genome, path, (note) => notes.push(note));
    return { notes, steps: reference.tables.map(({ step }) => step), lines: alignAll(reference, ELAND, reads) };
  };
  return { genome, folder, path, load };
}

test('an index in parts is read back, and one with a part missing or of version 1 is made anew with a notice', async () => {
  const { genome, folder, path, load } = await storedInParts();
  const { lines, ...whole } = await load();
  expect(whole).toEqual({ notes: [], steps: [3, 3, 3] });
  rmSync(`${path}.2`);
  expect(await load()).toEqual({ notes: [expect.stringContaining('gerald.index.2 is missing')], steps: [1], lines });
  await writeArrayFile(path, { kind: 'index', version: 1 }, { genomeChecksum: genome.checksum }, []);
  expect(await load()).toEqual({ notes: [expect.stringContaining(`run gerald squash ${folder}`)], steps: [1], lines });
});

test('a damaged index is read, or refused by name', async () => {
  const { genome, folder, path } = await storedInParts();
  await readDamaged(`${path}.1`, folder, () => withIndex(genome, path, () => {}), 60);
});

test('a table is the same on any number of threads', async () => {
  const genome = await packed({ a: entries.a.repeat(1400) });
  const shapes = [{ ...shapesOf(genome)[0], filterCells: 999 }];
  const [[one], [two]] = await Promise.all([1, 2].map((threads) => buildTables(genome, shapes, { threads })));
  const bytes = ({ buffer, byteOffset, byteLength }) => Buffer.from(buffer, byteOffset, byteLength);
  expect(one.offsets.at(-1)).toBeGreaterThan(4_000_000);
  for (const array of ['offsets', 'places', 'filter']) expect(bytes(one[array]).equals(bytes(two[array]))).toBe(true);
});

test('hits are the same around position 2^31, and at the end of the largest genome', async () => {
  const near = await packed({ ...entries, c: entries.a.slice(500, 1500) });
  const references = {
    near: { genome: near, tables: await buildTables(near, shapesOf(near)) },
    far: await spreadOut(near),
  };
  for (const options of [
    { ...ELAND, mostListed: [99, 99, 99] },
    { method: 'gem', findsAll: true, mostListed: 99 },
    { method: 'gem', findsAll: true, mostListed: 99, mostIndels: 0 },
  ]) {
    const listed = alignOnEach(references, options, reads).map((row) => row.at(-1));
    for (const entry of 'abc') expect(listed.join()).toMatch(new RegExp(`\\b${entry}:`));
  }
  const qualities = (reference) => strataOf(reference, { ratesPlaces: true }, reads).map((one) => one.mappingQuality);
  expect(qualities(references.far)).toEqual(qualities(references.near));
});

test('a search that keeps one hit keeps the first that the whole search lists', async () => {
  const crowded = crowdedCase(20_000, 300, [24, 40], [...'ACGT', '', 'AC']);
  for (const reference of Object.values(await everyKindOfIndex(await packed(crowded.entries), 8000))) {
    const [whole, one] = [false, true].map((listsOne) =>
      strataOf(reference, { listsOne, ratesPlaces: true }, crowded.reads).map((strata) => ({
        first: strata.listed().at(0),
        // Up to 5 are listed, and more than that are all alike.
        count: Math.min(6, strata.counts[strata.limit] ?? 0),
        quality: strata.mappingQuality,
      })),
    );
    expect(one).toEqual(whole);
    expect(new Set(whole.map(({ count }) => count)).size).toBe(7);
  }
});

test.each([100_000_016, 105e6, 350e6, 420e6, 801e6, 3.1e9, 4.2e9])('%d bases take at most 4 bytes each', (bases) => {
  expect(memoryFor(bases).shared).toBeLessThanOrEqual(4 * bases);
  const shapes = tableShapes(bases);
  expect(shapes[0].ownedBases).toBeGreaterThanOrEqual(bases);
  expect(memoryFor(bases).shared / shapes.length).toBeLessThan(3.5e9);
});

test('only a large genome is indexed in passing, and only where its index does not fit', () => {
  const cases = [
    [3.1e9, 16e9],
    [3.1e9, 8e9],
    [5e6, 1e6],
    [99e6, 1e6],
  ];
  expect(cases.map(([bases, memory]) => needsPassing(bases, memory))).toEqual([false, true, false, false]);
});

test("a mammal's index is planned in parts, with a search for each tile, unless --memory is too small", () => {
  const folder = scratchFolder({ 'genome/big.vld': '' });
  gerald(folder, 'simulate', 'run', '--lanes', '1', '--tiles', '3', '--clusters', '5', '--genome-size', '2000');
  writeFileSync(join(folder, 'genome/big.2bpb'), '');
  truncateSync(join(folder, 'genome/big.2bpb'), 3.1e9 / 4);
  const config = `${textOf(folder, 'run/config.txt')}ANALYSIS eland\nELAND_GENOME ../genome\n`;
  writeFileSync(join(folder, 'run/config.txt'), config);
  const planned = (memory) => {
    const { stdout, stderr } = gerald(folder, 'run', 'run/config.txt', '--dry-run', '--memory', memory);
    const count = (rule) => stdout.split('\n').filter((line) => new RegExp(`\\b${rule} `).test(line)).length;
    return [count('index'), count('eland'), stderr.includes('piece by piece')];
  };
  expect(planned('16G')).toEqual([5, 3, false]);
  expect(planned('6G')).toEqual([1, 1, true]);
});

test('mapping qualities are the same on every kind of index', async () => {
  const references = Object.values(await everyKindOfIndex(await packed(entries), 2500));
  const [first, ...others] = references.map((reference) =>
    strataOf(reference, { ratesPlaces: true }, reads).map(({ mappingQuality }) => mappingQuality),
  );
  expect(new Set(first).size).toBeGreaterThan(5);
  for (const other of others) expect(other).toEqual(first);
});

test("a rival lowers a hit's mapping quality as far as the base that tells them apart is doubtful", async () => {
  const read = 'GATTACAGGCTTAACCGTGCATTGACCAGTCATGCC';
  const quality = async (others, score) => {
    const { dense } = await everyKindOfIndex(await packed({ own: read, ...others }));
    return strataOf(dense, { ratesPlaces: true }, [read], score)[0].mappingQuality;
  };
  const rival = { rival: read.replace('GTGC', 'GAGC') };
  // At Phred 10, an error is 0.101 likely with the least error added, and one wrong base has odds of 0.101 / 3 / 0.899.
  expect([await quality({}, 40), await quality(rival, 10), await quality({ twin: read }, 40)]).toEqual([60, 14, 0]);
  expect(await quality(rival, 40)).toBe(34);
});

test('hits in poly-A are all counted, and the first few are listed where that is asked for', async () => {
  const genome = await packed(
    Object.fromEntries(Array.from({ length: 300 }, (_, run) => [`r${run}`, 'A'.repeat(170)])),
  );
  const reference = { genome, tables: await buildTables(genome, shapesOf(genome)) };
  const polyA = ['A'.repeat(36), `${'A'.repeat(10)}C${'A'.repeat(25)}`];
  const [exact, changed] = strataOf(reference, { listsFirst: true }, polyA);
  // The second read also fits a run's last 35 bases, with its C inserted, but that end is better reached without a gap.
  expect([exact.counts, changed.counts]).toEqual([[300 * 135], [0, 300 * 135]]);
  // Where none are listed, the second time is counted from memory.
  for (const index of Object.values(await everyKindOfIndex(genome, 20_000)))
    expect(strataOf(index, {}, [polyA[0], polyA[0]]).map(({ counts }) => counts)).toEqual([[300 * 135], [300 * 135]]);
  for (const strata of [exact, changed])
    expect(strata.listed().map(({ start }) => start - genome.entries[0].start)).toEqual([0, 1, 2, 3, 4]);
});
