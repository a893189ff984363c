// Coverage as pyBigWig reads it and as bedtools counts it. A row is a chromosome, a start, an end and a value.
import { expect } from '@jest/globals';
import { runProgram, scratchFile } from './environment.js';
import { samRows } from './samtools.js';

/** The one that Debian's packages install for. */
export const PYTHON = '/usr/bin/python3';

export function bigWigRows(path) {
  const script = `import sys, json, pyBigWig; b = pyBigWig.open(sys.argv[1])
print(json.dumps([[name, *row] for name in b.chroms() for row in b.intervals(name)]))`;
  return JSON.parse(runProgram(PYTHON, ['-c', script, path]));
}

/** Of the reads with a mapping quality of 10 or more, in the order of the header's chromosomes. */
export function genomeCoverage(bam, filter, extension) {
  runProgram('samtools', ['view', '-u', '-q', '10', ...filter, '-o', `${bam}.kept`, bam]);
  return coverageOf(bam, ['-ibam', `${bam}.kept`, ...extension]);
}

/** The same for pairs. `genomecov -pc` drops those whose reverse read starts first, so it is given their spans. */
export function pairCoverage(bam) {
  const forward = samRows(bam, '-q', '10', '-f', 'PROPER_PAIR', '-F', 'DUP,REVERSE');
  const spans = forward.map((row) => `${row[2]}\t${row[3] - 1}\t${row[3] - 1 + Number(row[8])}\n`);
  const sizes = runProgram('samtools', ['idxstats', bam]).replace(/^\*.*\n/m, '');
  return coverageOf(bam, ['-i', scratchFile(spans.join('')), '-g', scratchFile(sizes)]);
}

function coverageOf(bam, words) {
  const names = runProgram('samtools', ['view', '-H', bam]).match(/(?<=\tSN:)\S+/g);
  const rows = runProgram('bedtools', ['genomecov', '-bga', ...words])
    .match(/.+/g)
    .map((line) => line.split('\t').map((field, column) => (column > 0 ? Number(field) : field)));
  expect(rows.length).toBeGreaterThan(1000);
  return rows.sort((a, b) => names.indexOf(a[0]) - names.indexOf(b[0]));
}
