import type { SamRecord } from '../../formats/alignments/sam.js';
import { BASE_CODE, MOST_READ_BASES } from '../../formats/reads/read.js';
import type { ReadText } from '../alignment/pairing/scored-read.js';
import type { Genome } from '../genome/genome.js';
import type { ReadPlace } from './read-places.js';

const FLAG = {
  paired: 1,
  proper: 2,
  unmapped: 4,
  mateUnmapped: 8,
  reverse: 16,
  mateReverse: 32,
  first: 64,
  second: 128,
  failed: 512,
};
const COMPLEMENT = Buffer.from('TGCAN');
const reference = new Uint8Array(2 * MOST_READ_BASES);

/** One read as SAM has it: on the forward strand, and clipped where it hangs over its entry. `phred` converts its qualities. */
export function samRecord(
  read: ReadText,
  phred: Int16Array | undefined,
  place: ReadPlace | undefined,
  passed: boolean,
  genome: Genome,
): SamRecord {
  const bases = Buffer.from(read.bases, 'latin1');
  const qualities = phred && Buffer.from(read.qualities, 'latin1');
  if (qualities) for (let index = 0; index < qualities.length; index++) qualities[index] = phred[qualities[index]];
  const name =
    read.name
      .replace(/\s.*/, '')
      .replace(/[^!-?A-~]/g, '_')
      .slice(0, 254) || '*';
  const flags =
    (passed ? 0 : FLAG.failed) |
    (place ? 0 : FLAG.unmapped) |
    (place?.isReverse ? FLAG.reverse : 0) |
    (place?.isProper ? FLAG.proper : 0);
  const record: SamRecord = {
    name,
    flags,
    entry: -1,
    start: -1,
    end: -1,
    mappingQuality: 0,
    operations: [],
    mateEntry: -1,
    mateStart: -1,
    templateLength: 0,
    bases,
    qualities,
    differences: undefined,
  };
  if (!place) return record;
  if (place.isReverse) {
    for (let index = 0; index < bases.length; index++) bases[index] = COMPLEMENT[BASE_CODE[bases[index]]];
    bases.reverse();
    qualities?.reverse();
  }
  const [before, after] = [
    Math.max(0, -place.offset),
    Math.max(0, place.offset + bases.length - genome.entries[place.entry].length),
  ];
  const ungapped = [
    [before, 'S'],
    [bases.length - before - after, 'M'],
    [after, 'S'],
  ] as const;
  record.operations = place.operations ?? ungapped.filter(([length]) => length > 0);
  record.entry = place.entry;
  record.start = place.offset + before;
  record.end = record.operations.reduce(
    (end, [length, letter]) => end + ('MD'.includes(letter) ? length : 0),
    record.start,
  );
  record.mappingQuality = place.mappingQuality;
  record.differences = differencesOf(record, genome);
  return record;
}

/** The NM and MD tags. An N on either side is a mismatch. */
function differencesOf({ entry, start, end, operations, bases }: SamRecord, genome: Genome): SamRecord['differences'] {
  genome.copyBases(entry, start, end - start, reference);
  let [count, text, matches, inRead, inReference] = [0, '', 0, 0, 0];
  for (const [length, letter] of operations) {
    if (letter === 'I' || letter === 'D') count += length;
    if (letter === 'I' || letter === 'S') inRead += length;
    if (letter === 'D') [text, matches] = [`${text}${matches}^`, 0];
    for (let step = 0; step < length && (letter === 'M' || letter === 'D'); step++) {
      const base = reference[inReference++];
      if (letter === 'D') text += 'ACGTN'[base];
      else if (BASE_CODE[bases[inRead++]] === base && base < 4) matches++;
      else [count, text, matches] = [count + 1, `${text}${matches}${'ACGTN'[base]}`, 0];
    }
  }
  return { count, text: `${text}${matches}` };
}

/** Makes two records mates. One that is not placed takes the other's position, so that they sort together. */
export function joinMates(first: SamRecord, second: SamRecord): void {
  const areBothPlaced = first.entry >= 0 && first.entry === second.entry;
  // What differs between the names is a last 1 or 2, with the character before it.
  if (first.name !== second.name) first.name = second.name = first.name.slice(0, -2) || '*';
  for (const [own, mate] of [
    [first, second],
    [second, first],
  ]) {
    own.flags |= FLAG.paired | (own === first ? FLAG.first : FLAG.second);
    own.flags |=
      (mate.flags & FLAG.unmapped ? FLAG.mateUnmapped : 0) | (mate.flags & FLAG.reverse ? FLAG.mateReverse : 0);
    if (own.flags & FLAG.unmapped && !(mate.flags & FLAG.unmapped))
      [own.entry, own.start, own.end] = [mate.entry, mate.start, mate.start + 1];
  }
  [first.mateEntry, first.mateStart, second.mateEntry, second.mateStart] = [
    second.entry,
    second.start,
    first.entry,
    first.start,
  ];
  if (!areBothPlaced) return;
  // From 5' end to 5' end, as samtools fixmate has it.
  const [from, to] = [first, second].map(({ flags, start, end }) => (flags & FLAG.reverse ? end : start));
  [first.templateLength, second.templateLength] = [to - from, from - to];
}
