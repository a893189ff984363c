// Lines of `_eland_multi.txt` and `_eland_extended.txt`: `>name`, bases, NM, QC, RM or `n0:n1:n2`, and the hits, with
// the reference named only where it changes. A multi hit is the seed's, as in `100F1`; an extended hit is the whole
// read's, as in `100F20G15`. With no hit to list, multi has no fourth column and extended has `-`.
import type { ByteBuffer } from '../../../formats/io/byte-buffer.js';
import type { LineReader } from '../../../formats/io/line-reader.js';
import { elandName, type EntryFinder } from '../../../formats/genome/entry-names.js';
import type { Genome } from '../../genome/genome.js';
import type { ReadBatch } from '../read-batch.js';
import { matchDescriptor, type Site } from './match-descriptor.js';
import type { SeedHits } from './seed-hits.js';
import { REPEAT_MASKED, SEARCHED, type Seeds } from './seeds.js';

export class ElandMultiWriter {
  readonly #names: string[];

  constructor(
    private readonly genome: Genome,
    private readonly mostListed: readonly number[],
  ) {
    this.#names = genome.entries.map(elandName);
  }

  write([multi, extended]: readonly ByteBuffer[], reads: ReadBatch, seeds: Seeds, hits: SeedHits, read: number): void {
    const [start, length, seedLength] = [reads.basesStart(read), reads.length(read), seeds.lengths[read]];
    const bases = reads.bytes.toString('latin1', start, start + length);
    const counts = `${hits.counts[3 * read]}:${hits.counts[3 * read + 1]}:${hits.counts[3 * read + 2]}`;
    const status =
      seeds.statuses[read] === SEARCHED
        ? counts === '0:0:0'
          ? 'NM'
          : counts
        : seeds.statuses[read] === REPEAT_MASKED
          ? 'RM'
          : 'QC';
    let [seedHits, wholeHits, lastEntry] = ['', '', -1];
    for (const hit of hits.listed(read, this.mostListed)) {
      const entry = this.genome.entryAt(hits.position(hit));
      const [seedOffset, isReverse] = [hits.position(hit) - this.genome.entries[entry].start, hits.strand(hit) === 1];
      const offset = seedOffset - (isReverse ? length - seedLength : 0);
      const [lead, strand] = [
        `${lastEntry < 0 ? '\t' : ','}${entry === lastEntry ? '' : `${this.#names[entry]}:`}`,
        isReverse ? 'R' : 'F',
      ];
      seedHits += `${lead}${seedOffset + 1}${strand}${hits.mismatches(hit)}`;
      wholeHits += `${lead}${offset + 1}${strand}${matchDescriptor(this.genome, { entry, offset, isReverse }, bases)}`;
      lastEntry = entry;
    }
    multi.byte(62);
    multi.span(reads.bytes, reads.nameStart(read), start + seedLength);
    multi.text(`\t${status}${seedHits}\n`);
    extended.byte(62);
    extended.span(reads.bytes, reads.nameStart(read), start + length);
    extended.text(`\t${status}${wholeHits || '\t-'}\n`);
  }
}

export interface ExtendedLine {
  readonly status: string;
  /** Of the seed's hits with 0, 1 and 2 mismatches; none for NM, QC and RM. */
  readonly counts: readonly number[];
  readonly sites: readonly Site[];
  /** The fourth column as written. */
  readonly hits: string;
}

export function parseExtended(lines: LineReader, entries: EntryFinder): ExtendedLine {
  const [, , status = '', hits = '-'] = lines.text().split('\t');
  if (!/^(NM|QC|RM|\d+:\d+:\d+)$/.test(status))
    throw lines.error('the third column must be NM, QC, RM or three counts');
  let entry = -1;
  const sites = (hits === '-' ? [] : hits.split(',')).map((hit): Site => {
    const match = /^(?:(.*):)?(-?\d+)([FR])[\dACGTN]*$/.exec(hit);
    if (match?.[1] !== undefined) entry = entries.find(match[1], lines);
    if (!match || entry < 0) throw lines.error(`"${hit}" is not a hit`);
    return { entry, offset: Number(match[2]) - 1, isReverse: match[3] === 'R' };
  });
  return { status, counts: status.includes(':') ? status.split(':').map(Number) : [], sites, hits };
}
