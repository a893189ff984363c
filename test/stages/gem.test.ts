import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { editLimit } from '../../dist/stages/alignment/gem/gem-search.js';
import {
  alignOnEach,
  crowdedCase,
  everyKindOfIndex,
  genomes,
  packed,
  plainBases,
  readsOf,
} from '../support/alignment-cases.js';
import { applyEdits, reverseComplement, tally } from '../support/sequences.js';

const { min } = Math;
const CHANGES = [...'ACGTN', '', '', 'AC', 'GT', 'TTA'];

/** The whole table of costs, for at most 0, 1, ... gaps. Gives [start, distance] for each end that is within the limit. */
function everyEnd(query, text, limit, mostGaps) {
  const differs = (row, column) => (query[row - 1] === text[column - 1] ? 0 : 1);
  const layers = [];
  for (let gaps = 0; gaps <= mostGaps; gaps++) {
    const [costs, fewer] = [[Array(text.length + 1).fill(0)], layers[gaps - 1]];
    for (let row = 1; row <= query.length; row++) {
      costs[row] = [fewer ? fewer[row - 1][0] + 1 : 99];
      for (let column = 1; column <= text.length; column++) {
        const straight = costs[row - 1][column - 1] + differs(row, column);
        costs[row][column] = fewer ? min(straight, fewer[row - 1][column] + 1, fewer[row][column - 1] + 1) : straight;
      }
    }
    layers.push(costs);
  }
  return layers[mostGaps][query.length].flatMap((distance, end) => {
    if (distance > limit) return [];
    let [gaps, row, column] = [mostGaps, query.length, end];
    while (row > 0) {
      const cost = layers[gaps][row][column];
      if (column > 0 && cost === layers[gaps][row - 1][column - 1] + differs(row, column))
        [row, column] = [row - 1, column - 1];
      else if (cost === layers[--gaps][row - 1][column] + 1) row--;
      else column--;
    }
    return [[column, distance]];
  });
}

function bruteForce(entries, read, limit, mostGaps) {
  const strands = read === reverseComplement(read) ? { '+': read } : { '+': read, '-': reverseComplement(read) };
  const hits = new Map();
  for (const [entry, written] of Object.entries(entries)) {
    for (const run of plainBases(written).matchAll(/[ACGT]+/g)) {
      for (const [strand, query] of Object.entries(strands)) {
        for (const [start, distance] of everyEnd(query, run[0], limit, min(limit, mostGaps))) {
          const place = `${entry}:${strand}:${run.index + start + 1}`;
          hits.set(place, min(distance, hits.get(place) ?? 99));
        }
      }
    }
  }
  return [...hits];
}

/** Compares GEM on every kind of index with the brute-force search, and gives the distances of all hits. */
async function checkedDistances(entries, reads, options, partBases) {
  const references = await everyKindOfIndex(await packed(entries), partBases);
  const rows = alignOnEach(references, { method: 'gem', mostListed: 1e6, ...options }, reads);
  return reads.flatMap((read, index) => {
    const limit = editLimit(read.length, options.mostEdits);
    const all = bruteForce(entries, read, limit, options.mostIndels ?? 99);
    const worst = options.findsAll ? limit : min(limit, ...all.map(([, distance]) => distance));
    const expected = all.filter(([, distance]) => distance <= worst);
    const [, , , counts, listed] = rows[index];
    const found = (listed === '-' ? [] : listed.split(',')).map((hit) => {
      const [entry, strand, position, edits] = hit.split(':');
      const { reference, distance, gaps } = applyEdits(read, edits);
      const written = plainBases(entries[entry].substr(position - 1, reference.length));
      const isRight = new RegExp(`^${strand === '+' ? reference : reverseComplement(reference)}$`).test(written);
      return [`${entry}:${strand}:${position}`, isRight && gaps <= (options.mostIndels ?? limit) ? distance : hit];
    });
    expect(found.toSorted()).toEqual(expected.toSorted());
    expect(counts).toBe(
      Array.from({ length: worst + 1 }, (_, at) => expected.filter(([, distance]) => distance === at).length).join(':'),
    );
    return found.map(([, distance]) => distance);
  });
}

test.each([
  [{ findsAll: false }, 12_000],
  [{ findsAll: true }, 12_000],
  [{ findsAll: true, mostIndels: 0, mostEdits: 3 }, 40_000],
])('GEM equals a brute-force search where keys are crowded: %j', async (options, bases) => {
  const { entries, reads } = crowdedCase(bases, 16, [22, 36], CHANGES);
  expect((await checkedDistances(entries, reads, options, bases / 2)).length).toBeGreaterThan(500);
});

test.each([
  ['all hits', { findsAll: true }, 15, 40],
  ['the best stratum', { findsAll: false, mostEdits: 3 }, 15, 40],
  ['long reads', { findsAll: true, mostEdits: 0.06 }, 60, 120],
  ["SeqMap's limits", { findsAll: true, mostEdits: 4, mostIndels: 1 }, 18, 36],
  ['pieces shorter than the step', { findsAll: true, mostEdits: 5 }, 15, 20],
  ['no indels', { findsAll: false, mostEdits: 2, mostIndels: 0 }, 15, 36],
])('GEM equals a brute-force search: %s', async (_, options, shortest, longest) => {
  const distances = [];
  const cases = genomes.chain((entries) =>
    fc.tuple(fc.constant(entries), readsOf(entries, shortest + 4, longest, CHANGES)),
  );
  const property = fc.asyncProperty(cases, async ([entries, reads]) => {
    distances.push(...(await checkedDistances(entries, reads, options)));
  });
  await fc.assert(property, { seed: 11, numRuns: options.mostEdits === 5 ? 10 : 50 });
  for (const distance of [0, 1, 2]) expect(tally(distances)[distance]).toBeGreaterThan(10);
});

test.each([
  { method: 'eland', seedLength: 20, mostListed: [3, 3, 3] },
  { method: 'gem', findsAll: false, mostListed: 4 },
  { method: 'gem', findsAll: true, mostListed: 4 },
])('every kind of index lists the same few of many hits: %j', async (options) => {
  const { entries, reads } = crowdedCase(6000, 150, [19, 40], CHANGES);
  const rows = alignOnEach(await everyKindOfIndex(await packed(entries), 2500), options, reads);
  expect(rows.filter((row) => row.at(-1).includes(',')).length).toBeGreaterThan(5);
  expect(rows.filter((row) => row.at(-1) === '-').length).toBeGreaterThan(5);
});

test('the default limit is 2 up to 50 bases, then 4%', () => {
  expect([15, 50, 74, 75, 100, 300].map((length) => editLimit(length))).toEqual([2, 2, 2, 3, 4, 12]);
});

test('too many hits are counted but not listed, and too short a read is not searched', async () => {
  const unit = 'GATTACAGGCTTAACCGTGCATT';
  const references = await everyKindOfIndex(
    await packed({ a: `${unit}N`.repeat(3), b: `C${unit.slice(1)}N`.repeat(2) }),
  );
  const lines = (options) =>
    alignOnEach(references, { method: 'gem', ...options }, [unit, 'GATTACA']).map((row) => row.slice(3));
  expect(lines({ findsAll: false, mostListed: 2 })).toEqual([
    ['3', '-'],
    ['0', '-'],
  ]);
  expect(lines({ findsAll: true, mostListed: 4 })[0]).toEqual(['3:2:0', 'a:+:1:23,a:+:25:23,a:+:49:23']);
});
