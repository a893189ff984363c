import { join } from 'node:path';
import fc from 'fast-check';
import { ReadBlockBuilder } from '../../formats/reads/read-block.js';
import { Read } from '../../formats/reads/read.js';
import { packGenome } from '../../stages/genome/pack-genome.js';
import { Aligner } from '../../stages/alignment/aligner.js';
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

/** An aligner's output lines for these reads, split into columns. */
export function alignAll(reference, options, reads, qualities = (bases) => 'h'.repeat(bases.length)) {
  const block = new ReadBlockBuilder();
  reads.forEach((bases, index) => {
    const read = new Read();
    read.name.text(`r${index}`);
    read.bases.text(bases);
    read.qualities.text(qualities(bases));
    block.add(read);
  });
  const products = options.method === 'gem' ? ['map'] : options.mostListed ? ['extended'] : ['result'];
  const [{ outputs }] = new Aligner(reference, options, products).align([{ reads: block, scale: 'phred64' }]);
  return outputs[0]
    .toString()
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
}
