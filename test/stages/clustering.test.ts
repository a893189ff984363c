import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { clusterHits } from '../../dist/stages/clustering/cluster-hits.js';
import { Random } from '../../stages/simulation/random.js';
import { needs, rowsOf, runProgram, scratchFolder } from '../support/environment.js';
import { hitLines, randomHits } from '../support/hits.js';

const DEFAULTS = {
  ...{ strands: 'RF', leastLength: 15, mostLength: 100, mostMismatches: 2, mostPlaces: 5, threshold: 3, window: null },
  ...{ leastReads: null, leastSpan: null, mostSpan: null, most5Smear: null, most3Smear: null },
};

async function clustered(hits, options = {}) {
  const folder = scratchFolder({ hits: hitLines(hits) });
  const files = { inputs: [join(folder, 'hits')], output: join(folder, 'out'), temporary: folder };
  const log = await clusterHits({ ...DEFAULTS, ...options, ...files });
  const figure = (label) => Number(new RegExp(`^${label}: (\\d+)`, 'm').exec(log)[1]);
  return { rows: rowsOf(files.output).slice(1), figure };
}

const total = (values) => values.reduce((a, b) => a + b, 0);
const mean = (values) => total(values) / values.length;
const deviation = (values, centre = mean(values)) =>
  values.length < 2 ? 0 : Math.sqrt(total(values.map((value) => (value - centre) ** 2)) / (values.length - 1));

/** The definition, with one object for each read, and every window looked at. */
function bruteForce(hits, given) {
  const options = { ...DEFAULTS, ...given };
  const { width, step } = options.window ?? { width: 1, step: 1 };
  const reads = hits
    .filter(({ bases: { length } }) => length >= options.leastLength && length <= options.mostLength)
    .filter((hit) => hit.mismatches <= options.mostMismatches && hit.places <= options.mostPlaces)
    .filter(({ strand }) => options.strands.includes(strand))
    .flatMap((hit) => Array.from({ length: hit.count }, () => ({ ...hit, end: hit.start + hit.bases.length - 1 })));
  const clusters = [];
  for (const reference of [...new Set(reads.map((read) => read.reference))].sort()) {
    for (const strand of 'FR') {
      const own = reads.filter((read) => read.reference === reference && read.strand === strand);
      const over = (from, to) => own.filter(({ start, end }) => start <= to && end >= from);
      const isDeep = Array(5000).fill(false);
      for (let from = 1; from < 3200; from += step)
        if (over(from, from + width - 1).length >= options.threshold) isDeep.fill(true, from, from + width);
      for (let from = 1; from < isDeep.length; from++)
        if (isDeep[from] && !isDeep[from - 1]) clusters.push(over(from, isDeep.indexOf(false, from) - 1));
    }
  }
  const reported = clusters.filter((members) => {
    const [starts, ends] = ['start', 'end'].map((side) => members.map((read) => read[side]));
    const span = Math.max(...ends) - Math.min(...starts) + 1;
    const [five, three] = (members[0].strand === 'F' ? [starts, ends] : [ends, starts]).map((side) => deviation(side));
    const fits = (value, least, most) => value >= (least ?? 0) && value <= (most ?? Infinity) + 1e-9;
    return (
      fits(members.length, options.leastReads) &&
      fits(span, options.leastSpan, options.mostSpan) &&
      fits(five, 0, options.most5Smear) &&
      fits(three, 0, options.most3Smear)
    );
  });
  return { reads, clusters, reported };
}

function expectedRow(members, id) {
  const of = (name) => members.map((read) => read[name]);
  const [starts, ends, lengths] = [of('start'), of('end'), of('bases').map(({ length }) => length)];
  const distance = ({ start }) => Math.abs(start * members.length - total(starts));
  const [best] = members.toSorted(
    (a, b) =>
      distance(a) - distance(b) ||
      a.mismatches - b.mismatches ||
      b.count - a.count ||
      a.bases.length - b.bases.length ||
      (a.bases < b.bases ? -1 : 1),
  );
  const [tenths, hundredths] = [0.05, 0.005].map((slack) => (value) => ({
    asymmetricMatch: (text) => Math.abs(Number(text) - value) <= slack + 1e-9,
    toJSON: () => value,
  }));
  return [
    ...[id, `${members.length}`, tenths(mean(lengths)), tenths(mean(of('places'))), best.reference, best.strand],
    ...[`${Math.min(...starts)}`, `${Math.max(...ends)}`, tenths(mean(starts)), hundredths(deviation(starts))],
    ...[tenths(mean(ends)), hundredths(deviation(ends)), hundredths(deviation(lengths))],
    ...[tenths(mean(of('mismatches'))), best.bases],
  ];
}

test.each([
  {},
  { threshold: 1, mostMismatches: 3, mostPlaces: 1 },
  { threshold: 6, strands: 'R', leastLength: 13, mostLength: 200 },
  { strands: 'F', leastLength: 18, mostLength: 28, mostMismatches: 1 },
  { leastReads: 6, leastSpan: 25, mostSpan: 60 },
  { most5Smear: 1.5 },
  { most3Smear: 4.5 },
  { threshold: 8, window: { width: 40, step: 1 } },
  { threshold: 8, window: { width: 50, step: 15 }, mostSpan: 120 },
  { threshold: 2, window: { width: 7, step: 7 } },
])('all 15 columns and the account agree with brute force, with %j', async (options) => {
  const hits = randomHits(new Random(JSON.stringify(options).length), 1200);
  const { reads, clusters, reported } = bruteForce(hits, options);
  const { rows, figure } = await clustered(hits, options);
  expect(reported.length).toBeGreaterThan(5);
  expect(rows).toEqual(
    reported.map((members, id) => expectedRow(members, `${options.window ? 'window' : 'overl'}_${id}`)),
  );

  const [inAny, inReported] = [clusters, reported].map((some) => new Set(some.flat()).size);
  const expected = {
    Found: total(hits.map(({ count }) => count)),
    Used: reads.length,
    'Clusters found': clusters.length,
    Reported: reported.length,
    'Reads below the threshold': reads.length - inAny,
    'Reads only in clusters that are left out': inAny - inReported,
    'Reads in reported clusters': inReported,
    'Reads counted again in a further cluster': reported.flat().length - inReported,
  };
  expect(Object.fromEntries(Object.keys(expected).map((label) => [label, figure(label)]))).toEqual(expected);
  expect((await clustered(hits.toReversed(), options)).rows).toEqual(rows);
});

test('a cluster that is far larger than any buffer is read whole, at positions past 2^31', async () => {
  const first = 4_000_000_000;
  const offsets = Array.from({ length: 20_001 }, (_, index) => 10 * ((index * 7919) % 20_001));
  const hits = offsets.map((offset) => ({
    count: 4_000_000_000,
    bases: (offset === 100_000 ? 'G' : 'A').repeat(20),
    start: first + offset,
  }));
  const { rows } = await clustered(hits);
  expect(rows.map((row) => row.join(' '))).toEqual([
    `overl_0 80004000000000 20.0 1.0 chr F 4000000000 4000200019 4000100000.0 57737.91 4000100019.0 57737.91 0.00 0.0 ${'G'.repeat(20)}`,
  ]);
});

needs('perl')("figures are rounded as Perl's sprintf rounds them", async () => {
  const shares = Array.from({ length: 39 }, (_, index) => index + 1);
  const pile = (share) => [
    { start: 100 * share, count: share, bases: 'A'.repeat(21), mismatches: 1 },
    { start: 100 * share, count: 40 - share, bases: 'A'.repeat(20) },
  ];
  const { rows } = await clustered(shares.flatMap(pile));
  const printed = runProgram('perl', ['-e', 'printf "%.1f %.1f\\n", 20 + $_ / 40, $_ / 40 for 1..39']);
  expect(rows.map((row) => `${row[2]} ${row[13]}\n`).join('')).toBe(printed);
});
