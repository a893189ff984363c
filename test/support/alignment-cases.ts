import { join } from 'node:path';
import { expect } from '@jest/globals';
import fc from 'fast-check';
import { ReadBlockBuilder } from '../../dist/formats/reads/read-block.js';
import { Read } from '../../dist/formats/reads/read.js';
import { buildTables, shapesOf } from '../../dist/stages/genome/seed-table.js';
import { packGenome } from '../../dist/stages/genome/pack-genome.js';
import { Aligner } from '../../dist/stages/alignment/aligner.js';
import { scratchFolder } from './environment.js';
import { fastaText, reverseComplement } from './sequences.js';

const text = (letters, minLength, maxLength) =>
  fc.string({ unit: fc.constantFrom(...letters), minLength, maxLength, size: 'max' });

/** Entries made of what trips an aligner: repeats, palindromes, runs of N, lower case, U and IUPAC codes. */
export const genomes = fc
  .tuple(
    text('ACGT', 20, 60),
    fc.array(fc.array(fc.tuple(fc.nat(7), text('ACGT', 1, 50)), { minLength: 1, maxLength: 6 }), {
      minLength: 1,
      maxLength: 4,
    }),
  )
  .map(([repeat, entries]) => {
    const piece = ([kind, bases]) =>
      [
        repeat,
        reverseComplement(repeat),
        bases + reverseComplement(bases),
        bases.slice(0, 2).repeat(25),
        'NNRy'.slice(bases.length % 4),
        bases.toLowerCase().replaceAll('t', 'u'),
      ][kind] ?? bases;
    return Object.fromEntries(entries.map((pieces, index) => [`e${index}`, pieces.map(piece).join('')]));
  });

export function plainBases(written) {
  return written
    .toUpperCase()
    .replaceAll('U', 'T')
    .replace(/[^ACGT]/g, 'N');
}

/** Reads cut from the entries laid end to end, so that some lie across an edge, and then changed. */
export function readsOf(entries, shortest, longest, changes) {
  const joined = plainBases(Object.values(entries).join(''))
    .replaceAll('N', 'A')
    .repeat(2)
    .padEnd(2 * longest, 'C');
  const change = fc.tuple(fc.nat(longest), fc.constantFrom(...changes));
  const read = fc.tuple(
    fc.nat(joined.length - longest),
    fc.integer({ min: shortest, max: longest }),
    fc.boolean(),
    fc.array(change, { maxLength: 4 }),
  );
  return fc.array(read, { minLength: 10, maxLength: 20 }).map((reads) =>
    reads.map(([start, length, isReverse, edits]) => {
      const bases = [...joined.slice(start, start + length)];
      for (const [at, replacement] of edits) bases[at % length] = replacement;
      return isReverse ? reverseComplement(bases.join('')) : bases.join('');
    }),
  );
}

export function packed(entries) {
  return packGenome([join(scratchFolder({ 'g.fa': fastaText(entries) }), 'g.fa')]);
}

/** The kinds of index that genomes of different sizes get, and less memory. `partBases` is the size of a part. */
export async function everyKindOfIndex(genome, partBases = 208) {
  const stored = async (step, mostBases, keyLength) => {
    const shapes = shapesOf(genome, { step, mostBases }).map((shape) => ({
      ...shape,
      keyLength: keyLength ?? shape.keyLength,
    }));
    return { genome, tables: await buildTables(genome, shapes) };
  };
  return {
    dense: await stored(1, 1e9),
    sparse: await stored(3, 1e9),
    parts: await stored(3, partBases, 7),
    passing: { genome, tables: undefined, passingLayout: { step: 3, mostBases: partBases } },
  };
}

/** The largest genome that there can be, and its index. Its second entry lies across 2^31, and later ones at its end. */
export async function spreadOut(near, keyLength = 8) {
  // Memory that is never written takes no room.
  const words = new Int32Array(new SharedArrayBuffer(4.2e9 / 4));
  const [, second] = near.entries;
  // By whole words and whole steps, so that the same positions have places.
  const moves = [0, 2 ** 31 - second.start - second.length / 2, 4.2e9 - 16 * near.words.length].map(
    (move) => move - (move % 48),
  );
  const moveOf = (position) =>
    moves[
      Math.min(
        2,
        near.entries.findLastIndex(({ start }) => start <= position),
      )
    ];
  for (const move of moves) words.set(near.words, move / 16);
  const genome = {
    ...near,
    words,
    runs: near.runs.map((position, at) => position + moveOf(near.runs[at & ~1])),
    entries: near.entries.map((entry) => ({ ...entry, start: entry.start + moveOf(entry.start) })),
  };
  const shapes = shapesOf(genome).map((shape) => ({ ...shape, keyLength, filterCells: 50 }));
  return { genome, tables: await buildTables(genome, shapes) };
}

/** Aligns on each of these indexes, expects the same from all, and gives that. */
export function alignOnEach(references, options, reads) {
  const [first, ...others] = Object.entries(references).map(([kind, reference]) => [
    kind,
    alignAll(reference, options, reads),
  ]);
  for (const [kind, rows] of others) expect([kind, rows]).toEqual([kind, first[1]]);
  return first[1];
}

/** Thousands of copies of a few short repeats, some of them changed, and reads from among them with up to 3 changes. */
export function crowdedCase(bases, readCount, readLength, changes) {
  let state = bases;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  const fresh = (length) => Array.from({ length }, () => 'ACGT'[below(4)]).join('');
  const changed = (text, count, from) => {
    const letters = [...text];
    for (let change = 0; change < count; change++) letters[below(letters.length)] = from[below(from.length)];
    return letters.join('');
  };
  const element = fresh(45);
  const units = [
    element,
    reverseComplement(element),
    'A'.repeat(60),
    'T'.repeat(30),
    'AT'.repeat(30),
    'GGAAT'.repeat(12),
  ];
  let sequence = '';
  while (sequence.length < bases)
    sequence += changed(units[below(units.length)], below(4), 'ACGTACGTACGTN') + fresh(below(8));
  const reads = Array.from({ length: readCount }, () =>
    changed(
      sequence
        .substr(below(bases - 100), readLength[0] + below(readLength[1] - readLength[0] + 1))
        .replaceAll('N', 'A'),
      below(4),
      changes,
    ),
  );
  return { entries: { a: sequence.slice(0, bases / 2), b: sequence.slice(bases / 2) }, reads };
}

export function alignerFor(reference, options) {
  const products = options.method === 'gem' ? ['map'] : options.mostListed ? ['extended'] : ['result'];
  return new Aligner(reference, options, products);
}

export function alignAll(reference, options, reads, qualities) {
  return linesFrom(alignerFor(reference, options), reads, qualities);
}

/** An aligner's output lines for these reads, split into columns. */
export function linesFrom(aligner, reads, qualities = (bases) => 'h'.repeat(bases.length)) {
  const block = new ReadBlockBuilder();
  reads.forEach((bases, index) => {
    const read = new Read();
    read.name.text(`r${index}`);
    read.bases.text(bases);
    read.qualities.text(qualities(bases));
    block.add(read);
  });
  const [{ outputs }] = aligner.align([{ reads: block, scale: 'phred64' }]);
  return outputs[0]
    .toString()
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
}
