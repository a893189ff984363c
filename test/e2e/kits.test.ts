import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { DATA, needs, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { analysed, gerald, tryGerald, withoutReports } from '../support/gerald.js';
import { fastqOfReads, library, madeUpMirnas, NEBNEXT, OTHER_ADAPTOR, TRUSEQ } from '../support/kit-reads.js';

const KITS = join(DATA, 'small-rna-kits');
const MIRNAS = madeUpMirnas(12);
const LOW_COMPLEXITY = 'GGCGGGGGCGGGGGCGGGGGGG';
// These tests are about counts; the guide and the tests of the report draw the figures.
withoutReports();
const NO_FIGURES = 'PLOT_MIRNAS 0';
const total = (numbers) => numbers.reduce((sum, number) => sum + Number(number), 0);
const fasta = (species, sequences) => sequences.map((bases, at) => `>${species}-miR-${at}\n${bases}\n`).join('');

function columnsOf(...path) {
  const [[, ...samples], ...rows] = rowsOf(...path);
  const column = (at) => Object.fromEntries(rows.map((row) => [row[0], Number(row[at + 1])]));
  return Object.fromEntries(samples.map((sample, at) => [sample, column(at)]));
}

// The figures are cutadapt's and bowtie's, with each library's own options.
for (const species of ['hsa', 'dme', 'mmu', 'bta']) {
  needs('shared')(`with miRBase and no kit named, the ${species} libraries give the counts of their README`, () => {
    const sets = textOf(KITS, 'README.md')
      .split('\n## ')
      .filter((part) => part.includes(`Species: ${species}`));
    const names = sets.map((part) => part.split('.')[0]);
    const folder = scratchFolder();
    gerald(folder, 'init', KITS, '--mirbase', join(DATA, 'mirbase'), '--species', species);
    const chosen = names.map((name) => `${name}:ANALYSIS=small_rna`);
    const { stderr } = gerald(folder, 'run', 'config.txt', 'ANALYSIS=none', ...chosen, 'PLOT_MIRNAS=0');
    expect(stderr).not.toMatch(/warning.*(KIT|ADAPTOR|layout|SPECIES)/);
    const table = columnsOf(folder, 'results/expression/hairpin/raw.tsv');
    expect(sets.length).toBeGreaterThan(0);
    sets.forEach((part, set) => {
      const ours = table[names[set]];
      const counted = Number(/counted ([\d,]+)/.exec(part)[1].replace(',', ''));
      expect(Math.abs(total(Object.values(ours)) / counted - 1)).toBeLessThan(0.02);
      const top = /Top 5: (.*)\./
        .exec(part)[1]
        .split(', ')
        .map((row) => row.split(' '));
      const difference = total(top.map(([name, reads]) => Math.abs(ours[name] - reads)));
      expect(difference / total(top.map(([, reads]) => reads))).toBeLessThan(0.04);
    });
  });
}

test('reads and molecules are counted for UMIs in each place, across the lanes of a sample', () => {
  const options = { cycles: 75, molecules: 300, mostCopies: 8, errorRate: 0 };
  const inName = library(`${'N'.repeat(8)}-${TRUSEQ}`, MIRNAS, options);
  const libraries = {
    after: library(`-AACTGTAGGCACCATCAAT${'N'.repeat(12)}${NEBNEXT}`, MIRNAS, options),
    ends: library(`NNNNN-NNNNN${OTHER_ADAPTOR}`, MIRNAS, options),
    named: inName.map((read, at) => ({
      ...read,
      bases: read.bases.slice(8),
      name: `r${at}_${read.bases.slice(0, 8)}`,
    })),
  };
  const { out } = analysed(
    ['1:READS a.fq', '2:READS b.fq', '3:READS ends.fq', '4:READS named.fq', '12:SAMPLE after', '3:SAMPLE ends'].concat(
      '4:SAMPLE named',
      '4:UMI name',
      'ANALYSIS small_rna',
      'REFERENCES mature.fa',
      NO_FIGURES,
    ),
    {
      'a.fq': fastqOfReads(libraries.after.filter((_, read) => read % 2 === 0)),
      'b.fq': fastqOfReads(libraries.after.filter((_, read) => read % 2 === 1)),
      'ends.fq': fastqOfReads(libraries.ends),
      'named.fq': fastqOfReads(libraries.named),
      'mature.fa': fasta('aaa', MIRNAS),
    },
  );
  const [raw, deduplicated] = ['raw', 'umi_counts'].map((name) => columnsOf(out, `expression/mature/${name}.tsv`));
  for (const [sample, reads] of Object.entries(libraries)) {
    const byMirna = MIRNAS.map((_, at) => reads.filter(({ mirna }) => mirna === at).map(({ molecule }) => molecule));
    expect(Object.values(raw[sample])).toEqual(byMirna.map((own) => own.length));
    expect(Object.values(deduplicated[sample])).toEqual(byMirna.map((own) => new Set(own).size));
  }
});

test('a filter that takes the reads of a miRNA says so, and so do species that share reads', () => {
  const reads = [
    [MIRNAS[0], 30],
    [MIRNAS[0].slice(0, 17), 10],
    [LOW_COMPLEXITY, 20],
    [MIRNAS[1], 50],
  ];
  const { out, stderr } = analysed(
    ['READS reads.fa', 'ANALYSIS small_rna', 'REFERENCES all.fa', 'MIN_LENGTH 18', NO_FIGURES],
    {
      'reads.fa': reads.map(([bases, count], read) => `>${read + 1}-${count}\n${bases}\n`).join(''),
      'all.fa': fasta('bbb', [MIRNAS[1]]) + fasta('aaa', [MIRNAS[0], MIRNAS[1], LOW_COMPLEXITY]),
    },
  );
  expect(rowsOf(out, 'expression/all/filtered.tsv').slice(1)).toEqual([
    ['aaa-miR-2', 's_1', 'MIN_COMPLEXITY', '20', '100'],
    ['aaa-miR-0', 's_1', 'MIN_LENGTH', '10', '25'],
  ]);
  expect(stderr).toContain('warning: MIN_COMPLEXITY removed 20 reads of aaa-miR-2 (100% of its 20)');
  expect(stderr).toContain('warning: MIN_LENGTH removed 10 reads of aaa-miR-0 (25% of its 40)');
  expect(stderr).toMatch(/warning: .*2 species.*write MIRNA_SPECIES aaa/);
});

test("gerald preprocess keeps MIRO's adaptor but names the kit, and --kit uses it", () => {
  const reads = library(`NNNN-NNNN${TRUSEQ}`, MIRNAS, { cycles: 75, errorRate: 0, molecules: 1000 });
  const folder = scratchFolder({ 'reads.fq': fastqOfReads(reads) });
  const preprocess = (...words) =>
    tryGerald(folder, ['preprocess', '--input', 'reads.fq', '--output', 'out.fa', ...words]);
  expect(preprocess().stderr).toMatch(/warning: .*TCGTATGCC.*write --kit nextflex3 instead/);
  for (const kit of ['auto', 'nextflex3']) {
    expect(preprocess('--kit', kit).stderr).not.toContain('warning');
    expect(new Set(textOf(folder, 'out.fa').match(/^[ACGT]+$/gm))).toEqual(new Set(reads.map(({ insert }) => insert)));
  }
});
