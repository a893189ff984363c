import { expect, test } from '@jest/globals';
import { boundsOf } from '../../../formats/figures/drawing.js';
import { drawingSvg } from '../../../formats/figures/svg.js';
import { bySample, compareSamples, sizeFactors, treeOf } from '../../../stages/expression/compare-samples.js';
import { ComparisonCharts } from '../../../stages/expression/figures/comparison-charts.js';

function tableOf(samples, rows, countOf) {
  const numbered = (length, name) => Array.from({ length }, (_, index) => name(index + 1));
  return {
    rowHeading: 'miRNA',
    samples: numbered(samples, (sample) => 'sample<' + sample + '>'),
    names: numbered(rows, (row) => 'miR-' + row),
    columns: numbered(samples, (sample) => Float64Array.from(numbered(rows, (row) => countOf(row, sample)))),
  };
}

const scattered = (row, sample) => (((7 * row * row + 13 * sample * sample * row + 5 * sample) % 97) + 1) * sample;
/** For 12 rows and 5 samples of those counts: from DESeq2's estimateSizeFactorsForMatrix, and R's prcomp and hclust. */
const FROM_R = {
  factors: [0.2434, 0.7792, 1.1486, 1.7919, 2.5618],
  first: [-2.469, 3.4551, -1.0091, -0.9764, 0.9994],
  second: [-1.1806, 0.1483, 3.2907, -1.0884, -1.1699],
  shares: [0.4964, 0.3497],
  heights: [1.8832, 3.7636, 4.8267, 5.156],
};

test("size factors, principal components and the tree are R's", () => {
  const table = tableOf(5, 12, scattered);
  const { rows, components } = compareSamples(table);
  const heightsOf = (tree) =>
    typeof tree === 'number' ? [] : [...heightsOf(tree.left), ...heightsOf(tree.right), tree.height];
  const ours = {
    factors: sizeFactors(table.columns),
    first: components[0].scores,
    second: components[1].scores,
    shares: components.map(({ share }) => share),
    heights: heightsOf(treeOf(bySample(rows))).sort((a, b) => a - b),
  };
  for (const [name, values] of Object.entries(FROM_R))
    expect(ours[name]).toEqual(values.map((value) => expect.closeTo(value, 3)));
});

test('samples that are too few, or all alike, are not compared', () => {
  expect(compareSamples(tableOf(2, 12, scattered))).toBeUndefined();
  expect(compareSamples(tableOf(4, 12, (row) => row))).toBeUndefined();
  expect(compareSamples(tableOf(4, 12, () => 0))).toBeUndefined();
});

test('96 samples fit the page, without the one that failed', () => {
  const table = tableOf(96, 200, (row, sample) => (sample === 7 ? Number(row === 1) : scattered(row, sample) / sample));
  const charts = ComparisonCharts.of(
    table,
    table.samples.map((_, sample) => 'group ' + (sample % 12)),
  );
  expect(charts.leftOut).toEqual(['sample<7>']);
  const { left, right } = boundsOf(charts.heatmap());
  expect(right - left).toBeLessThan(1072);
  const { source } = drawingSvg([charts.heatmap(), charts.components()]);
  expect(source).not.toMatch(/NaN|undefined|sample</);
  expect(new Set(source.match(/>sample&lt;\d+&gt;<\/text>/g)).size).toBe(95);
});
