// A line of a `.map` file: name, bases, qualities if there are any, the number of hits at each distance from 0, and the
// hits or `-`. A hit is `reference:strand:position:edits`. Edits run along the read: a number is a run of matches, a
// letter the reference base at a mismatch, `>n+` skips n bases of the reference and `>n-` skips n of the read.
import type { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import { BASE_CODE } from '../../../formats/reads/read.js';
import { plainNames } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';
import type { ReadBatch } from '../read-batch.js';
import type { Alignment } from './banded-alignment.js';
import type { Strata } from './strata.js';

const LETTERS = Buffer.from('ACGT');

export class MapWriter {
  readonly #names: string[];

  constructor(private readonly genome: Genome) {
    this.#names = plainNames(genome.entries);
  }

  /** `strata` is undefined for a read that was not searched. */
  write(out: ByteBuffer, reads: ReadBatch, read: number, strata: Strata | undefined): void {
    out.span(
      reads.bytes,
      reads.nameStart(read),
      reads.hasQualities(read) ? reads.nameStart(read + 1) - 1 : reads.qualitiesStart(read) - 1,
    );
    for (let distance = 0; distance <= (strata?.limit ?? 0); distance++) {
      out.byte(distance === 0 ? 9 : 58);
      out.number(strata && distance < strata.counts.length ? strata.counts[distance] : 0);
    }
    const hits = strata?.listed() ?? [];
    if (hits.length === 0) out.text('\t-');
    for (let index = 0; index < hits.length; index++) {
      const hit = hits[index];
      const entry = this.genome.entryAt(hit.start);
      out.byte(index === 0 ? 9 : 44);
      out.text(this.#names[entry]);
      out.text(hit.isReverse ? ':-:' : ':+:');
      out.number(hit.start - this.genome.entries[entry].start + 1);
      out.byte(58);
      if (hit.distance === 0) out.number(reads.length(read));
      else this.#writeEdits(out, hit, reads.bytes, reads.basesStart(read), reads.length(read));
    }
    out.byte(10);
  }

  #writeEdits(
    out: ByteBuffer,
    { isReverse, start, end, gaps }: Alignment,
    bytes: Buffer,
    first: number,
    length: number,
  ): void {
    // The gaps in the read's own direction, numbered as `Alignment` numbers them.
    const along = isReverse
      ? gaps.map((gap) => (gap & 1 ? 2 * length + 2 - gap : 2 * length - 2 - gap))
      : gaps.toReversed();
    const step = isReverse ? -1 : 1;
    let position = isReverse ? end - 1 : start;
    let matches = 0;
    for (let offset = 0, next = 0; offset < length || next < along.length;) {
      const isGap = next < along.length && along[next] >> 1 === offset;
      const base = isGap ? -1 : this.genome.baseAt(position) ^ (isReverse ? 3 : 0);
      if (!isGap) position += step;
      if (!isGap && base === BASE_CODE[bytes[first + offset++]]) {
        matches++;
        continue;
      }
      if (matches > 0) out.number(matches);
      matches = 0;
      if (!isGap) {
        out.byte(LETTERS[base]);
        continue;
      }
      const skipsReference = along[next] & 1;
      let size = 0;
      for (; along[next] === 2 * offset + skipsReference; next++, size++) {
        if (skipsReference) position += step;
        else offset++;
      }
      out.text(`>${size}${skipsReference ? '+' : '-'}`);
    }
    if (matches > 0) out.number(matches);
  }
}
