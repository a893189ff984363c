// `_qhg.txt`: lane, tile, x, y, purity, chastity, similarity, distance to the nearest cluster, and a list of neighbours.
import type { FieldScanner, Place } from '../io/fields.js';

/** The base caller's own window, which the file does not record. */
export const QHG_PURE_BASES = 12;

export interface QhgLine extends Place {
  purity: number;
  chastity: number;
  similarity: number;
  neighbour: number;
}

export function parseQhg(fields: FieldScanner, into: QhgLine): void {
  fields.place(into);
  into.purity = measure(fields, 'the purity');
  into.chastity = measure(fields, 'the chastity');
  into.similarity = measure(fields, 'the similarity');
  into.neighbour = measure(fields, 'the distance');
}

/** C prints the ratios of a blank cluster as nan or inf. Like a blank in `_sig2.txt`, they count as 0. */
function measure(fields: FieldScanner, what: string): number {
  const start = fields.at;
  fields.word(what);
  const { bytes } = fields.lines;
  if (bytes[fields.at - 1] > 57 && /^-?(nan|inf)$/i.test(bytes.toString('latin1', fields.start, fields.at))) return 0;
  fields.at = start;
  return fields.number(what);
}
