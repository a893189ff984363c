import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { needs, rowsOf, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { analysed, gerald } from '../support/gerald.js';
import { verdictsOf } from '../support/reports.js';
import { fastaText } from '../support/sequences.js';

const RUN = ['run', 'config.txt', 'OUT_DIR=out'];
const total = (numbers) => numbers.reduce((sum, number) => sum + Number(number), 0);
const sectionsOf = (out) => [...textOf(out, 'report.html').matchAll(/<section id="([^"]*)"/g)].map(([, id]) => id);

/** By the name in one column, the sums of the last four. */
function totalsBy(column, rows) {
  const totals = {};
  for (const row of rows.slice(1))
    totals[row[column]] = row.slice(-4).map((cell, sample) => Number(cell) + (totals[row[column]]?.[sample] ?? 0));
  return totals;
}

let built;
function study() {
  if (built) return built;
  const folder = scratchFolder();
  gerald(folder, 'simulate', '.', '--mirna-study', '--samples', '4', '--genes', '30', '--clusters', '3000');
  gerald(folder, ...RUN);
  const tables = join(folder, 'out/expression/hairpin');
  const counts = totalsBy(0, rowsOf(tables, 'counts.tsv'));
  const seen = Object.fromEntries(Object.entries(counts).filter(([, reads]) => total(reads) > 0));
  return (built = { folder, out: join(folder, 'out'), tables, counts, seen });
}

test('the counts and classes of a study are the simulated ones, and its tables agree with each other', () => {
  const { folder, tables, counts, seen } = study();
  const truth = totalsBy(0, rowsOf(folder, 'truth/reads.tsv'));
  const expectNear = (ours, reads) => expect(Math.abs(ours - reads)).toBeLessThanOrEqual(2 + 0.02 * reads);
  expect(Object.keys(counts)).toHaveLength(60);
  for (const [name, reads] of Object.entries(counts))
    reads.forEach((ours, sample) => expectNear(ours, truth[name][sample]));
  expect(totalsBy(0, rowsOf(tables, 'isomirs.tsv'))).toEqual(seen);

  const [headings, ...classes] = rowsOf(tables, 'classes.tsv');
  const [, ...samples] = rowsOf(tables, 'samples.tsv');
  expect(headings).toEqual(['Sample', 'miRNA', 'rRNA', 'tRNA', 'Other mapped', 'Unknown']);
  expect(samples.map(([name]) => name)).toEqual(rowsOf(tables, 'counts.tsv')[0].slice(1));
  for (const [sample, [name, ...cells]] of classes.entries()) {
    const counted = total(Object.values(counts).map((reads) => reads[sample]));
    expect(samples[sample]).toEqual([name, name.split('_')[0], 'TruSeq', '3000', `${total(cells)}`, `${counted}`]);
    expect(Number(cells[0])).toBe(counted);
    expectNear(cells[1], truth.rRNA[sample]);
    expectNear(cells[2], truth.tRNA[sample]);
  }
});

needs('mirtop')('mirtop reads the mirGFF3, and counts for each miRNA what we do', () => {
  const { tables, seen } = study();
  const folder = scratchFolder();
  runProgram('mirtop', ['counts', '--gff', join(tables, 'isomirs.gff3'), '-o', folder], { cwd: folder });
  expect(Object.keys(seen).length).toBeGreaterThan(30);
  expect(totalsBy(2, rowsOf(folder, 'isomirs.tsv'))).toEqual(seen);
});

test('the report leads with the libraries, and a new group recounts nothing', () => {
  const { folder, out } = study();
  expect(sectionsOf(out).slice(0, 4)).toEqual(['overview', 'libraries', 'comparison-1', 'expression-1']);
  const links = [...textOf(out, 'report.html').matchAll(/href="(expression[^"]*)"/g)].map(([, path]) => path);
  expect(links).toContain('expression/hairpin/pca.pdf');
  expect(links.filter((path) => !existsSync(join(out, path)))).toEqual([]);
  expect(gerald(folder, ...RUN, 'control_1:GROUP=<sham>').ran).toEqual([
    'expression/hairpin/pca.pdf',
    'expression/hairpin/samples.tsv',
    'gerald_mqc.json',
    'report.html',
  ]);
  expect(textOf(out, 'report.html')).toContain('&lt;sham&gt;</text>');
});

test('one sample with UMIs: molecules beside reads, classes in their order, thresholds, and no comparison', () => {
  const mirna = 'TGAGGTAGTAGGTTGTATAGTT';
  const inBoth = 'GCATTGGTGGTTCAGTGGTAGAATTCTCGC';
  const inSecond = 'CGCGACCTCAGATCAGACGTGGCGACCCGC';
  const read = (insert, umi) =>
    `@r\n${insert}AACTGTAGGCACCATCAAT${umi.repeat(4)}\n+\n${'I'.repeat(insert.length + 31)}\n`;
  const reads = [
    read(mirna, 'ACG').repeat(5),
    read(mirna, 'GTC').repeat(2),
    read(mirna.slice(0, -1), 'CAT'),
    read(inBoth, 'ACG').repeat(60),
    read(inSecond, 'ACG').repeat(32),
  ];
  const { out } = analysed(
    [
      '1:READS reads.fq',
      'ANALYSIS small_rna',
      'KIT qiaseq',
      'REFERENCES hairpin.fa',
      'MATURE_MIRNAS mature.fa',
      'RNA_CLASSES tRNA=b.fa other.fa',
    ],
    {
      'reads.fq': reads.join(''),
      'hairpin.fa': fastaText({ 'abc-let-7': `GCGGC${mirna}CCGCAAAGAACTATACAATCTACTGTCTTTCC` }),
      'mature.fa': fastaText({ 'abc-let-7-5p': mirna }),
      'b.fa': fastaText({ one: `AC${inBoth}CA`, holdsMirna: `AC${mirna}CA` }),
      'other.fa': fastaText({ one: inBoth + inSecond }),
    },
  );
  const secondRow = (name) => rowsOf(out, 'expression/hairpin', name)[1].join(' ');
  expect(['counts.tsv', 'umi_counts.tsv', 'classes.tsv'].map(secondRow)).toEqual([
    'abc-let-7-5p 8',
    'abc-let-7-5p 3',
    's_1 8 60 32 0 0',
  ]);
  expect(verdictsOf(out).lanes[0].reasons).toEqual(
    expect.arrayContaining(['Kept reads that are miRNA: 8.0%, below 10%', 'Reads of 20 to 25 bases: 8.0%, below 25%']),
  );
  expect(sectionsOf(out)).not.toContain('comparison-1');
  expect(readdirSync(join(out, 'expression/hairpin')).filter((name) => /pca|clustered|scatter/.test(name))).toEqual([]);
});
