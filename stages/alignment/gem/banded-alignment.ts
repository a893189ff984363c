// Aligns a whole read to any stretch of the genome near one diagonal, by dynamic programming.
// Cell (row, lane) has `row` bases of the read ending before position `first + lane + row`. With k edits, an alignment
// that touches the diagonal starts within k of it, others with that start end within 2k, and their best paths stay
// within 3k. The band is that wide, so that what is found does not depend on where it was laid.
import type { Genome } from '../../genome/genome.js';
import { LONGEST_READ, type Query } from './query.js';

export const MOST_EDITS = 40;
const TOO_FAR = 100;

export interface Alignment {
  readonly isReverse: boolean;
  /** Positions in the genome; the end is exclusive. */
  readonly start: number;
  readonly end: number;
  readonly distance: number;
  /**
   * The gaps from right to left on the forward strand: 2 * offset for a base at that offset of the query that the genome
   * lacks, and 2 * offset + 1 for a base of the genome that is skipped before that offset.
   */
  readonly gaps: readonly number[];
}

export const NO_GAPS: readonly number[] = [];

export class BandedAlignment {
  /** By row, layer and lane. With a limit on gaps, layer n allows n of them; without, there is one layer. */
  #costs = new Uint8Array(0);
  readonly #text = new Uint8Array(LONGEST_READ + 6 * MOST_EDITS + 3);

  constructor(private readonly genome: Genome) {}

  /** The best alignment for each start near the diagonal. `anchor` is a position in the run to stay in. */
  align(query: Query, diagonal: number, anchor: number, edits: number, mostGaps: number): Alignment[] {
    const { genome } = this;
    const { length, codes } = query;
    const text = this.#text;
    const run = genome.runAt(anchor);
    // Lanes 0 and width - 1 are walls.
    const width = 6 * edits + 3;
    const first = diagonal - 3 * edits - 1;
    const lowest = Math.max(0, genome.runs[run] - first) | 0;
    const highest = Math.min(length + width, genome.runs[run + 1] - first) | 0;
    for (let column = lowest; column < highest; column++) text[column] = genome.baseAt(first + column);
    const layers = mostGaps < edits ? mostGaps + 1 : 1;
    const toFewerGaps = mostGaps < edits ? width : 0;
    const rowSize = layers * width;
    if (this.#costs.length < (length + 1) * rowSize) this.#costs = new Uint8Array(2 * (length + 1) * rowSize);
    const costs = this.#costs.fill(TOO_FAR, 0, (length + 1) * rowSize);

    // Only lanes from `low` to `high` can still be within the limit.
    let low = Math.max(1, lowest);
    let high = Math.min(width - 2, highest);
    for (let layer = 0; layer < layers; layer++)
      for (let lane = low; lane <= high; lane++) costs[layer * width + lane] = 0;
    for (let row = 1; row <= length && low <= high; row++) {
      const code = codes[row - 1];
      const from = Math.max(1, low - 1, lowest - row);
      const limit = Math.min(width - 2, highest - row);
      const until = high;
      low = width;
      high = 0;
      for (let layer = 0; layer < layers; layer++) {
        const allowsGaps = layer > 0 || toFewerGaps === 0;
        for (let lane = from, cell = row * rowSize + layer * width + from; lane <= limit; lane++, cell++) {
          let cost = costs[cell - rowSize] + (text[lane + row - 1] === code ? 0 : 1);
          if (allowsGaps) {
            const inserted = costs[cell - toFewerGaps - rowSize + 1] + 1;
            const deleted = costs[cell - toFewerGaps - 1] + 1;
            if (inserted < cost) cost = inserted;
            if (deleted < cost) cost = deleted;
          }
          if (cost > edits) {
            if (lane > until) break;
            continue;
          }
          costs[cell] = cost;
          if (lane < low) low = lane;
          if (lane > high) high = lane;
        }
      }
    }

    const found: Alignment[] = [];
    for (let lane = edits + 1; lane <= 5 * edits + 1; lane++) {
      const cell = (length + 1) * rowSize - width + lane;
      if (costs[cell] > edits) continue;
      const hit = this.#traceBack(query, first, cell, lane, rowSize, toFewerGaps);
      const twin = found.findIndex(({ start }) => start === hit.start);
      if (twin < 0) found.push(hit);
      else if ((hit.distance - found[twin].distance || hit.gaps.length - found[twin].gaps.length) < 0)
        found[twin] = hit;
    }
    return found;
  }

  /** Prefers a match or mismatch, then an insertion, so gaps stand as far left as they can. */
  #traceBack(
    query: Query,
    first: number,
    last: number,
    endLane: number,
    rowSize: number,
    toFewerGaps: number,
  ): Alignment {
    const [costs, text] = [this.#costs, this.#text];
    let gaps = NO_GAPS;
    let lane = endLane;
    for (let row = query.length, cell = last; row > 0 && costs[cell] > 0;) {
      if (costs[cell] === costs[cell - rowSize] + (text[lane + row - 1] === query.codes[row - 1] ? 0 : 1)) {
        cell -= rowSize;
        row--;
      } else if (costs[cell] === costs[cell - toFewerGaps - rowSize + 1] + 1) {
        cell -= toFewerGaps + rowSize - 1;
        lane++;
        gaps = [...gaps, 2 * --row];
      } else {
        cell -= toFewerGaps + 1;
        lane--;
        gaps = [...gaps, 2 * row + 1];
      }
    }
    return {
      isReverse: query.isReverse,
      start: first + lane,
      end: first + endLane + query.length,
      distance: costs[last],
      gaps,
    };
  }
}
