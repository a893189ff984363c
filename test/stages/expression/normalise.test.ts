import { expect, test } from '@jest/globals';
import { normalised } from '../../../stages/expression/normalise.js';
import { correlation, logarithms } from '../../../stages/expression/table-figures.js';
import { Random } from '../../../stages/simulation/random.js';

const tableOf = (columns) => ({
  samples: columns.map((_, sample) => `s${sample}`),
  names: columns[0].map((_, row) => `m${row}`),
  columns: columns.map((column) => Float64Array.from(column)),
});
const normalise = (columns, method) => normalised(tableOf(columns), method).columns.map((column) => [...column]);
const rounded = (columns) => columns.map((column) => column.map((value) => Number(value.toFixed(6))));

test('scaling gives reads per million, and leaves an empty sample at zero', () => {
  expect(
    normalise(
      [
        [1, 3, 0],
        [0, 0, 0],
      ],
      'scaled',
    ),
  ).toEqual([
    [250_000, 750_000, 0],
    [0, 0, 0],
  ]);
});

test('quantiles follow their definition, with ties at the middle of their ranks', () => {
  const random = new Random(4);
  for (let round = 0; round < 30; round++) {
    const length = 1 + random.below(30);
    const columns = Array.from({ length: 1 + random.below(5) }, () =>
      Array.from({ length }, () => 1 + random.below(2 + round)),
    );
    const sorted = columns.map((column) => column.toSorted((a, b) => a - b));
    const mean = (rank) => sorted.reduce((sum, column) => sum + column[rank], 0) / columns.length;
    const expected = columns.map((column, sample) =>
      column.map((value) => {
        const rank = (sorted[sample].indexOf(value) + sorted[sample].lastIndexOf(value)) / 2;
        return (mean(Math.floor(rank)) + mean(Math.ceil(rank))) / 2;
      }),
    );
    expect(rounded(normalise(columns, 'quantile'))).toEqual(rounded(expected));
  }
});

test('rows and samples without reads change no quantile', () => {
  expect(
    normalise(
      [
        [0, 2, 8, 0],
        [4, 0, 20, 0],
        [0, 0, 0, 0],
      ],
      'quantile',
    ),
  ).toEqual([
    [0, 3, 14, 0],
    [3, 0, 14, 0],
    [0, 0, 0, 0],
  ]);
});

test('correlation is of logarithms, and undefined for a constant sample', () => {
  const table = tableOf([
    [0, 1, 3, 0],
    [1, 7, 31, 0],
    [5, 5, 5, 0],
  ]);
  const [first, second, constant] = logarithms(table, [0, 1, 2, 3]);
  expect(correlation(first, second)).toBeCloseTo(1, 10);
  expect(correlation(first, constant)).toBeUndefined();
});
