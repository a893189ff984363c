// Which lanes or samples the charts show, and how they name and colour them.
import { PALETTE } from '../../../formats/figures/chart.js';
import { pooledLane, titleOf, type Lane, type Run } from '../run.js';
import type { ReadCounts } from '../statistics/figures.js';
import type { JudgedRun } from '../verdicts.js';

interface LaneEncoding {
  field: string;
  type: 'nominal';
  title: string;
  scale: { domain: string[]; range: string[] };
}

/** There are only so many colours. More samples than that are drawn together, beside those that are judged worst. */
export function chartedRun(run: JudgedRun): Run {
  if (run.lanes.length <= PALETTE.length) return run;
  const doubtful = (['poor', 'check'] as const).flatMap((kind) => run.lanes.filter(({ verdict }) => verdict === kind));
  return {
    ...run,
    lanes: [pooledLane(run.lanes, `All ${run.lanes.length} together`), ...doubtful.slice(0, PALETTE.length - 1)],
  };
}

/** In a legend. */
export function labelOf(lane: Lane): string {
  return lane.isSample ? titleOf(lane) : String(lane.number);
}

/** A lane has the same colour in every run. */
export function colourOf(lane: Lane, { lanes }: Run): string {
  return PALETTE[lanes.some(({ isSample }) => isSample) ? lanes.indexOf(lane) : lane.number - 1];
}

/** Encodes the field `lane`, which holds labels, so that a lane has one colour in every chart. */
export function laneColours(points: readonly { lane: string }[], run: Run): LaneEncoding {
  const labels = new Set(points.map(({ lane }) => lane));
  const shown = run.lanes.filter((lane) => labels.has(labelOf(lane)));
  return {
    field: 'lane',
    type: 'nominal',
    title: shown.some(({ isSample }) => isSample) ? 'Sample' : 'Lane',
    scale: { domain: shown.map(labelOf), range: shown.map((lane) => colourOf(lane, run)) },
  };
}

export function laneReads({ lanes }: Run): { lane: string; read: number; name: string; counts: ReadCounts }[] {
  return lanes.flatMap((lane) =>
    lane.reads.map(({ counts }, index) => ({
      lane: labelOf(lane),
      read: index + 1,
      name: `${titleOf(lane)}${lane.reads.length > 1 ? `, read ${index + 1}` : ''}`,
      counts,
    })),
  );
}
