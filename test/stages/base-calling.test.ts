import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readIntensityText } from '../../formats/instrument/intensities.js';
import { estimate } from '../../stages/base-calling/calibrate.js';
import { callAdaptively, callClassically, NO_CALL } from '../../stages/base-calling/calls.js';
import { correct } from '../../stages/base-calling/correction.js';
import { tablesOf } from '../../stages/base-calling/equaliser.js';
import { fitModel } from '../../stages/base-calling/fit-model.js';
import { PlainDecoder } from '../../stages/base-calling/read-decoder.js';
import { brightest } from '../../stages/base-calling/tile-source.js';
import { createDecoder } from '../../stages/base-calling/vector-decoder.js';
import { Random } from '../../stages/simulation/random.js';
import { simulateRun } from '../../stages/simulation/simulate-run.js';
import { ErrorBands } from '../support/call-scoring.js';
import { rowsOf, scratchFolder } from '../support/environment.js';

const USUAL = {
  seed: 1,
  lanes: 1,
  tiles: 1,
  clusters: 1200,
  cycles: 30,
  level: 'intensities',
  noise: 1.6,
  genomeSize: 20_000,
};

async function simulated(options) {
  const folder = scratchFolder();
  await simulateRun(folder, { ...USUAL, ...options });
  const tile = await readIntensityText(join(folder, 'Data/Intensities/s_1_0001_int.txt'));
  const letters = rowsOf(folder, 'truth/s_1_0001_truth.txt')
    .map((row) => row[7])
    .join('');
  return { tile, truth: Uint8Array.from(letters, (letter) => 'ACGT'.indexOf(letter)) };
}

function errorsOf({ bases, scores }, truth, isWanted = (index) => index >= 0) {
  const bands = new ErrorBands();
  bases.forEach((base, index) => {
    if (base !== NO_CALL && isWanted(index))
      bands.add(Math.round(10 * Math.log10(1 + 10 ** (scores[4 * index + base] / 10))), base !== truth[index]);
  });
  return bands.summary();
}

function expectHonest({ qualities }) {
  const telling = qualities.filter(({ wrong }) => wrong >= 10);
  expect(telling.length).toBeGreaterThan(1);
  for (const { stated, observed } of telling) expect(stated - observed).toBeLessThan(3);
}

test.each([
  ['a common primer', { primer: 'GATTACAGGCTCCTAGTCA' }, 19],
  ['8 amplicons', { amplicons: 8 }, 6],
  ['one amplicon', { amplicons: 1 }, 30],
  ['small RNA with a poly-A adaptor', { isSmallRna: true, genes: 63, adaptor: 'A'.repeat(24) }, 6],
])('on %s, the estimates hold, and adaptive calls have half the classic errors', async (_, library, leastSkewed) => {
  const { tile, truth } = await simulated(library);
  const calibration = estimate(tile);
  expect(calibration).toMatchObject({ phasing: expect.closeTo(0.008, 2.7), prephasing: expect.closeTo(0.004, 2.7) });
  expect(calibration.skewedCycles.length).toBeGreaterThanOrEqual(leastSkewed);
  const corrected = correct(tile, calibration);
  const classic = truth.filter((base, index) => brightest(corrected, 4 * index) !== base).length / truth.length;
  const adaptive = errorsOf(callAdaptively(tile, calibration), truth);
  expect(adaptive.rate).toBeLessThan(0.55 * classic);
  expectHonest(adaptive);
});

test('a second sequence in a cluster misleads the adaptive method no more than the classic one', async () => {
  const { tile, truth } = await simulated({ amplicons: 8, noise: 0.3 });
  const own = tile.values.slice();
  const size = 4 * tile.cycles;
  // Every fourth cluster, with 35 to 49% of the light from the next. That is brought to its brightness first.
  const light = (cluster) => own.subarray(cluster * size, (cluster + 1) * size).reduce((sum, value) => sum + value);
  for (let cluster = 0; cluster < tile.count - 1; cluster += 4) {
    const share = 0.35 + (0.14 * cluster) / tile.count;
    const factor = (share * light(cluster)) / light(cluster + 1);
    for (let at = cluster * size; at < (cluster + 1) * size; at++)
      tile.values[at] = (1 - share) * own[at] + factor * own[at + size];
  }
  const calibration = estimate(tile);
  const corrected = correct(tile, calibration);
  const classic = truth.filter((base, index) => brightest(corrected, 4 * index) !== base).length / truth.length;
  expect(errorsOf(callAdaptively(tile, calibration), truth).rate).toBeLessThan(classic);
});

test('100 cycles with strong phasing are read to the end', async () => {
  const rates = { phasing: 0.012, prephasing: 0.006 };
  const { tile, truth } = await simulated({ ...rates, clusters: 300, cycles: 100, fading: 0.005, noise: 0.5 });
  const calls = callAdaptively(tile, { ...estimate({ ...tile, count: 20 }), phasing: 0.008, prephasing: 0.004 });
  expect(errorsOf(calls, truth).rate).toBeLessThan(0.01);
  expect(errorsOf(calls, truth, (index) => index % 100 === 99).rate).toBeLessThan(0.15);
});

test('the classic qualities are honest under heavy tails, blanks and a phasing that is set too low', async () => {
  const { tile, truth } = await simulated({ tailDegrees: 3 });
  for (let index = 5; index < truth.length; index += 97) tile.values.fill(0, 4 * index, 4 * index + 4);
  const { skewedCycles, matrix } = estimate(tile);
  expect(skewedCycles).toEqual([]);
  const calibration = { matrix, phasing: 0.002, prephasing: 0 };
  const corrected = correct(tile, calibration);
  const calls = callClassically(tile, calibration, corrected);
  expect([...calls.bases]).toEqual(
    [...truth].map((_, index) => (index % 97 === 5 ? NO_CALL : brightest(corrected, 4 * index))),
  );
  expectHonest(errorsOf(calls, truth));
});

const IDENTITY = {
  matrix: [0, 1, 2, 3].map((row) => [0, 1, 2, 3].map((column) => +(row === column))),
  phasing: 0,
  prephasing: 0,
};

test.each([
  ['nothing but blanks', 20, 5, () => 0],
  ['one value throughout', 20, 5, () => 7],
  ['only negative values', 20, 14, (random) => -100 * random.uniform()],
  ['one cluster and one cycle', 1, 1, (random) => random.uniform()],
  ['values of every size', 50, 14, (random) => 10 ** (40 * random.uniform() - 20)],
])('a tile with %s gets finite estimates, and calls', (_, count, cycles, value) => {
  const random = new Random(1);
  const tile = { count, cycles, values: new Float32Array(4 * count * cycles).map(() => value(random)) };
  const calibration = estimate(tile);
  expect(
    [...calibration.matrix.flat(), calibration.phasing, calibration.prephasing].filter(Number.isFinite),
  ).toHaveLength(18);
  expect(Math.max(...callAdaptively(tile, calibration).bases)).toBeLessThanOrEqual(NO_CALL);
});

test('noiseless intensities are called without error, at the highest score', () => {
  const random = new Random(2);
  const truth = new Uint8Array(200 * 8).map(() => random.below(4));
  const values = new Float32Array(4 * truth.length).map((_, at) => (truth[at >> 2] === (at & 3) ? 500 : 0));
  const { bases, scores } = callAdaptively({ count: 200, cycles: 8, values }, IDENTITY);
  expect(bases).toEqual(truth);
  expect(new Set(scores)).toEqual(new Set([-40, 40]));
});

test.each([1, 8, 24])('the vector decoder agrees with the plain one on reads of %i cycles', async (cycles) => {
  const { tile } = await simulated({ clusters: 60, cycles: 24, phasing: 0.03, noise: 1, tailDegrees: 4 });
  const values = tile.values.subarray(0, 4 * 60 * cycles);
  values.fill(0, 8, 12);
  // One cluster is mixed with the next.
  for (let at = 4 * cycles; at < 8 * cycles; at++) values[at] += 0.9 * values[at + 4 * cycles];
  const { model } = fitModel({ count: 60, cycles, values }, estimate(tile), [60]);
  model.cycles[0].outliers = 0.05;
  const random = new Random(cycles);
  for (let cluster = 0; cluster < 20; cluster++) {
    // Reads are called without frequencies, and drawn with them.
    const frequencies =
      cluster < 12 ? undefined : new Float64Array(64 * model.cycles.length).map(() => 0.1 + random.uniform());
    const decoders = [createDecoder(model, frequencies), new PlainDecoder(model, tablesOf(model, frequencies))];
    expect(decoders[0]).not.toBeInstanceOf(PlainDecoder);
    const [vector, plain] = decoders.map((decoder) => {
      decoder.values.set(values.subarray(4 * cluster * cycles, 4 * (cluster + 1) * cycles));
      if (!frequencies) decoder.call();
      const called = { bases: [...decoder.bases], scores: [...decoder.scores] };
      decoder.draw(1 + cluster);
      return {
        ...called,
        drawn: [...decoder.bases],
        numbers: [...decoder.brightness, ...decoder.weights, ...decoder.surprises],
      };
    });
    expect(vector).toEqual({
      ...plain,
      scores: plain.scores.map((score) => expect.closeTo(score, -0.4)),
      numbers: plain.numbers.map((number) => expect.closeTo(number, 2)),
    });
  }
});
