import { createHash } from 'node:crypto';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from '@jest/globals';
import { demux, fastqIn } from '../support/demux.js';
import { DATA, fastqOf, needs, rowsOf, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { gerald } from '../support/gerald.js';

const real = needs('shared');

function unpacked(name) {
  const folder = scratchFolder();
  runProgram('tar', ['-xzf', join(DATA, 'later-runs/run-folders', `${name}.tar.gz`), '-C', folder]);
  return join(folder, name);
}

const md5 = (text) => createHash('md5').update(text).digest('hex');

function digests(folder, nameOf = (name) => name) {
  return Object.fromEntries(
    Object.entries(fastqIn(folder)).map(([name, text]) => [nameOf(name.replace(/\.gz$/, '')), md5(text)]),
  );
}

function expected(folder, name, nameOf = (name) => name) {
  const rows = rowsOf(folder, 'expected/digests.tsv').filter((row) => row[0] === name);
  expect(rows.length).toBeGreaterThan(0);
  return Object.fromEntries(rows.map((row) => [nameOf(row[1]), row[3]]));
}

const EXACT = ['--barcode-mismatches', '0'];
const CASES = {
  'miseq-bcl-locs': { default: [] },
  'hiseq-bcl-clocs': { default: [], 'mismatches-0': EXACT, 'with-failed-reads': ['--with-failed-reads'] },
  'hiseqx-bclgz-slocs': { 'with-failed-reads': ['--with-failed-reads'] },
  'nextseq-bgzf-repacked': { default: [] },
  'nextseq-bgzf-36-tiles': { default: [] },
  'novaseq-cbcl': { default: [], 'mismatches-0': EXACT },
  'novaseq-cbcl-two-surfaces': { default: [] },
};
for (const [run, cases] of Object.entries(CASES)) {
  real(`${run} gives its expected files`, async () => {
    const folder = unpacked(run);
    for (const [name, words] of Object.entries(cases)) {
      const { out, status } = await demux(join(folder, 'run'), ...words);
      expect([status, digests(out)]).toEqual([0, expected(folder, name)]);
    }
  });
}

for (const run of ['novaseq-cbcl', 'nextseq-bgzf-36-tiles']) {
  real(`a build of ${run} gives them too, and an empty file for a sample without reads`, () => {
    const folder = unpacked(run);
    gerald(folder, 'init', 'run');
    gerald(folder, 'run', 'config.txt', 'ANALYSIS=none', '-j1');
    const filled = Object.entries(digests(join(folder, 'results/fastq'))).filter(([, digest]) => digest !== md5(''));
    expect(Object.fromEntries(filled)).toEqual(expected(folder, 'default', basename));
  });
}

real('the MiSeq run gives what bcl2fastq wrote', async () => {
  const folder = unpacked('miseq-bcl-locs');
  const sheet = join(folder, 'sheets/no-match.csv');
  const { out, stderr } = await demux(
    join(folder, 'run'),
    '--sample-sheet',
    sheet,
    ...EXACT,
    '--create-fastq-for-index-reads',
  );
  const names = readdirSync(join(folder, 'upstream'));
  expect(names).toHaveLength(3);
  expect(fastqIn(out)).toEqual(Object.fromEntries(names.map((name) => [name, textOf(folder, 'upstream', name)])));
  expect(stderr).toMatch(/100.0% of the clusters match no sample/);
});

real(
  'the other dialects give the same reads, and colliding indexes are refused only at a chosen allowance',
  async () => {
    const hiseq = unpacked('hiseq-bcl-clocs');
    const novaseq = unpacked('novaseq-cbcl');
    const by = (folder, sheet, ...words) =>
      demux(join(folder, 'run'), '--sample-sheet', join(folder, 'sheets', sheet), ...words);
    expect(digests((await by(hiseq, 'casava18.csv')).out, basename)).toEqual(expected(hiseq, 'default', basename));
    expect(digests((await by(novaseq, 'v2.csv')).out)).toEqual(expected(novaseq, 'default', basename));
    expect(await by(hiseq, 'colliding.csv')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/lowered to 0/),
    });
    await expect(by(hiseq, 'colliding.csv', '--barcode-mismatches', '1')).rejects.toThrow(
      /colliding.csv:\d+: .* collide/,
    );
  },
);

real('a run in which nothing passes says so', async () => {
  const { out, stderr } = await demux(join(unpacked('hiseqx-bclgz-slocs'), 'run'));
  expect(fastqIn(out)).toEqual({});
  expect(stderr).toMatch(/warning: lane 1: no reads: 0 of 120 clusters passed/);
});

real('the Genome Analyzer run gives every cluster, by its config.xml', async () => {
  const folder = unpacked('ga2-bcl-pos-configxml');
  const split = await demux(join(folder, 'run'));
  const counts = ['TagA_S1', 'TagC_S2', 'TagG_S3', 'TagT_S4', 'Undetermined_S0'].map(
    (name) => fastqOf(split.out, `${name}_L008_R1_001.fastq.gz`).length,
  );
  expect(counts).toEqual([324, 189, 540, 725, 2]);

  writeFileSync(join(folder, 'run/SampleSheet.csv'), 'Sample_ID\nall\n');
  const { out } = await demux(join(folder, 'run'), '--with-failed-reads', '--create-fastq-for-index-reads');
  const parts = ['R1', 'I1', 'R2'].map((part) => fastqOf(out, `all_S1_L008_${part}_001.fastq.gz`));
  const found = parts[0].map(({ name }, at) => {
    const fields = name.split(/[: ]/);
    return [
      ...fields.slice(3, 7),
      fields[8] === 'N' ? '1' : '0',
      ...parts.flatMap((reads) => [reads[at].bases, reads[at].qualities]),
    ];
  });
  expect(found).toEqual(rowsOf(folder, 'expected/clusters.tsv').slice(1));
});
