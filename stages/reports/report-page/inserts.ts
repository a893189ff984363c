import type { TopLevelSpec } from 'vega-lite';
import { sum } from '../../../formats/io/sum.js';
import { titleOf, type Lane, type Run } from '../run.js';
import { beside, figure, table, type ReportSection } from '../../../formats/figures/section.js';
import { percent } from '../statistics/arithmetic.js';
import { plural, whole } from '../wording.js';
import { labelOf, laneColours } from './lanes.js';

const MOST_BINS = 60;

interface LaneInserts {
  readonly lane: string;
  readonly title: string;
  readonly sizes: readonly (readonly [size: number, pairs: number])[];
  readonly pairs: number;
  readonly quantile: (share: number) => number;
}

export async function insertSection(run: Run): Promise<ReportSection> {
  const lanes = run.lanes.map(insertsOf).filter(({ pairs }) => pairs > 0);
  const rows = lanes.map(({ title, pairs, quantile }) => [
    title,
    whole(pairs),
    whole(quantile(0.5)),
    `${whole(quantile(0.05))} to ${whole(quantile(0.95))}`,
  ]);
  return {
    id: 'inserts',
    title: 'Insert sizes',
    lead: 'The distance between the outer ends of passing pairs whose mates are placed near each other.',
    body:
      lanes.length > 0 &&
      beside(await figure(...histogram(lanes, run)), table(['', 'Pairs', 'Median', 'Middle 90%'], rows)),
  };
}

function insertsOf(lane: Lane): LaneInserts {
  // Keys that are whole numbers come in rising order.
  const sizes = Object.entries(lane.placement.inserts ?? {}).map(([size, count]) => [Number(size), count] as const);
  const pairs = sum(sizes.map(([, count]) => count));
  const quantile = (share: number): number => {
    let seen = 0;
    return sizes.find(([, count]) => (seen += count) > share * pairs)![0];
  };
  return { lane: labelOf(lane), title: titleOf(lane), sizes, pairs, quantile };
}

function histogram(lanes: readonly LaneInserts[], run: Run): [title: string, spec: TopLevelSpec] {
  const least = Math.min(...lanes.map(({ quantile }) => quantile(0.01)));
  const most = Math.max(...lanes.map(({ quantile }) => quantile(0.99)));
  const margin = Math.ceil((most - least) / 3) + 2;
  const [start, end] = [Math.max(0, least - margin), most + margin];
  const step = Math.ceil((end - start) / MOST_BINS);
  const values = lanes.flatMap(({ lane, sizes, pairs }) => {
    const bins = new Array<number>(Math.ceil((end - start) / step)).fill(0);
    for (const [size, count] of sizes) {
      const bin = Math.floor((size - start) / step);
      if (bin in bins) bins[bin] += count;
    }
    return bins.map((count, bin) => ({
      lane,
      size: start + bin * step + (step - 1) / 2,
      share: percent(count, pairs),
    }));
  });
  const spec: TopLevelSpec = {
    data: { values },
    width: 432,
    mark: 'line',
    encoding: {
      x: {
        field: 'size',
        type: 'quantitative',
        title: 'Insert size (bases)',
        scale: { zero: false, nice: false },
        axis: { tickCount: 8 },
      },
      y: { field: 'share', type: 'quantitative', title: null },
      color: laneColours(values, run),
    },
  };
  return [`Share of the pairs (%), in steps of ${plural(step, 'base')}`, spec];
}
