// How the charts name and colour lanes.
import { PALETTE } from '../../../formats/figures/chart.js';
import type { Run } from '../run.js';
import type { ReadCounts } from '../statistics/figures.js';

interface LaneEncoding {
  field: string;
  type: 'nominal';
  title: string;
  scale: { domain: number[]; range: string[] };
}

/** Encodes the field `lane`, so that a lane has one colour in every chart. */
export function laneColours(points: readonly { lane: number }[]): LaneEncoding {
  const domain = [...new Set(points.map(({ lane }) => lane))];
  return {
    field: 'lane',
    type: 'nominal',
    title: 'Lane',
    scale: { domain, range: domain.map((lane) => PALETTE[lane - 1]) },
  };
}

export function laneReads({ lanes }: Run): { lane: number; read: number; name: string; counts: ReadCounts }[] {
  return lanes.flatMap(({ number: lane, reads }) =>
    reads.map(({ counts }, index) => ({
      lane,
      read: index + 1,
      name: `Lane ${lane}${reads.length > 1 ? `, read ${index + 1}` : ''}`,
      counts,
    })),
  );
}
