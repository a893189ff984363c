import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { editLimit } from '../../stages/alignment/gem-search.js';
import { storedTable } from '../../stages/genome/seed-table.js';
import { alignAll, genomes, packed, plainBases, readsOf } from '../support/alignment-cases.js';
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

test.each([
  ['all hits', { findsAll: true }, 15, 40],
  ['the best stratum', { findsAll: false, mostEdits: 3 }, 15, 40],
  ['long reads', { findsAll: true, mostEdits: 0.06 }, 60, 120],
  ["SeqMap's limits", { findsAll: true, mostEdits: 4, mostIndels: 1 }, 18, 36],
  ['no indels', { findsAll: false, mostEdits: 2, mostIndels: 0 }, 15, 36],
])('GEM equals a brute-force search: %s', async (_, options, shortest, longest) => {
  const distances = [];
  const cases = genomes.chain((entries) =>
    fc.tuple(fc.constant(entries), readsOf(entries, shortest + 4, longest, CHANGES)),
  );
  const property = fc.asyncProperty(cases, async ([entries, reads]) => {
    const genome = await packed(entries);
    const rows = alignAll(
      { genome, table: storedTable(genome) },
      { method: 'gem', mostListed: 1e6, ...options },
      reads,
    );
    reads.forEach((read, index) => {
      const limit = editLimit(read.length, options.mostEdits);
      const all = bruteForce(entries, read, limit, options.mostIndels ?? 99);
      const worst = options.findsAll ? limit : min(limit, ...all.map(([, distance]) => distance));
      const expected = all.filter(([, distance]) => distance <= worst);
      const [, , , counts, listed] = rows[index];
      const found = (listed === '-' ? [] : listed.split(',')).map((hit) => {
        const [entry, strand, position, edits] = hit.split(':');
        const { reference, distance, gaps } = applyEdits(read, edits);
        expect(plainBases(entries[entry]).substr(position - 1, reference.length)).toMatch(
          new RegExp(`^${strand === '+' ? reference : reverseComplement(reference)}$`),
        );
        expect(gaps).toBeLessThanOrEqual(options.mostIndels ?? limit);
        return [`${entry}:${strand}:${position}`, distance];
      });
      expect(found.toSorted()).toEqual(expected.toSorted());
      expect(counts).toBe(
        Array.from({ length: worst + 1 }, (_, at) => expected.filter(([, distance]) => distance === at).length).join(
          ':',
        ),
      );
      distances.push(...found.map(([, distance]) => distance));
    });
  });
  await fc.assert(property, { seed: 11, numRuns: 80 });
  for (const distance of [0, 1, 2]) expect(tally(distances)[distance]).toBeGreaterThan(10);
});

test.each([
  { method: 'eland', seedLength: 32 },
  { method: 'eland', seedLength: 20, mostListed: [3, 3, 3] },
  { method: 'gem', findsAll: false, mostListed: 4 },
  { method: 'gem', findsAll: true, mostListed: 4 },
])('a genome that is indexed in passing gives the same lines: %j', async (options) => {
  const cases = genomes.chain((entries) => fc.tuple(fc.constant(entries), readsOf(entries, 19, 40, CHANGES)));
  const property = fc.asyncProperty(cases, async ([entries, reads]) => {
    const genome = await packed(entries);
    const whole = alignAll({ genome, table: storedTable(genome) }, options, reads);
    expect(alignAll({ genome, table: undefined, passingBases: 48 }, options, reads)).toEqual(whole);
  });
  await fc.assert(property, { seed: 5, numRuns: 60 });
});

test('the default limit is 2 up to 50 bases, then 4%', () => {
  expect([15, 50, 74, 75, 100, 300].map((length) => editLimit(length))).toEqual([2, 2, 2, 3, 4, 12]);
});

test('too many hits are counted but not listed, and too short a read is not searched', async () => {
  const unit = 'GATTACAGGCTTAACCGTGCATT';
  const genome = await packed({ a: `${unit}N`.repeat(3), b: `C${unit.slice(1)}N`.repeat(2) });
  const lines = (options) =>
    alignAll({ genome, table: storedTable(genome) }, { method: 'gem', ...options }, [unit, 'GATTACA'], () => '').map(
      (row) => row.slice(2),
    );
  expect(lines({ findsAll: false, mostListed: 2 })).toEqual([
    ['3', '-'],
    ['0', '-'],
  ]);
  expect(lines({ findsAll: true, mostListed: 4 })[0]).toEqual(['3:2:0', 'a:+:1:23,a:+:25:23,a:+:49:23']);
});
