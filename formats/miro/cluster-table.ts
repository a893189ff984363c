// MIRO's table of clusters: 15 columns with tabs between them, under a line of headings.
import type { FileWriter } from '../io/file-writer.js';

export const CLUSTER_HEADINGS =
  'query_id count mean_length mean_ambiguity reference_id strand start end mean_start std_start mean_end std_end std_length mean_mismatches sequence\n'.replaceAll(
    ' ',
    '\t',
  );

const TAB = 9;
const { abs, floor } = Math;

export interface Spread {
  readonly mean: number;
  readonly deviation: number;
}

/** Positions count from 1 along the forward strand, so `start` is the left end on either strand. */
export interface ClusterFigures {
  readonly reads: number;
  readonly start: number;
  readonly end: number;
  readonly starts: Spread;
  readonly ends: Spread;
  readonly lengths: Spread;
  readonly meanAmbiguity: number;
  readonly meanMismatches: number;
}

/** The columns between the id and the sequence, with a tab on each side. `place` is the reference and the strand. */
export function appendClusterFigures(out: FileWriter, cluster: ClusterFigures, place: Uint8Array): void {
  appendWhole(out, cluster.reads);
  appendFixed(out, cluster.lengths.mean, 1);
  appendFixed(out, cluster.meanAmbiguity, 1);
  out.byte(TAB);
  out.span(place, 0, place.length);
  appendWhole(out, cluster.start);
  appendWhole(out, cluster.end);
  appendFixed(out, cluster.starts.mean, 1);
  appendFixed(out, cluster.starts.deviation, 2);
  appendFixed(out, cluster.ends.mean, 1);
  appendFixed(out, cluster.ends.deviation, 2);
  appendFixed(out, cluster.lengths.deviation, 2);
  appendFixed(out, cluster.meanMismatches, 1);
  out.byte(TAB);
}

function appendWhole(out: FileWriter, value: number): void {
  out.byte(TAB);
  out.number(value);
}

/** Rounds as printf does: an exact half goes to the even digit. */
function appendFixed(out: FileWriter, value: number, decimals: 1 | 2): void {
  const scale = decimals === 1 ? 10 : 100;
  let units = floor(value * scale + 0.5);
  if (abs(units - value * scale) > 0.4999) {
    const isExactHalf = (value * (2 << decimals)) % 2 === 1;
    units = isExactHalf ? units - (units % 2) : Number(value.toFixed(decimals).replace('.', ''));
  }
  const whole = floor(units / scale);
  const fraction = (units - whole * scale) | 0;
  appendWhole(out, whole);
  out.byte(46);
  if (decimals === 2 && fraction < 10) out.byte(48);
  out.number(fraction);
}
