import type { TopLevelSpec } from 'vega-lite';
import { sum } from '../../../formats/io/sum.js';
import { titleOf, type Run } from '../run.js';
import { figure, row, type ReportSection } from '../../../formats/figures/section.js';
import type { ReferenceLayout } from '../../../formats/alignments/tile-counts.js';
import { baseCount } from '../wording.js';
import { colourOf } from './lanes.js';

const INK = '#55616e';

export async function coverageSection(run: Run): Promise<ReportSection> {
  const covered = run.lanes.filter(({ placement }) => sum(placement.coverage ?? []) > 0);
  const figures = [];
  for (const lane of covered) {
    const coverage = lane.placement.coverage!;
    const reference = lane.placement.reference!;
    const depth = (sum(coverage) / reference.size).toLocaleString('en-US', { maximumSignificantDigits: 3 });
    const title = `${titleOf(lane)}: mean depth ${depth}× over ${lane.reference} (${baseCount(reference.size)})`;
    figures.push(
      await figure(title, depthSpec(coverage, reference, colourOf(lane, run), covered.length > 1 ? 476 : 1040)),
    );
  }
  return {
    id: 'coverage',
    title: 'Coverage',
    lead: 'Depth of the passing, uniquely placed reads, averaged in bins along the reference. Repeats show as gaps.',
    body: figures.length > 0 && row(figures),
  };
}

function depthSpec(
  coverage: readonly number[],
  { size, binSize, landmarks }: ReferenceLayout,
  color: string,
  width: number,
): TopLevelSpec {
  const bins = coverage.map((bases, bin) => ({
    at: bin * binSize,
    depth: bases / Math.min(binSize, size - bin * binSize),
  }));
  const names = landmarks.map(({ name, start, length }) => ({ name, at: start, room: (length * width) / size - 5 }));
  return {
    width,
    height: 84,
    encoding: {
      x: {
        field: 'at',
        type: 'quantitative',
        title: null,
        scale: { domain: [0, size], nice: false },
        axis: { labelExpr: "format(datum.value, '~s')", tickCount: 6 },
      },
    },
    layer: [
      {
        data: { values: [...bins, { at: size, depth: bins.at(-1)!.depth }] },
        mark: { type: 'area', interpolate: 'step-after', color, opacity: 0.8 },
        encoding: {
          y: { field: 'depth', type: 'quantitative', title: null, stack: null, axis: { tickCount: 3, minExtent: 36 } },
        },
      },
      { data: { values: names.filter(({ at }) => at > 0) }, mark: { type: 'rule', color: INK, strokeWidth: 0.6 } },
      {
        data: { values: names.filter(({ room }) => room >= 12) },
        mark: {
          type: 'text',
          align: 'left',
          baseline: 'bottom',
          y: -3,
          dx: 2,
          color: INK,
          limit: { expr: 'datum.room' },
        },
        encoding: { text: { field: 'name' } },
      },
    ],
  };
}
