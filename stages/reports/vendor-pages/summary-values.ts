// What Summary.htm and Summary.xml share.
import type { Lane, Run } from '../run.js';
import { spreadOf, type Spread } from '../statistics/arithmetic.js';
import type { Figures } from '../statistics/figures.js';

/** The vendor's word, which the scripts that read its files know. */
export const UNKNOWN = 'unknown';

export function fixed(value: number | undefined, places: number): string {
  return Number.isFinite(value) ? value!.toFixed(places).replace(/^-(?=[0.]*$)/, '') : UNKNOWN;
}

export function overTiles(lanes: readonly Lane[], read: number, figure: keyof Figures): Spread {
  return spreadOf(lanes.flatMap(({ tiles }) => tiles.map((tile) => tile.reads[read].figures[figure])));
}

/** For read 1, and read 2 if any lane has it: the lanes that have that read and a tile that counts. */
export function lanesByRead({ lanes }: Run): Lane[][] {
  const reads = Math.max(...lanes.map((lane) => lane.reads.length));
  return Array.from({ length: reads }, (_, read) => lanes.filter((lane) => lane.reads[read] && lane.tiles.length > 0));
}

export function kilobases(bases: number): number {
  return Math.floor(bases / 1000);
}

export function phasingPercent(rate: number | undefined): string {
  return fixed(100 * (rate ?? NaN), 4);
}

export function laneParameters(lane: Lane): Record<'sample' | 'target' | 'type' | 'lengths' | 'filter', string> {
  return {
    sample: lane.sample ?? UNKNOWN,
    target: lane.reference ?? UNKNOWN,
    type: lane.analysis.toUpperCase(),
    lengths: lane.reads.map(({ length }) => length).join(', '),
    filter: lane.filter === null ? UNKNOWN : `'((${lane.filter}))'`,
  };
}
