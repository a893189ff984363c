import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InsertFinder } from '../../dist/stages/preprocessing/insert-finder.js';
import { keyWords } from '../../dist/stages/preprocessing/packed-insert.js';
import { fastqOf, needs, runProgram, scratchFolder } from '../support/environment.js';
import { ADAPTOR, writeSmallRnaReads } from '../support/small-rna-reads.js';

const TRUSEQ = 'TGGAATTCTCGGGTGCCAAGGAACTCCAGTCAC';

function keysOf(reads, options, usesKernel = true) {
  const keys = [];
  const collect = (words) => {
    for (let at = 0; at < words.length; at += keyWords(words[at]))
      keys.push([...words.subarray(at, at + keyWords(words[at]))]);
  };
  const finder = new InsertFinder(options, { add: collect }, usesKernel);
  for (const read of reads) finder.add(Buffer.from(read), 0, read.length, 1);
  finder.flush();
  return keys;
}

const insertLengths = (reads, adaptor) => keysOf(reads, { adaptor, mostNs: 100 }).map(([head]) => head >> 1);

test('the kernel finds the inserts that the plain search does', () => {
  const bases = (letters, minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom(...letters), minLength, maxLength, size: 'max' });
  const read = fc.tuple(
    fc.oneof(bases('AACCGGTTN', 0, 70), bases('AAAAAGGGGC', 0, 70)),
    fc.nat(40),
    fc.array(fc.nat(110), { maxLength: 8 }),
  );
  const tail = fc.constantFrom(0, 0, 4, 8);
  const someCuts = fc.record({ CUT_5: fc.nat(6), CUT_3: fc.nat(6), POLY_A: tail, POLY_G: tail }, { requiredKeys: [] });
  const adaptors = fc.tuple(bases('ACGTN', 0, 8), bases('ACGT', 4, 30)).map((parts) => parts.join(''));
  const cases = fc.tuple(adaptors, fc.nat(3), fc.nat(80), someCuts, fc.array(read, { minLength: 8 }));
  const heads = [];
  const property = fc.property(cases, ([adaptor, mostNs, mostKept, cuts, parts]) => {
    const reads = parts.map(([insert, overlap, errors]) =>
      [...(insert + adaptor.slice(0, overlap))].map((base, at) => (errors.includes(at) ? 'G' : base)).join(''),
    );
    const keys = keysOf(reads, { adaptor, cuts, mostNs, mostKept });
    expect(keys).toEqual(keysOf(reads, { adaptor, cuts, mostNs, mostKept }, false));
    heads.push(...keys.map(([head]) => (head < 0 ? 'uncalled' : head % 2)));
  });
  fc.assert(property, { seed: 3, numRuns: 200 });
  for (const kind of ['uncalled', 0, 1]) expect(heads.filter((head) => head === kind).length).toBeGreaterThan(50);
});

test("a mismatch costs less toward the 3' end, and four bases at the very end are enough", () => {
  const [filler, damaged] = ['C'.repeat(29), 'TCGAATG'];
  const reads = [damaged + filler, filler + damaged, `${filler}CCCTCGT`, `${filler}CCCCTCG`];
  expect(insertLengths(reads, 'TCGTATG')).toEqual([36, 29, 32, 36]);
});

for (const [title, options] of Object.entries({
  'errors that rise to 2%': { lastError: 0.02 },
  'errors that rise to 5%': { lastError: 0.05 },
  'errors that rise to 15%': { lastError: 0.15 },
  "50 bases and TruSeq's adaptor": { length: 50, adaptor: TRUSEQ, insertLength: (random) => 15 + random.below(50) },
})) {
  needs('cutadapt')(`at least as many exact inserts as cutadapt, and no more false trims: ${title}`, () => {
    const [folder, adaptor] = [scratchFolder(), options.adaptor ?? ADAPTOR];
    const truth = writeSmallRnaReads(join(folder, 'reads.fq'), 40_000, options);
    runProgram('cutadapt', ['-a', adaptor, '-o', 'cut.fq', 'reads.fq'], { cwd: folder });
    const [reads, cut] = ['reads.fq', 'cut.fq'].map((name) => fastqOf(folder, name).map(({ bases }) => bases));
    const [ours, theirs] = [insertLengths(reads, adaptor), cut.map((bases) => bases.length)].map((lengths) => ({
      reads: lengths.length,
      exact: lengths.filter((length, read) => length === truth[read]).length,
      falseTrims: lengths.filter((length, read) => length < truth[read]).length,
    }));
    expect([ours.reads, theirs.reads]).toEqual([40_000, 40_000]);
    expect(theirs.exact).toBeGreaterThan(20_000);
    expect(ours.exact).toBeGreaterThanOrEqual(theirs.exact);
    expect(ours.falseTrims).toBeLessThanOrEqual(theirs.falseTrims);
  });
}
