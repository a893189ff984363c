// What became of the reads before they were counted.
import type { TopLevelSpec } from 'vega-lite';
import {
  DISCARD_REASONS,
  type DiscardReason,
  type MappingCounts,
  type PreprocessingCounts,
} from '../../../formats/miro/counts.js';
import { sum } from '../../../formats/io/sum.js';
import { PALETTE } from '../../../formats/figures/chart.js';
import type { Markup } from '../../../formats/figures/markup.js';
import { figure, row, table, type ReportSection } from '../../../formats/figures/section.js';
import { withCommas } from '../../../formats/figures/colour-scale.js';

const MOST_LENGTH_CHARTS = 8;
const NOTABLE_WITHOUT_ADAPTOR = 0.05;

/** As in "1,234 (5.6%)". */
export function withShare(part: number, whole: number): string {
  return part === 0 ? '0' : `${withCommas(part)} (${((100 * part) / whole).toFixed(1)}%)`;
}

export async function preprocessingSection(
  lanes: readonly { number: number; sample: string; counts: PreprocessingCounts }[],
): Promise<ReportSection> {
  const reasons = (Object.keys(DISCARD_REASONS) as DiscardReason[]).filter((reason) =>
    lanes.some(({ counts }) => counts.discarded[reason] > 0),
  );
  const headings = [
    'Lane',
    'Sample',
    'Reads',
    ...reasons.map((reason) => DISCARD_REASONS[reason].replace(/^./, (first) => first.toUpperCase())),
  ];
  const rows = lanes.map(({ number, sample, counts: { reads, discarded, passed, withAdaptor } }) => [
    number,
    sample || `s_${number}`,
    withCommas(reads),
    ...reasons.map((reason) => withShare(discarded[reason], reads)),
    withShare(passed.reads, reads),
    withShare(sum(withAdaptor.map((length) => length.reads)), passed.reads),
    withCommas(passed.sequences),
  ]);
  const lengths = lanes.flatMap(({ counts }) =>
    [...counts.withAdaptor, ...counts.withoutAdaptor].map(({ length }) => length),
  );
  const range = [Math.min(...lengths) - 1, Math.max(...lengths) + 1];
  // The page has shown the lengths already. These charts add which reads had no adaptor, so they are for lanes with many.
  const unadapted = lanes.filter(
    ({ counts }) =>
      sum(counts.withoutAdaptor.map(({ reads }) => reads)) > NOTABLE_WITHOUT_ADAPTOR * counts.passed.reads,
  );
  const figures: Markup[] = [];
  for (const { number, sample, counts } of unadapted.slice(0, MOST_LENGTH_CHARTS))
    figures.push(await figure(`Read lengths, lane ${number}${sample && `: ${sample}`}`, lengthProfile(counts, range)));
  return {
    id: 'preprocessing',
    title: 'Preprocessing',
    lead: 'Each read is kept, or discarded for the first reason that applies. Lengths are of kept reads, without the adaptor.',
    body: [table([...headings, 'Kept', 'Of those, with adaptor', 'Distinct'], rows, 2), row(figures)],
  };
}

function lengthProfile({ withAdaptor, withoutAdaptor }: PreprocessingCounts, range: number[]): TopLevelSpec {
  const kinds = ['Adaptor removed', 'No adaptor'];
  const values = [withAdaptor, withoutAdaptor].flatMap((profile, kind) =>
    profile.map(({ length, reads }) => ({ length, reads, kind: kinds[kind] })),
  );
  return {
    data: { values },
    width: 420,
    height: 160,
    mark: { type: 'bar', size: Math.max(1, Math.min(24, (0.8 * 420) / (range[1] - range[0]))) },
    encoding: {
      x: {
        field: 'length',
        type: 'quantitative',
        title: 'Bases',
        scale: { domain: range, nice: false, zero: false },
        axis: { format: 'd', tickMinStep: 1 },
      },
      y: {
        field: 'reads',
        type: 'quantitative',
        title: 'Reads',
        stack: 'zero',
        axis: { format: '~s', tickMinStep: 1 },
      },
      color: {
        field: 'kind',
        scale: { domain: kinds, range: PALETTE.slice(0, 2) },
        legend: { title: null, orient: 'top' },
      },
    },
  };
}

export function mappingSection(
  mappings: readonly { sample: string; reference: string; counts: MappingCounts }[],
): ReportSection {
  const rows = mappings.map(({ sample, reference, counts: { total, unambiguous, ambiguous, noMatch } }) => [
    sample,
    reference,
    withCommas(total.reads),
    ...[unambiguous, ambiguous, noMatch].map(({ reads }) => withShare(reads, total.reads)),
  ]);
  return {
    id: 'mapping',
    title: 'Mapping',
    lead: 'A read is ambiguous if it has several equally good places in the reference.',
    body: table(['Sample', 'Reference', 'Reads', 'Unambiguous', 'Ambiguous', 'No match'], rows, 2),
  };
}
