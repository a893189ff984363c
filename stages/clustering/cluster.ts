// The reads that overlap one stretch, and their figures.
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import type { ClusterFigures, Spread } from '../../formats/miro/cluster-table.js';
import type { HitCursor, HitGroup } from './sorted-hits.js';

const { abs, max, sqrt } = Math;

/** A weighted mean and sample standard deviation. Sums are taken from the first value, so that they stay small and exact. */
class Moments implements Spread {
  #origin = 0;
  #weight = 0;
  #sum = 0;
  #squares = 0;

  get mean(): number {
    return this.#origin + this.#sum / this.#weight;
  }

  get deviation(): number {
    const weight = this.#weight;
    return weight < 2 ? 0 : sqrt(max(0, weight * this.#squares - this.#sum * this.#sum) / (weight * (weight - 1)));
  }

  clear(): void {
    this.#weight = this.#sum = this.#squares = 0;
  }

  add(value: number, weight: number): void {
    if (this.#weight === 0) this.#origin = value;
    const offset = value - this.#origin;
    this.#weight += weight;
    this.#sum += weight * offset;
    this.#squares += weight * offset * offset;
  }
}

/** Filled again for each stretch. Its reads are never held: they are read from the sorted hits. */
export class Cluster implements ClusterFigures {
  reads = 0;
  start = 0;
  end = 0;
  readonly starts = new Moments();
  readonly ends = new Moments();
  readonly lengths = new Moments();
  meanAmbiguity = 0;
  meanMismatches = 0;
  /** Those of `reads` that are in no earlier cluster, and in no earlier one that was reported. */
  newReads = 0;
  unreportedReads = 0;
  #stretchStart = 0;
  #stretchEnd = 0;
  #reportedEnd = 0;
  /** Of the first hit that overlaps the stretch. */
  #offset = 0;
  readonly #sequence = new ByteBuffer();

  constructor(private readonly hits: HitCursor) {}

  enter(group: HitGroup): void {
    this.hits.enter(group);
    this.#offset = group.from;
    this.#stretchEnd = this.#reportedEnd = 0;
  }

  /** The stretches of a group must come from left to right, and each must have a read. */
  gather(stretchStart: number, stretchEnd: number): void {
    const { hits, starts, ends, lengths } = this;
    starts.clear();
    ends.clear();
    lengths.clear();
    this.reads = this.end = this.newReads = this.unreportedReads = 0;
    let places = 0;
    let mismatches = 0;
    for (hits.record.seek(this.#offset); hits.next() && hits.start <= stretchEnd;) {
      const { start, end, count } = hits;
      if (end < stretchStart) continue;
      if (this.reads === 0) {
        this.start = start;
        this.#offset = hits.record.offset;
      }
      this.reads += count;
      if (start > this.#stretchEnd) this.newReads += count;
      if (start > this.#reportedEnd) this.unreportedReads += count;
      this.end = max(this.end, end);
      starts.add(start, count);
      ends.add(end, count);
      lengths.add(end - start + 1, count);
      places += count * hits.places;
      mismatches += count * hits.mismatches;
    }
    this.meanAmbiguity = places / this.reads;
    this.meanMismatches = mismatches / this.reads;
    this.#stretchStart = stretchStart;
    this.#stretchEnd = stretchEnd;
  }

  markReported(): void {
    this.#reportedEnd = this.#stretchEnd;
  }

  /**
   * Of the reads that start nearest the mean start, that with the fewest mismatches. Then the most abundant wins, the
   * shortest, and the first in the alphabet, so that the order of the input does not matter.
   */
  representative(): ByteBuffer {
    const { hits } = this;
    const { mean } = this.starts;
    const best = this.#sequence;
    let distance = Infinity;
    let mismatches = 0;
    let count = 0;
    for (hits.record.seek(this.#offset); hits.next() && hits.start <= this.#stretchEnd;) {
      if (hits.start - mean > distance) break;
      if (hits.end < this.#stretchStart) continue;
      const { bytes, end } = hits.record;
      const order =
        abs(hits.start - mean) - distance ||
        hits.mismatches - mismatches ||
        count - hits.count ||
        end - hits.textStart - best.length ||
        bytes.compare(best.bytes, 0, best.length, hits.textStart, end);
      if (order >= 0) continue;
      distance = abs(hits.start - mean);
      mismatches = hits.mismatches;
      count = hits.count;
      best.length = 0;
      best.span(bytes, hits.textStart, end);
    }
    return best;
  }
}
