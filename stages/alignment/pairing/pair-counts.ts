// What became of a tile's pairs: `s_L_TTTT_pair_counts.json`.
import { hasCounts, NOT_SEARCHED, SEARCHED, type Hits } from '../../../formats/alignments/hits.js';
import { PairLayout } from '../../../formats/alignments/placements.js';
import type { TileBlock } from '../../../formats/alignments/tile-columns.js';
import { hasOneHitEach, layOutUnique, type InsertModel } from './insert-size.js';

const OUTCOMES = [
  'UniquePairedAlignment',
  'ManyPairedAlignments',
  'BothAlignButNoFeasiblePair',
  'SingletonRead1',
  'SingletonRead2',
  'NoMatchToEither',
  'NoPairedAlignmentDone',
] as const;
export type PairOutcome = (typeof OUTCOMES)[number];

const KINDS = ['SingleAlignmentFound', 'ManyAlignmentsFound', 'NM', 'QC', 'Repeat'];
/** By read 1's kind, read 2's, and the outcome. */
const CASES = KINDS.map((first) =>
  KINDS.map((second) => OUTCOMES.map((outcome) => `Read1${first} Read2${second} ${outcome}`)),
);

export interface PairCounts {
  readonly version: 1;
  /** The longest of each read. */
  readonly lengths: number[];
  /** By a name of the summary; for its `Reads` part, by three names with spaces between them. */
  readonly tally: Record<string, number>;
}

export class PairCounter {
  readonly #lengths = [0, 0];
  readonly #tally = new Map<string, { count: number }>();
  readonly #layout = new PairLayout();

  constructor(private readonly model: InsertModel) {}

  add(block: TileBlock, cluster: number, outcome: PairOutcome): void {
    const { reads, hits } = block;
    for (let read = 0; read < 2; read++)
      this.#lengths[read] = Math.max(
        this.#lengths[read],
        reads[read].starts[cluster + 1] - reads[read].starts[cluster],
      );
    this.#count('total');
    if (!block.passed[cluster]) return;
    this.#count('passed');
    this.#count(CASES[kindOf(hits[0], cluster)][kindOf(hits[1], cluster)][OUTCOMES.indexOf(outcome)]);
    if (!hasOneHitEach(block, cluster)) return;
    this.#count('unique');
    if (!layOutUnique(this.#layout, block, cluster)) return;
    const { orientation, insert } = this.#layout;
    this.#count(orientation);
    if (orientation === this.model.nominal && insert < this.model.least) this.#count('small');
    if (orientation === this.model.nominal && insert > this.model.most) this.#count('large');
  }

  counts(): PairCounts {
    const tally = Object.fromEntries([...this.#tally].map(([name, { count }]) => [name, count]));
    return { version: 1, lengths: this.#lengths, tally };
  }

  #count(name: string): void {
    const counted = this.#tally.get(name);
    if (counted) counted.count++;
    else this.#tally.set(name, { count: 1 });
  }
}

/** An index of `KINDS`. */
function kindOf(hits: Hits, read: number): number {
  const listed = hits.first[read + 1] - hits.first[read];
  if (listed > 0) return listed === 1 ? 0 : 1;
  if (hits.status[read] === SEARCHED && !hasCounts(hits, read)) return 2;
  return hits.status[read] === NOT_SEARCHED ? 3 : 4;
}
