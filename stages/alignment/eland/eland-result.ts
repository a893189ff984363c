// A line of `_eland_result.txt`: `>name`, the seed, a code, the hits with 0, 1 and 2 mismatches; and for a unique best
// hit its reference, position, strand, a letter for each inner N, and each mismatch on the forward strand, as in `12A`.
import type { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { windowAt, type Genome } from '../../genome/genome.js';
import { elandName } from '../../../formats/genome/entry-names.js';
import type { ReadBatch } from '../read-batch.js';
import type { SeedHits } from './seed-hits.js';
import { differences, REPEAT_MASKED, SEARCHED, type Seeds } from './seeds.js';

const { clz32 } = Math;
const TAB = 9;
const LETTERS = Buffer.from('ACGT');
const N_COLUMN = ['\t..', '\tD.', '\tDD'];

export class ElandResultWriter {
  readonly #names: Buffer[];

  constructor(private readonly genome: Genome) {
    this.#names = genome.entries.map((entry) => Buffer.from(`\t${elandName(entry)}\t`));
  }

  write(outputs: readonly ByteBuffer[], reads: ReadBatch, seeds: Seeds, hits: SeedHits, read: number): void {
    const out = outputs[0];
    out.byte(62);
    out.span(reads.bytes, reads.nameStart(read), reads.basesStart(read) + seeds.lengths[read]);
    if (seeds.statuses[read] !== SEARCHED)
      return out.text(seeds.statuses[read] === REPEAT_MASKED ? '\tRM\n' : '\tQC\n');
    const { counts } = hits;
    let best = 0;
    while (best < 3 && counts[3 * read + best] === 0) best++;
    if (best === 3) return out.text('\tNM\t0\t0\t0\n');
    const isUnique = counts[3 * read + best] === 1;
    out.text(isUnique ? '\tU' : '\tR');
    out.byte(48 + best);
    for (let mismatches = 0; mismatches < 3; mismatches++) {
      out.byte(TAB);
      out.number(counts[3 * read + mismatches]);
    }
    if (isUnique) {
      let hit = hits.latest[read];
      while (hits.mismatches(hit) !== best) hit = hits.before(hit);
      this.#writeHit(out, seeds, 2 * read + hits.strand(hit), hits.position(hit), best);
    }
    out.byte(10);
  }

  #writeHit(out: ByteBuffer, seeds: Seeds, seed: number, position: number, mismatches: number): void {
    const { genome } = this;
    const entry = genome.entryAt(position);
    const name = this.#names[entry];
    out.span(name, 0, name.length);
    out.number(position - genome.entries[entry].start + 1);
    out.text(seed & 1 ? '\tR' : '\tF');
    out.text(N_COLUMN[seeds.innerNs[seed >> 1]]);
    for (let half = 0; half < 2 && mismatches > 0; half++) {
      const window = windowAt(genome.words, (position >>> 4) + half, position & 15);
      for (
        let wrong = differences(window, seeds.bits[4 * seed + half], seeds.bits[4 * seed + 2 + half]);
        wrong !== 0;
      ) {
        const shift = 31 - clz32(wrong);
        out.byte(TAB);
        out.number(16 * half + 16 - (shift >> 1));
        out.byte(LETTERS[(window >>> shift) & 3]);
        wrong ^= 1 << shift;
      }
    }
  }
}
