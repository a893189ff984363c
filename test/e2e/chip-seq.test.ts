import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { Random } from '../../stages/simulation/random.js';
import { bigWigRows, genomeCoverage, pairCoverage, PYTHON } from '../support/bigwig.js';
import { linesOf, needs, PROJECT, rowsOf, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { gerald } from '../support/gerald.js';
import { markedBySamtools, samRows } from '../support/samtools.js';

for (const [kind, length, ...options] of [
  ['single reads', 240],
  ['pairs that run into the adaptor', 90, '--paired', '--cycles', '100'],
]) {
  needs(
    'macs2',
    'samtools',
    'bedtools',
    PYTHON,
  )(`${kind} give the planted peaks, length and coverage`, () => {
    const folder = join(scratchFolder(), 'chip');
    const library = ['--genome-size', '200000', '--clusters', '8000', '--fragment-length', `${length}`];
    gerald(PROJECT, 'simulate', folder, '--chip-seq', ...library, ...options);
    const rules = `RULES=${join(PROJECT, 'examples/macs-rules.mjs')}`;
    const { stderr } = gerald(folder, 'run', 'config.txt', rules, 'BIGWIG_SCALE=none');
    expect(stderr).not.toContain('warning');
    const results = join(folder, 'results');
    const [columns, values] = rowsOf(results, 'chipseq/quality.tsv');
    const figures = Object.fromEntries(columns.map((column, index) => [column, values[index]]));
    expect(Math.abs(figures.fragment_length - length)).toBeLessThanOrEqual(10);
    // As spp 1.16 finds them in the same reads.
    if (options.length === 0)
      expect([+figures.NSC, +figures.RSC]).toEqual([expect.closeTo(1.111, 2), expect.closeTo(5.7, 0)]);

    const bam = join(results, 'bam/ctcf.bam');
    const duplicates = (rows) => rows.filter((row) => row[1] & 1024).length;
    expect(duplicates(samRows(bam))).toBeGreaterThan(300);
    expect(duplicates(samRows(bam))).toBe(duplicates(markedBySamtools(bam)));
    expect(bigWigRows(join(results, 'bigwig/ctcf.bw'))).toEqual(
      options.length > 0 ? pairCoverage(bam) : genomeCoverage(bam, ['-F', 'DUP'], ['-fs', figures.fragment_length]),
    );

    // By the rule, and straight from the BAM files.
    const format = ['-f', options.length > 0 ? 'BAMPE' : 'BAM', '--nomodel', '--extsize', figures.fragment_length];
    const words = ['callpeak', '-t', bam, '-c', 'bam/input.bam', '-g', '2e5', ...format];
    runProgram('macs2', words, { cwd: results });
    const sites = rowsOf(folder, 'truth/sites.bed');
    for (const name of ['peaks/ctcf_peaks.narrowPeak', 'NA_peaks.narrowPeak']) {
      const holds = ([chromosome, start, end], site) => chromosome === site[0] && +start < site[1] && +end > site[1];
      expect(rowsOf(results, name).map((peak) => sites.findIndex((site) => holds(peak, site)))).toEqual([
        ...sites.keys(),
      ]);
    }
    for (const text of ['Strand cross-correlation', 'id="fragment-coverage"', 'id="coverage"'])
      expect(textOf(results, 'report.html')).toContain(text);
  });
}

test("a lane's tracks end with their chromosome, and name the limit that takes a read", () => {
  const random = new Random(2);
  const genome = Array.from({ length: 1200 }, () => 'ACGT'[random.below(4)]).join('');
  const withInsertion = `${genome.slice(1160, 1180)}${genome[1180] === 'A' ? 'C' : 'A'}${genome.slice(1180)}`;
  const reads = [genome.slice(0, 120), genome.slice(980, 1020), withInsertion, 'A'.repeat(40)];
  const folder = scratchFolder({
    'genome.fa': `>chr1 the first\n${genome}\n`,
    'reads.fa': reads.map((bases, read) => `>r${read}\n${bases}\n`).join(''),
    'config.txt': 'READS reads.fa\nANALYSIS chipseq\nREFERENCES genome.fa\nGEM_MAX_INDELS 1\nOUT_DIR out\n',
  });
  expect(gerald(folder, 'run', 'config.txt').stderr).toMatch(/1 of 4 reads \(25%\) are left out .* MIN_COMPLEXITY/);
  const hits = 'out/mapping/s_1_against_genome_unambiguous.txt';
  const command = ['tracks', '--input', hits, '--reference', 'genome.fa', '--output'];
  expect(gerald(folder, ...command, 'short').stderr).toContain('1 of 3 reads (33%) are left out as too long');
  gerald(folder, ...command, 'own', '--max_length', '150');
  for (const prefix of ['out/tracks/s_1_against_genome', 'own']) {
    expect(linesOf(folder, `${prefix}.wig`).slice(1)).toEqual([
      'variableStep chrom=chr1 span=1000',
      '1\t2',
      'variableStep chrom=chr1 span=200',
      '1001\t2',
    ]);
    expect(rowsOf(folder, `${prefix}.bed`).at(-1).slice(1, 3)).toEqual(['1160', '1200']);
  }
});
