import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readMirnaAnnotation } from '../../../formats/miro/mirbase-gff.js';
import { cigarText, uidOf, variantText } from '../../../formats/miro/mirgff.js';
import { Expression } from '../../../stages/expression/count-reads.js';
import { variationOf } from '../../../stages/expression/isomirs.js';
import { WholeColumn, writeWholeCounts } from '../../../stages/expression/whole-counts.js';
import { Random } from '../../../stages/simulation/random.js';
import { readDamaged } from '../../support/damage.js';
import { linesOf, rowsOf, scratchFile, scratchFolder } from '../../support/environment.js';
import { fastaText, reverseComplement } from '../../support/sequences.js';

const LET_7 = 'TGAGGTAGTAGGTTGTATAGTT';
const HAIRPIN = `GCGGC${LET_7}CCGCAAAGAACTATACAATCTACTGTCTTTCC`;

test("a sequence's identifier is miRTop's", () => expect(uidOf(LET_7)).toBe('iso-22-XKVLRYVPQ'));

test.each([
  [LET_7, 0, 'NA', '22M'],
  [LET_7.slice(1, -2), 1, 'iso_5p:+1,iso_3p:-2', '19M'],
  [`C${LET_7}CC`, -1, 'iso_5p:-1,iso_3p:+2', '25M'],
  [`${LET_7}AA`, 0, 'iso_add3p:2', '22M'],
  [`${LET_7}AC`, 0, 'iso_add3p:2', '22M'],
  [`${LET_7}CT`, 0, 'iso_3p:+1,iso_add3p:1', '23M'],
  [`${LET_7.slice(0, -1)}A`, 0, 'iso_3p:-1,iso_add3p:1', '21M'],
  [`A${LET_7}`, -1, 'iso_add5p:1', '22M'],
  [LET_7.replace('TGAG', 'TGGG'), 0, 'iso_snv_seed', '2MA19M'],
  [LET_7.replace('AGTT', 'ACTT'), 0, 'iso_snv', '19MG2M'],
  ['TGAGGTACTCGGTAGTATAGTT', 0, 'iso_snv_central_offset,iso_snv_central,iso_snv_central_supp', '7MG1MA3MT8M'],
])('%s at %i is %s', (bases, offset, variant, cigar) => {
  const template = HAIRPIN.substr(5 + offset, bases.length);
  const variation = variationOf(bases, template, offset, LET_7.length);
  expect([variantText(variation), cigarText(variation, template)]).toEqual([variant, cigar]);
});

test('shared reads are dealt out whole, none is lost, and each row stays near its share', () => {
  const random = new Random(1);
  const column = new WholeColumn(6, true);
  const shares = new Float64Array(6);
  for (let read = 0; read < 5000; read++) {
    const rows = [0, 1, 2, 3, 4, 5].filter((row) => row === read % 6 || random.below(3) === 0);
    const count = 1 + random.below(2) * random.below(9);
    const parts = column.add(
      rows.map((row) => ({ row })),
      count,
    );
    expect(parts.reduce((a, b) => a + b)).toBe(count);
    for (const row of rows) shares[row] += count / rows.length;
  }
  expect(column.counts.every(Number.isInteger)).toBe(true);
  for (const [row, share] of shares.entries()) expect(Math.abs(column.counts[row] - share)).toBeLessThan(2);
});

const random = new Random(2);
const filler = (length) => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');
/** One copy of the hairpin is at 101, and the other on the reverse strand at 301. */
const GENOME = filler(100) + HAIRPIN + filler(200 - HAIRPIN.length) + reverseComplement(HAIRPIN) + filler(100);
const END = 300 + HAIRPIN.length;
const GFF = `##gff-version 3
# microRNAs:               miRBase v22
# genome-build-id:  GRCh38
chr1\t.\tmiRNA_primary_transcript\t101\t${100 + HAIRPIN.length}\t.\t+\t.\tID=MI1;Alias=MI1;Name=abc-let-7-1
chr1\t.\tmiRNA\t106\t127\t.\t+\t.\tID=MIMAT1;Alias=MIMAT1;Name=abc-let-7-5p;Derives_from=MI1
chr1\t.\tmiRNA_primary_transcript\t301\t${END}\t.\t-\t.\tID=MI2;Alias=MI2;Name=abc-let-7-2
chr1\t.\tmiRNA\t${END - 26}\t${END - 5}\t.\t-\t.\tID=MIMAT1_1;Alias=MIMAT1;Name=abc-let-7-5p;Derives_from=MI2
`;

function optionsFor(reference, hits, gff = GFF) {
  const notes = [];
  return {
    reference: { source: scratchFile(fastaText(reference), 'reference.fa') },
    samples: [{ name: 'a,b', hits: [scratchFile(hits.map((hit) => `${hit.join('\t')}\n`).join(''))] }],
    annotation: scratchFile(gff, 'abc.gff3'),
    countBy: 'auto',
    ambiguous: 'share',
    species: [],
    leastLocusReads: 5,
    note: (text) => notes.push(text),
    notes,
  };
}

test("miRBase's GFF3 places miRNAs on both strands, under either style of chromosome names", async () => {
  const folder = scratchFolder();
  const [counts, table, gff] = ['counts', 'table', 'gff'].map((name) => join(folder, name));
  const options = optionsFor({ 1: GENOME }, [
    ['1||Count=9', LET_7, '1', 2, 0, 'F', 106],
    ['1||Count=9', LET_7, '1', 2, 0, 'R', END - 26],
    ['2||Count=4', `${LET_7.slice(1)}A`, '1', 1, 1, 'R', END - 27],
    ['3||Count=2', LET_7.replace('GTAG', 'GNAG'), '1', 1, 1, 'F', 106],
  ]);
  await writeWholeCounts(options, { counts, isomirs: { table, gff } });
  expect(rowsOf(counts)[1]).toEqual(['abc-let-7-5p', '15']);
  expect(linesOf(gff)[3]).toBe('## COLDATA: a%2Cb');
  expect(
    rowsOf(gff)
      .slice(4)
      .map((row) => row.join(' ').replace(/Read=.*;Name/, 'Name')),
  ).toEqual([
    'abc-let-7-1 miRBasev22 ref_miRNA 6 27 . + . Name=abc-let-7-5p;Parent=abc-let-7-1;Variant=NA;Cigar=22M;Hits=2;Expression=11;Filter=PASS',
    'abc-let-7-2 miRBasev22 isomiR 7 27 . + . Name=abc-let-7-5p;Parent=abc-let-7-2;Variant=iso_5p:+1,iso_add3p:1;Cigar=21M;Hits=1;Expression=4;Filter=PASS',
  ]);
});

test('it places them on hairpins too', async () => {
  const options = optionsFor({ 'abc-let-7-2': HAIRPIN }, [['1||Count=9', LET_7, 'abc-let-7-2', 1, 0, 'F', 6]]);
  const { features, table } = await Expression.count(options);
  expect([features.list[0].places, table.columns[0][0]]).toMatchObject([[{ start: 5, end: 27 }], 9]);
});

test('a GFF3 of another genome is refused, or warned of', async () => {
  const moved = { chr1: filler(50) + GENOME };
  const options = optionsFor(moved, [['1||Count=9', LET_7, 'chr1', 1, 0, 'F', 156]]);
  await Expression.count(options);
  expect(options.notes).toEqual([expect.stringMatching(/^warning: only 0 of 9 .* build of the genome/)]);
  const mature = scratchFile(fastaText({ 'abc-let-7-5p': LET_7 }), 'mature.fa');
  await expect(Expression.count({ ...options, mature })).rejects.toThrow(
    /other bases at these places; is the reference GRCh38/,
  );
  await expect(Expression.count(optionsFor({ chr1: GENOME.slice(0, 320) }, []))).rejects.toThrow(
    /abc.gff3:7: .* past the end/,
  );
  const foreign = optionsFor({ contig: GENOME }, []);
  await Expression.count(foreign);
  expect(foreign.notes).toEqual([expect.stringMatching(/^warning: MIRNA_GFF is not used/)]);
});

test('a damaged GFF3 is read, or refused with a reason', () => {
  const folder = scratchFolder({ 'abc.gff3': GFF });
  const path = join(folder, 'abc.gff3');
  return readDamaged(path, folder, () => readMirnaAnnotation(path));
});
