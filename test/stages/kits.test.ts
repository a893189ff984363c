import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { forEachCountedRead } from '../../dist/formats/miro/collapsed-fasta.js';
import { StartFilter } from '../../dist/stages/alignment/gem/start-filter.js';
import { packGenome } from '../../dist/stages/genome/pack-genome.js';
import { Cutter } from '../../dist/stages/preprocessing/cutter.js';
import { chooseKit } from '../../dist/stages/preprocessing/kits/choose-kit.js';
import { KITS } from '../../dist/stages/preprocessing/kits/kit-list.js';
import { sampleReads } from '../../dist/stages/preprocessing/kits/read-sample.js';
import { Random } from '../../dist/stages/simulation/random.js';
import { KEYS } from '../../dist/configs/keys/index.js';
import { DATA, fastqOf, needs, runProgram, scratchFile, scratchFolder } from '../support/environment.js';
import {
  fastqOfReads,
  library,
  madeUpMirnas,
  NEBNEXT,
  OTHER_ADAPTOR,
  randomBases,
  TRUSEQ,
} from '../support/kit-reads.js';

const MIRNAS = madeUpMirnas(60);

function choose(request, reads, known = MIRNAS) {
  const counts = new Map();
  for (const { bases } of reads) counts.set(bases, (counts.get(bases) ?? 0) + 1);
  return chooseKit(
    request,
    Array.from(counts, ([bases, count]) => ({ bases, count })),
    known,
  );
}

function insertOf(layout, bases) {
  const { start, length } = new Cutter(layout).cut(Buffer.from(bases), 0, bases.length);
  return bases.slice(start, start + length);
}

/** The share of the reads that are cut at both ends of their insert. */
function exactShare(layout, reads) {
  const isExact = ({ bases, start, insert }) => insertOf(layout, bases) === bases.slice(start, start + insert.length);
  return reads.filter(isExact).length / reads.length;
}

test.each([
  ['illumina1', '-TCGTATGCCGTCTTCTGCTTGAAAAAAAAAA'],
  ['illumina1.5', '-ATCTCGTATGCCGTCTTCTGCTTGAAAAAAA'],
  ['truseq', `-${TRUSEQ}`],
  ['nebnext', `-${NEBNEXT}`],
  ['nextflex3', `NNNN-NNNN${TRUSEQ}`],
  ['qiaseq', `-AACTGTAGGCACCATCAAT${'N'.repeat(12)}${NEBNEXT}`],
  ['smarter', `NNN-${'A'.repeat(60)}`],
  ['cats', `NNN-A+${NEBNEXT.slice(1)}`],
  ['realseq', `N-${TRUSEQ}`],
  ['bgi', '-AGTCGGAGGCCAAGCGGTCTTAGGAAGACAA'],
  ['trimmed', '-'],
])('%s is told from its reads, with and without known miRNAs', (kit, layout) => {
  const reads = library(layout, MIRNAS, { cycles: kit === 'trimmed' ? undefined : 75 });
  for (const known of [MIRNAS, []]) {
    const choice = choose({ KIT: 'auto' }, reads, known);
    expect([choice.summary.lines, choice.doubts]).toEqual([[`KIT ${kit}`], []]);
    expect(exactShare(choice.layout, reads)).toBeGreaterThan(0.97);
  }
});

test('KIT takes the name of every listed kit, also as it is on the box', () => {
  const parse = (name) => KEYS.KIT.type.parse(name, () => {});
  expect(Object.keys(KITS).map(parse)).toEqual(Object.keys(KITS));
  expect(['NEXTflex v3', 'Illumina-v1.5', 'QIAseq'].map(parse)).toEqual(['nextflex3', 'illumina1.5', 'qiaseq']);
  expect(() => parse('nextflex')).toThrow('several versions');
});

test.each([
  ['an unknown adaptor', `-${OTHER_ADAPTOR}`],
  ['a tag before the insert', `GTAATC-${TRUSEQ}`],
  ['a tag after it', `-CTTAT${TRUSEQ}`],
  ['two random bases at each end', `NN-NN${TRUSEQ}`],
  ['six, and an unknown adaptor', `NNNNNN-NNNNNN${OTHER_ADAPTOR}`, 'ends'],
  ['a UMI and a spacer first', `NNNNNNNNCGAG-${OTHER_ADAPTOR}`, 'ends'],
  ['a UMI after an unknown adaptor', `-TCAAGCTAACTTCTCTTG${'N'.repeat(10)}${NEBNEXT}`, 10],
  ['poly-A with no bases before', `-A+${OTHER_ADAPTOR}`],
  ['only the Gs of no signal', '-'],
])('a layout in no list is inferred, and its lines give it: %s', (_, layout, umi = undefined) => {
  for (const [options, known] of [
    [{}, MIRNAS],
    [{ molecules: 150, mostCopies: 10 }, MIRNAS],
    [{ molecules: 600 }, []],
  ]) {
    const reads = library(layout, MIRNAS, { cycles: 75, ...options });
    const choice = choose({ KIT: 'auto' }, reads, known);
    expect([choice.summary.title, choice.layout.UMI, choice.doubts]).toEqual(['A layout in no list', umi, []]);
    expect(exactShare(choice.layout, reads)).toBeGreaterThan(0.95);
    const keys = choice.summary.lines.map((line) => line.split(' '));
    const request = Object.fromEntries(keys.map(([key, value]) => [key, KEYS[key].type.parse(value, () => {})]));
    expect(choose(request, []).layout).toEqual(choice.layout);
  }
});

test('one miRNA that is nine tenths of a library is not taken for a tag', () => {
  const reads = library(`-${OTHER_ADAPTOR}`, [...Array(40).fill(MIRNAS[0]), ...MIRNAS.slice(1, 20)], { cycles: 50 });
  for (const known of [MIRNAS, MIRNAS.slice(0, 1)])
    expect(exactShare(choose({ KIT: 'auto' }, reads, known).layout, reads)).toBeGreaterThan(0.97);
});

test.each([
  [{ ADAPTOR: 'TCGTATGCCGTCTTCTGCTTG' }, '-ATCTCGTATGCCGTCTTCTGCTTG', 'KIT illumina1.5'],
  [{ ADAPTOR: 'AGATCGGAAGAGCACACGTCT' }, `-AACTGTAGGCACCATCAAT${'N'.repeat(12)}${NEBNEXT}`, 'KIT qiaseq'],
  [{ KIT: 'truseq' }, `NNNN-NNNN${TRUSEQ}`, 'KIT nextflex3'],
  [{ KIT: 'nextflex3' }, `-${TRUSEQ}`, 'KIT truseq'],
  [{}, `-${OTHER_ADAPTOR}`, `ADAPTOR ${OTHER_ADAPTOR.slice(0, 20)}`],
])('%j is obeyed, but the reads contradict it', (request, layout, line) => {
  const { doubts, summary } = choose(request, library(layout, MIRNAS, { cycles: 75 }));
  expect(summary.layout).toContain(request.ADAPTOR ?? 'insert');
  expect(doubts).toEqual([expect.stringContaining(`write "${line}" instead`)]);
});

test('a varying number of bases before the insert is warned of', () => {
  const reads = ['', 'N', 'NN', 'NNN'].flatMap((start, seed) =>
    library(`${start}-${TRUSEQ}`, MIRNAS, { cycles: 50, seed }),
  );
  expect(choose({ KIT: 'auto' }, reads)).toMatchObject({
    layout: { CUT_5: 3 },
    doubts: [expect.stringContaining('varies')],
  });
});

needs('shared')('without miRBase too, the kit of each real library is found', async () => {
  const kits = {
    illumina1_dme: 'illumina1',
    illumina15_hsa: 'illumina1.5',
    truseq_hsa_1: 'truseq',
    nebnext_dme: 'nebnext',
    qiaseq_hsa_a: 'qiaseq',
    trimmed_bta: 'trimmed',
  };
  for (const [name, kit] of Object.entries(kits)) {
    const { summary, doubts } = chooseKit(
      { KIT: 'auto' },
      await sampleReads([join(DATA, `small-rna-kits/${name}.fastq.gz`)]),
    );
    expect([name, summary.lines, doubts]).toEqual([name, [`KIT ${kit}`], []]);
  }
});

for (const [layout, keys, options] of [
  [`NNNN-NNNN${TRUSEQ}`, { CUT_5: 4, ADAPTOR: `NNNN${TRUSEQ}` }, ['-u', '4', '-O', '8', '-a', `NNNN${TRUSEQ}`]],
  [`-CTGANNNNNN${NEBNEXT}`, { ADAPTOR: `CTGANNNNNN${NEBNEXT}` }, ['-a', `CTGANNNNNN${NEBNEXT}`]],
  [`NNN-A+${NEBNEXT}`, { CUT_5: 3, POLY_A: 10 }, ['-u', '3', '-e', '0', '-a', 'A{10}']],
  ['-', { POLY_G: 10 }, ['-e', '0', '-a', 'G{10}']],
]) {
  needs('cutadapt')(`cuts as cutadapt ${options.join(' ').slice(0, 30)} does`, () => {
    const reads = library(layout, MIRNAS, { cycles: 60, errorRate: 0 });
    const folder = scratchFolder({ 'reads.fq': fastqOfReads(reads) });
    runProgram('cutadapt', [...options, '-o', 'cut.fq', 'reads.fq'], { cwd: folder });
    expect(reads.map(({ bases }) => insertOf(keys, bases))).toEqual(
      fastqOf(folder, 'cut.fq').map(({ bases }) => bases),
    );
  });
}

async function countsIn(names) {
  const counts = [];
  const path = scratchFile(names.map((name, read) => `>${name}\n${MIRNAS[read]}\n`).join(''));
  await forEachCountedRead(path, (_, { count }) => counts.push(count));
  return counts;
}

test.each([
  'R-C',
  't000000R C',
  't000000R\tC',
  'leaf_R_xC',
  'seqR_xC',
  'uR;size=C;',
  'uR count=C;',
  'R#C',
  'seqR_C',
  'ACGT(C)',
])('reads named as %s keep their counts', async (scheme) => {
  const counts = [500, 40, 3, 1, 1];
  const names = counts.map((count, read) => scheme.replace('R', read + 1).replace(/C(?!G)/, count));
  expect(await countsIn(names)).toEqual(counts);
});

test.each([
  [['read_1', 'read_2', 'read_3']],
  [['SRR1.1 1', 'SRR1.2 2', 'SRR1.3 3']],
  [['a 22', 'b 22', 'c 22']],
  [['HWI:1:7:512:881', 'HWI:1:7:512:104', 'HWI:1:7:513:733']],
  [['hsa-mir-21', 'hsa-mir-16', 'hsa-mir-7']],
])('the numbers in %j are no counts', async (names) => expect(await countsIn(names)).toEqual([1, 1, 1]));

test('a reference that is narrowed to a species is that of a file with no others', async () => {
  const entries = [
    'cel-let-7',
    'hsa-mir-1 one',
    'ath-MIR156a',
    'tRNA-Ala-1',
    'Mmu-Mir-1',
    'hsa-let-7a',
    'hsv1-mir-H1',
  ].map((name, entry) => `>${name}\n${MIRNAS[entry]}NN${MIRNAS[entry + 10].slice(entry)}\n`);
  const [all, own] = [entries, [entries[1], entries[3], entries[5]]].map((kept) => scratchFile(kept.join(''), 'a.fa'));
  const notes = [];
  const narrowed = (species) => packGenome([all], true, { species, note: (message) => notes.push(message) });
  expect(await narrowed(['HSA'])).toEqual(await packGenome([own], true));
  expect(await narrowed(['xyz'])).toEqual(await packGenome([all], true));
  expect(notes).toEqual([expect.stringContaining('keeps 3 of the 7'), expect.stringMatching(/^warning: .*xyz/)]);
});

test('the filter before a search lets every read with two mismatches through, and few others', async () => {
  const random = new Random(5);
  const reference = randomBases(random, 20_000);
  const filter = StartFilter.of(await packGenome([scratchFile(`>a\n${reference}\n`)]), true);
  const passes = (bases) => {
    const isRuledOut = Uint8Array.of(9);
    filter.judge({ bytes: Buffer.from(bases), basesStart: () => 0, length: () => bases.length }, 0, 1, isRuledOut);
    return isRuledOut[0] === 0;
  };
  const damaged = Array.from({ length: 2000 }, (_, read) => {
    const start = [0, reference.length - 18][read >> 1] ?? random.below(reference.length - 18);
    const bases = [...reference.slice(start, start + 18)];
    for (const at of [random.below(18), random.below(18)]) bases[at] = 'ACGTN'[random.below(5)];
    return (read % 2 ? bases.reverse().map((base) => 'TGCAN'['ACGTN'.indexOf(base)]) : bases).join('');
  });
  expect(damaged.filter((bases) => !passes(bases))).toEqual([]);
  expect(damaged.filter(() => passes(randomBases(random, 22))).length).toBeLessThan(60);
});
