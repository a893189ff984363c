// The search of a batch of single reads or pairs. All get a quick search, and those that it does not settle a thorough
// one. Only the seeds need the index, so a genome that is indexed in passing is read through once for each.
import { editKind, MISMATCH } from '../../../formats/alignments/hits.js';
import { Genome } from '../../genome/genome.js';
import { isIndexedInPassing, tablesOf, type Reference } from '../../genome/reference.js';
import { SeedIndex } from '../../genome/seed-index.js';
import { editLimit } from '../gem/gem-search.js';
import type { ReadBatch } from '../read-batch.js';
import { Chooser } from './choice.js';
import { Extender, type Hit } from './extension.js';
import type { Library } from './library.js';
import { adaptorOverhang, Outcomes } from './outcomes.js';
import { ReadHits } from './read-hits.js';
import { ReadStrands } from './read-strands.js';
import { addKeys, Candidates, effortsFor, MOST_SEEDS, type Effort } from './seeds.js';

/** How many clusters are looked up together, so that their cache misses overlap. */
const GROUP_SIZE = 16;
/** Two mates with two strands each, in a table with a step of up to 4. */
const MOST_KEYS = GROUP_SIZE * 2 * 2 * MOST_SEEDS * 4;

export interface ClipOptions {
  /** Without clipping, a read is aligned whole or not at all, and GEM's default limit of edits holds. */
  readonly clips: boolean;
  /** A read whose aligned bases need more is left unplaced. As in `GemOptions`. */
  readonly mostEdits?: number;
  readonly mostIndels?: number;
}

/** Gives undefined for a cluster whose reads are placed each for itself. */
export type LibraryOf = (cluster: number) => Library | undefined;

export class ClusterSearch {
  readonly #genome: Genome;
  readonly #isPassing: boolean;
  readonly #indexes: () => Iterable<SeedIndex>;
  readonly #efforts: readonly Effort[];
  readonly #chooser: Chooser;
  readonly #candidates = new Candidates();
  readonly #strands = Array.from({ length: 2 * GROUP_SIZE }, () => new ReadStrands());
  readonly #hits: readonly ReadHits[];
  readonly #keys = new Int32Array(MOST_KEYS);

  constructor(
    reference: Reference,
    private readonly options: ClipOptions,
  ) {
    const genome = (this.#genome = new Genome(reference.genome));
    const tables = tablesOf(reference);
    function* inPassing(): Generator<SeedIndex> {
      for (const table of tables) yield new SeedIndex(genome, table);
    }
    this.#isPassing = isIndexedInPassing(reference);
    const stored = this.#isPassing ? undefined : [...inPassing()];
    this.#indexes = () => stored ?? inPassing();
    this.#efforts = effortsFor(genome.size);
    this.#chooser = new Chooser(genome);
    const extender = new Extender(genome);
    this.#hits = [new ReadHits(extender), new ReadHits(extender)];
  }

  /** `reads` has a batch for each read of a cluster, and so has the result. */
  search(reads: readonly ReadBatch[], libraryOf: LibraryOf): Outcomes[] {
    const outcomes = reads.map((batch) => new Outcomes(batch, this.#genome.entries));
    const { count } = reads[0];
    const stride = this.#isPassing ? count : GROUP_SIZE;
    const open = new Int32Array(stride);
    for (let first = 0; first < count; first += stride) {
      let left = Math.min(stride, count - first);
      for (let at = 0; at < left; at++) open[at] = first + at;
      for (let round = 0; round < this.#efforts.length && left > 0; round++) {
        this.#findCandidates(reads, open, left, this.#efforts[round]);
        if (!this.#isPassing) this.#candidates.warm(this.#genome);
        left = this.#settle(outcomes, libraryOf, open, left, round);
      }
    }
    return outcomes;
  }

  /** The candidates of each read of `clusters[n]` go under the numbers 2n and 2n + 1. */
  #findCandidates(reads: readonly ReadBatch[], clusters: Int32Array, count: number, effort: Effort): void {
    this.#candidates.clear(2 * count);
    for (const index of this.#indexes()) {
      for (let first = 0; first < count; first += GROUP_SIZE) {
        const end = Math.min(count, first + GROUP_SIZE);
        let keys = 0;
        for (let at = first; at < end; at++) {
          for (let mate = 0; mate < reads.length; mate++) {
            const { forward, reverse } = this.#load(reads[mate], clusters[at], at, mate);
            keys = addKeys(this.#keys, addKeys(this.#keys, keys, index, forward, effort), index, reverse, effort);
          }
        }
        index.warm(this.#keys, keys);
        for (let at = first; at < end; at++)
          for (let mate = 0; mate < reads.length; mate++)
            this.#candidates.addFrom(index, this.#load(reads[mate], clusters[at], at, mate), 2 * at + mate, effort);
      }
    }
  }

  #load(reads: ReadBatch, cluster: number, at: number, mate: number): ReadStrands {
    const strands = this.#strands[2 * (at % GROUP_SIZE) + mate];
    strands.load(reads, cluster);
    return strands;
  }

  /** Leaves in `clusters` those that need the next round, and gives their number. */
  #settle(outcomes: Outcomes[], libraryOf: LibraryOf, clusters: Int32Array, count: number, round: number): number {
    const effort = this.#efforts[round];
    const chooser = this.#chooser;
    const hits = this.#hits;
    let left = 0;
    for (let at = 0; at < count; at++) {
      const cluster = clusters[at];
      const library = libraryOf(cluster);
      let isSure = true;
      for (let mate = 0; mate < outcomes.length; mate++) {
        hits[mate].find(this.#load(outcomes[mate].reads, cluster, at, mate), this.#candidates, 2 * at + mate, effort);
        if (!library && !chooser.chooseAlone(hits[mate])) isSure = false;
      }
      if (library) isSure = chooser.choosePair(hits[0], hits[1], library, effort);
      if (isSure || round === this.#efforts.length - 1) this.#record(outcomes, library);
      else clusters[left++] = cluster;
    }
    return left;
  }

  #record(outcomes: Outcomes[], library: Library | undefined): void {
    const hits = this.#hits;
    for (let mate = 0; mate < outcomes.length; mate++) hits[mate].chosen &&= this.#finished(hits[mate]);
    const isProper = library !== undefined && this.#chooser.isProper && !!hits[0].chosen && !!hits[1].chosen;
    const clipsAdaptors = isProper && this.options.clips && library.orientation === 'Rp';
    for (let mate = 0; mate < outcomes.length; mate++) {
      const read = hits[mate];
      const other = hits[1 - mate];
      if (!read.chosen) continue;
      const overhang = clipsAdaptors ? adaptorOverhang(read, read.chosen, other, other.chosen!) : 0;
      outcomes[mate].set(read, read.chosen, isProper, overhang);
    }
  }

  /** The chosen hit as the options want it; undefined if it exceeds their limits. */
  #finished(read: ReadHits): Hit | undefined {
    const { clips, mostEdits, mostIndels } = this.options;
    const refined = read.refine(read.chosen!);
    const hit = clips ? refined : read.unclipped(refined);
    if (clips && mostEdits === undefined && mostIndels === undefined) return hit;
    const { length } = read.read;
    if (!clips && hit.to - hit.from < length) return undefined;
    const count = read.listEdits(hit);
    let indels = 0;
    for (let index = 0; index < count; index++) if (editKind(read.edits[index]) !== MISMATCH) indels++;
    const limit = clips && mostEdits === undefined ? count : editLimit(length, mostEdits);
    return count <= limit && indels <= (mostIndels ?? indels) ? hit : undefined;
  }
}
