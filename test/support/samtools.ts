import { join } from 'node:path';
import { expect } from '@jest/globals';
import { runProgram, scratchFolder } from './environment.js';

export function samRows(path, ...words) {
  return runProgram('samtools', ['view', path, ...words])
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
}

/** Holds a BAM file and its index against what samtools works out for itself. Gives its records. */
export function checkBam(bam, genomeText, regions) {
  const folder = scratchFolder({ 'genome.fa': genomeText });
  const samtools = (...words) => runProgram('samtools', words, { cwd: folder, stdio: 'pipe' });
  samtools('quickcheck', bam);
  const rows = samRows(bam);
  expect(rows.filter((row) => !(row[1] & 4)).length).toBeGreaterThan(0);

  // Sorted and indexed afresh, with NM and MD recomputed.
  samtools('sort', '-o', 'sorted.bam', bam);
  samtools('index', 'sorted.bam');
  const places = (records) => records.map((row) => `${row[2]} ${row[3]}`);
  expect(places(samRows(join(folder, 'sorted.bam')))).toEqual(places(rows));
  expect(samtools('idxstats', bam)).toBe(samtools('idxstats', 'sorted.bam'));
  for (const region of regions) {
    expect(samRows(bam, region).length).toBeGreaterThan(0);
    expect(samRows(bam, region).sort()).toEqual(samRows(join(folder, 'sorted.bam'), region).sort());
  }
  samtools('view', '-b', '-x', 'NM', '-x', 'MD', '-o', 'bare.bam', bam);
  const recomputed = samtools('calmd', 'bare.bam', 'genome.fa')
    .split('\n')
    .filter((line) => /^[^@]/.test(line));
  const tags = (row) => row.slice(11).sort().join();
  expect(recomputed.map((line) => tags(line.split('\t')))).toEqual(rows.map(tags));

  const counts = JSON.parse(samtools('flagstat', '-O', 'json', bam));
  const flagged = (flag) => rows.filter((row) => row[1] & flag && !(row[1] & 512)).length;
  expect(counts['QC-passed reads']).toMatchObject({
    total: rows.filter((row) => !(row[1] & 512)).length,
    read1: flagged(64),
    'properly paired': flagged(2),
  });
  if (rows[0][1] & 1) {
    samtools('sort', '-n', '-o', 'named.bam', bam);
    samtools('fixmate', 'named.bam', 'fixed.bam');
    const mates = (records) => records.map((row) => row.slice(0, 9).join()).sort();
    expect(mates(samRows(join(folder, 'fixed.bam')))).toEqual(mates(rows));
  }
  return rows;
}

/** The records of a BAM file, with the duplicate flags that samtools gives them in place of their own. */
export function markedBySamtools(bam) {
  const folder = scratchFolder();
  const samtools = (...words) => runProgram('samtools', words, { cwd: folder, stdio: 'pipe' });
  samtools('view', '-u', '--remove-flags', 'DUP', '-o', 'bare.bam', bam);
  samtools('sort', '-u', '-n', '-o', 'named.bam', 'bare.bam');
  samtools('fixmate', '-u', '-m', 'named.bam', 'fixed.bam');
  samtools('sort', '-u', '-o', 'sorted.bam', 'fixed.bam');
  samtools('markdup', '-u', 'sorted.bam', 'marked.bam');
  return samRows(join(folder, 'marked.bam'));
}
