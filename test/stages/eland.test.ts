import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { buildTables, shapesOf } from '../../dist/stages/genome/seed-table.js';
import {
  alignerFor,
  linesFrom,
  alignOnEach,
  crowdedCase,
  everyKindOfIndex,
  genomes,
  packed,
  plainBases,
  readsOf,
} from '../support/alignment-cases.js';
import { elandColumns } from '../support/bowtie.js';
import { reverseComplement, tally } from '../support/sequences.js';

/** The result line from column 3 on, by trying every position. */
function bruteForce(entries, read) {
  const seed = read.slice(0, 32);
  const core = seed.replace(/^N+|N+$/g, '');
  const [inner, ends] = [core.split('N').length - 1, seed.length - core.length];
  if (inner > 2 || (inner === 2 && ends > 0) || (inner === 1 && ends > seed.length / 4) || ends > seed.length / 2)
    return ['QC'];
  const strands = seed === reverseComplement(seed) ? { F: seed } : { F: seed, R: reverseComplement(seed) };
  const hits = [];
  for (const [entry, written] of Object.entries(entries)) {
    const bases = plainBases(written);
    for (let start = 0; start + seed.length <= bases.length; start++) {
      const window = bases.slice(start, start + seed.length);
      if (window.includes('N')) continue;
      for (const strand in strands) {
        const query = strands[strand];
        const errors = [];
        for (let at = 0; at < seed.length && errors.length < 3; at++)
          if (query[at] !== 'N' && query[at] !== window[at]) errors.push(`${at + 1}${window[at]}`);
        if (errors.length <= 2) hits.push([errors.length, entry, start + 1, strand, errors]);
      }
    }
  }
  const columns = elandColumns(hits, (entry) => (Object.keys(entries).length > 1 ? `g.fa/${entry}` : 'g.fa'));
  if (columns[0][0] !== 'U') return columns;
  return [
    ...columns,
    'D'.repeat(inner).padEnd(2, '.'),
    ...hits.find(([errors]) => errors === Number(columns[0][1]))[4],
  ];
}

async function eland(entries, reads, partBases, withLongKeys = false) {
  const genome = await packed(entries);
  const references = await everyKindOfIndex(genome, partBases);
  for (const step of [1, 3]) {
    const shapes = shapesOf(genome, { step, mostBases: 1e9 });
    const tables = await buildTables(genome, withLongKeys ? [{ ...shapes[0], keyLength: 12 }] : shapes);
    expect(tables[0].view).toBeDefined();
    if (withLongKeys) references[`long keys, step ${step}`] = { genome, tables };
    // Without its view, a table is searched by the plain statement of the kernel.
    references[`plain, step ${step}`] = { genome, tables: [{ ...tables[0], view: undefined }] };
  }
  references['plain, in parts'] = {
    genome,
    tables: references.parts.tables.map((part) => ({ ...part, view: undefined })),
  };
  if (withLongKeys) {
    const shapes = shapesOf(genome, { step: 3, mostBases: partBases }).map((shape) => ({ ...shape, keyLength: 12 }));
    references['long keys, in parts'] = { genome, tables: await buildTables(genome, shapes) };
  }
  return alignOnEach(references, { method: 'eland', seedLength: 32 }, reads).map((row) => row.slice(2));
}

test('ELAND equals a brute-force search where keys are crowded', async () => {
  const { entries, reads } = crowdedCase(100_000, 60, [24, 36], 'ACGTACGTN');
  const expected = reads.map((read) => bruteForce(entries, read));
  expect(await eland(entries, reads, 50_000, true)).toEqual(expected);
  for (const column of [1, 2, 3]) {
    const counts = expected.map((row) => Number(row[column]));
    expect(counts).toContain(255);
    expect(counts.filter((count) => count > 1 && count < 255).length).toBeGreaterThan(5);
  }
});

test('ELAND equals a brute-force search', async () => {
  const codes = [];
  const cases = genomes.chain((entries) =>
    fc.tuple(fc.constant(entries), readsOf(entries, 8, 40, [...'ACGTACGTNN', 'NNNNNNNN'])),
  );
  await fc.assert(
    fc.asyncProperty(cases, async ([entries, reads]) => {
      const expected = reads.map((read) => bruteForce(entries, read));
      expect(await eland(entries, reads)).toEqual(expected);
      codes.push(...expected.map(([code]) => code));
    }),
    { seed: 32, numRuns: 150 },
  );
  for (const code of ['U0', 'U1', 'U2', 'R0', 'R1', 'R2', 'NM', 'QC']) expect(tally(codes)[code]).toBeGreaterThan(15);
});

test('each count stops at 255 without disturbing the others', async () => {
  const read = 'GATTACAGGCTTAACCGTGCATTGACCAGTCA';
  const changed = (...places) =>
    [...read].map((base, at) => (places.includes(at) ? (base === 'A' ? 'C' : 'A') : base)).join('');
  const copies = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('N');
  for (const [exact, one, two] of [
    [1, 40, 2000],
    [3, 2000, 2000],
    [2000, 2000, 7],
  ]) {
    const entries = {
      two: copies(two, (at) => changed(at % 32, (at + 1 + (at % 29)) % 32)),
      one: copies(one, (at) => changed(at % 32)),
      exact: copies(exact, () => read),
    };
    expect((await eland(entries, [read], 50_000))[0].slice(1, 4).map(Number)).toEqual(
      [exact, one, two].map((count) => Math.min(255, count)),
    );
  }
});

test('end Ns are allowed up to half the seed, and less beside inner ones', async () => {
  const read = 'GATTACAGGCTTAACCGTGCATTGACCAGTCA';
  const blanked = (ends, ...inner) =>
    [...read].map((base, at) => (at < ends || inner.includes(at) ? 'N' : base)).join('');
  const reads = [
    blanked(16),
    blanked(17),
    blanked(8, 20),
    blanked(9, 20),
    blanked(0, 5, 20),
    blanked(1, 5, 20),
    blanked(0, 5, 9, 20),
    read.slice(0, 7),
  ];
  expect((await eland({ only: read }, reads)).map(([code]) => code)).toEqual([
    'U0',
    'QC',
    'U0',
    'QC',
    'U0',
    'QC',
    'QC',
    'QC',
  ]);
});

test.each([{}, { mostListed: [20, 5, 5] }])(
  'a repeat that comes again in a later batch gets the same line: %j',
  async (more) => {
    const { entries, reads } = crowdedCase(20_000, 200, [30, 33], 'ACGTN');
    const { dense } = await everyKindOfIndex(await packed(entries));
    const options = { method: 'eland', seedLength: 32, ...more };
    const aligner = alignerFor(dense, options);
    const first = linesFrom(aligner, reads);
    expect(first.filter((row) => Number.parseInt(row[more.mostListed ? 2 : 3]) > 20).length).toBeGreaterThan(10);
    expect(linesFrom(aligner, reads)).toEqual(first);
  },
);
