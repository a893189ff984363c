// What became of the reads: outcomes, and tags.
import type { TopLevelSpec } from 'vega-lite';
import type { Outcome } from '../../../formats/alignments/score.js';
import { markup } from '../../../formats/figures/markup.js';
import { titleOf, type Run } from '../run.js';
import { beside, figure, table, type ReportSection } from '../../../formats/figures/section.js';
import { percent } from '../statistics/arithmetic.js';
import { errorPercentage, percentage, plural, whole } from '../wording.js';
import { laneReads } from './lanes.js';

const OUTCOMES: readonly [key: Outcome, title: string, colour: string][] = [
  ['unique', 'Unique', '#1f7f8c'],
  ['ambiguous', 'Ambiguous', '#f0b94d'],
  ['unmatched', 'Unmatched', '#b9c1ca'],
  ['contaminant', 'Contaminant', '#cc79a7'],
];

export async function alignmentSection(run: Run): Promise<ReportSection> {
  const reads = laneReads(run).flatMap(({ name, counts: { outcomes, passed } }) =>
    outcomes && passed > 0 ? [{ name, outcomes, passed }] : [],
  );
  const kinds = OUTCOMES.filter(([key]) => key !== 'contaminant' || reads.some(({ outcomes }) => outcomes[key] > 0));
  const rows = reads.map(({ name, outcomes, passed }) => [
    name,
    whole(passed),
    ...kinds.map(
      ([key]) =>
        markup`<span title="${plural(outcomes[key], 'read')}">${percentage(percent(outcomes[key], passed))}</span>`,
    ),
  ]);
  const values = reads.flatMap(({ name, outcomes, passed }) =>
    kinds.map(([key, outcome], order) => ({ name, outcome, order, share: percent(outcomes[key], passed) })),
  );
  const spec: TopLevelSpec = {
    data: { values },
    width: 440,
    height: { step: 34 },
    mark: 'bar',
    encoding: {
      x: { field: 'share', type: 'quantitative', title: null, scale: { domain: [0, 100] }, axis: { tickCount: 5 } },
      y: { field: 'name', type: 'nominal', title: null, sort: null, scale: { paddingInner: 0.35, paddingOuter: 0.17 } },
      color: {
        field: 'outcome',
        scale: { domain: kinds.map(([, title]) => title), range: kinds.map(([, , colour]) => colour) },
        legend: { title: null, orient: 'bottom', offset: 6 },
      },
      order: { field: 'order' },
    },
  };
  const counts = table(['', 'Reads', ...kinds.map(([, title]) => title)], rows);
  return {
    id: 'alignment',
    title: 'Alignment',
    lead: 'A unique read has one best place in the reference, an ambiguous one several, and an unmatched one none.',
    body: reads.length > 0 && beside(await figure('Share of the passing reads (%)', spec), counts),
  };
}

export function tagSection({ lanes }: Run): ReportSection {
  const tables = lanes.flatMap((lane) => {
    const { tags } = lane.placement;
    if (!tags || tags.seen === 0) return [];
    const rows = tags.commonest.map(({ name, reads, errorRate }) => [
      name,
      whole(reads),
      percentage(percent(reads, tags.reads)),
      errorPercentage(errorRate),
    ]);
    const title = `${titleOf(lane)}: ${whole(tags.seen)} of ${plural(tags.count, 'tag')} seen`;
    return markup`<h3>${title}</h3>${table(['Tag', 'Reads', 'Share', 'Error rate'], rows)}`;
  });
  return {
    id: 'tags',
    title: 'Tags',
    lead: 'The commonest tags or templates of each lane.',
    body: tables.length > 0 && tables,
  };
}
