import { expect, test } from '@jest/globals';
import { ReadPatterns } from '../../stages/quality/read-patterns.js';
import { figuresOf } from '../../stages/reports/statistics/figures.js';
import { judgeRun } from '../../stages/reports/verdicts.js';
import { Random } from '../../stages/simulation/random.js';

const READS = 4000;

/** A lane of one tile. `quality`, `errors` (a share) and `isUniform` are functions of the cycle, counted from 1. */
function judged({ cycles = 40, quality = () => 30, errors, isUniform = () => false, patterns, rates, insertCycles }) {
  const byCycle = (value) => Array.from({ length: cycles }, (_, cycle) => value(cycle + 1));
  const passing = byCycle((cycle) =>
    isUniform(cycle) ? [READS, 0, 0, 0, 0] : [1, 1, 1, 1, 0].map((one) => (one * READS) / 4),
  ).flat();
  const all = byCycle(() => READS);
  const counts = {
    clusters: READS,
    passed: READS,
    bases: { all: passing, passing },
    quality: {
      bases: all,
      sums: byCycle((cycle) => READS * quality(cycle)),
      atLeast30: all,
      expectedErrors: byCycle((cycle) => READS * 10 ** (-quality(cycle) / 10)),
    },
    filtered: errors && { bases: all, errors: byCycle((cycle) => READS * errors(cycle)) },
    patterns,
  };
  const figures = figuresOf(counts);
  const reads = [{ length: cycles, counts, figures, ...rates }];
  const [lane] = judgeRun({
    lanes: [{ tiles: [{ name: 's_1_0001', reads, figures }], reads, figures, insertCycles }],
  }).lanes;
  return [lane.verdict, ...lane.findings.map(({ text }) => text)];
}

/** The counts of reads that are scattered over a tile. Each of the first `copies` is repeated a pixel away. */
function patternsOf(basesOf, copies = 0) {
  const random = new Random(1);
  const reads = Array.from({ length: READS }, () => ({
    bases: basesOf(random),
    x: random.below(400),
    y: random.below(400),
  }));
  reads.push(...reads.slice(0, copies).map(({ bases, x, y }) => ({ bases: `${bases.slice(0, -2)}NA`, x: x + 1, y })));
  const patterns = new ReadPatterns(reads.length, true);
  const starts = Array.from({ length: reads.length + 1 }, (_, read) => 40 * read);
  const block = { count: reads.length, starts, bases: Buffer.from(reads.map(({ bases }) => bases).join('')) };
  patterns.add(
    block,
    reads.map(() => 1),
    { x: reads.map(({ x }) => x), y: reads.map(({ y }) => y) },
  );
  return patterns.counts();
}
const anyBases = (random, length = 40) => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');
const amplicon = (count) => (random) => anyBases(new Random(1 + random.below(count)));

test('a collapsed tail is named with its cause, though the mean quality is fair', () => {
  const quality = (cycle) => Math.min(38, 6 + (100 - cycle));
  expect(judged({ cycles: 100, quality, rates: { phasing: 0.012, prephasing: 0.006 } })).toEqual([
    'check',
    'Collapsed tail: cycles 92 to 100 have a mean quality of 10.0, since 1.8% of the strands fall out of phase in each cycle; USE_BASES can leave them out',
  ]);
  expect(judged({ quality: (cycle) => Math.min(38, 90 - 3 * cycle + Math.max(0, 3 * cycle - 85)) })[0]).toBe('poor');
});

test("a small-RNA library is not blamed for its adaptor's cycles", () => {
  const lane = {
    cycles: 76,
    isUniform: (cycle) => cycle > 22,
    quality: (cycle) => (cycle > 40 || cycle === 30 ? 2 : 32),
  };
  expect(judged(lane)[0]).toBe('poor');
  expect(judged({ ...lane, insertCycles: 22 })).toEqual(['good']);
  expect(judged({ ...lane, insertCycles: 31 })).toEqual(['check', 'Bad cycle: 30 (mean quality 2.0)']);
});

test('a dim dye is no bad cycle where all reads have the same base', () => {
  const quality = (cycle) => (cycle === 9 ? 24 : 37);
  expect(judged({ quality })[0]).toBe('check');
  expect(judged({ quality, isUniform: () => true })).toEqual(['good']);
});

test('errors far above the stated qualities are noticed, but not those of an adaptor', () => {
  expect(judged({ errors: () => 0.012 })).toEqual([
    'check',
    expect.stringMatching(/stated qualities: 1.20%, where they promise 0.10%/),
  ]);
  expect(judged({ errors: () => 0.012, quality: () => 21 })).toEqual(['good']);
  expect(judged({ errors: (cycle) => (cycle > 30 ? 0.04 : 0.001), isUniform: (cycle) => cycle > 30 })).toEqual([
    'good',
  ]);
});

test('clusters that were found twice are told from a library whose reads are alike', () => {
  expect(judged({ patterns: patternsOf(anyBases, 400) })).toEqual([
    'check',
    expect.stringMatching(/^Duplicates: about [89]% .* badly registered/),
  ]);
  expect(judged({ patterns: patternsOf(amplicon(30), 1500) })[0]).toBe('poor');
  for (const library of [anyBases, amplicon(1), amplicon(2), amplicon(8)])
    expect(judged({ patterns: patternsOf(library) })).toEqual(['good']);
});

test('spots of one colour are no sequence, but a library may start with a run of one base', () => {
  const dust = patternsOf((random) => 'AC'[random.below(2)].repeat(40));
  expect(judged({ patterns: dust })).toEqual(['poor', expect.stringMatching(/^No sequence in s_1_0001/)]);
  expect(judged({ patterns: patternsOf((random) => 'T'.repeat(20) + anyBases(random, 20)) })).toEqual(['good']);
});
