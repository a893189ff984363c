import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { bowtieHits, elandColumns } from '../support/bowtie.js';
import { DATA, fastqOf, linesOf, needs, rowsOf, textOf } from '../support/environment.js';
import { analyse, analysed } from '../support/gerald.js';
import { tally } from '../support/sequences.js';

const YEAST = join(DATA, 'genomes/yeast_R64-1-1.fa.gz');
const rowsIn = (folder, pattern) =>
  readdirSync(join(DATA, folder))
    .filter((name) => pattern.test(name))
    .sort()
    .flatMap((name) => rowsOf(DATA, folder, name));

needs('shared', 'bowtie')(
  'ELAND on real yeast reads gives the known counts, and equals bowtie -v2 -a read by read',
  () => {
    const { out } = analysed([`EXPT_DIR ${DATA}/yeast`, `ELAND_GENOME ${YEAST}`, 'ANALYSIS eland', 'USE_BASES Y32']);
    const all = rowsOf(out, 's_1_eland_result.txt');
    const called = all.filter(([, bases]) => !bases.includes('N'));
    expect([all.length, called.length]).toEqual([24_999, 24_925]);
    expect(tally(called.map((row) => row[2]))).toEqual({
      U0: 17_032,
      U1: 2556,
      U2: 430,
      R0: 3148,
      R1: 388,
      R2: 66,
      NM: 1305,
    });

    const hits = bowtieHits(
      textOf(YEAST),
      called.map((row) => row[1]),
    );
    const expected = hits.map((ofRead) => elandColumns(ofRead, (entry) => `yeast_R64-1-1.fa/${entry}`).join());
    expect(called.map((row) => row.slice(2, 9).join())).toEqual(expected);

    const cut = ({ name, bases, qualities }) => [name, bases.slice(0, 32), qualities.slice(0, 32)].join();
    expect(fastqOf(out, 's_1_sequence.txt').map((read) => Object.values(read).join())).toEqual(
      fastqOf(DATA, 'yeast/s_1_sequence.txt.gz').map(cut),
    );
  },
);

needs('shared')("the vendor's chrM hits and QC verdicts are reproduced", () => {
  const vendor = rowsOf(DATA, 'vendor-outputs/s_1_results_head.txt');
  const { out } = analysed(['READS reads.fa', 'ELAND_GENOME chrM.fa', 'ANALYSIS eland'], {
    'reads.fa': vendor.map(([name, bases]) => `${name}\n${bases}\n`).join(''),
    'chrM.fa': textOf(DATA, 'genomes/hg18_chrM.fa'),
  });
  const ours = rowsOf(out, 's_1_eland_result.txt');
  // The counts in columns 4 to 6 are over the whole human genome.
  const compared = (rows, isChosen) =>
    rows.filter((_, index) => isChosen(vendor[index])).map((row) => row.toSpliced(3, 3));
  for (const [isChosen, count] of [
    [(row) => row[6] === 'chrM.fa', 134],
    [(row) => row[2] === 'QC', 11],
  ]) {
    expect(compared(vendor, isChosen)).toHaveLength(count);
    expect(compared(ours, isChosen)).toEqual(compared(vendor, isChosen));
  }
  expect(tally(ours.map((row) => row[2])).QC).toBe(11);
});

needs('shared')('phix-tiles export as the reads that srf2fastq gives for the same clusters', () => {
  const { out } = analysed([
    `EXPT_DIR ${DATA}/phix-tiles`,
    'ANALYSIS sequence_pair',
    'RUN_NAME test_run',
    'EXPORT fastq',
    'QF_PARAMS (1==1)',
  ]);
  const archive = fastqOf(DATA, 'srf/slx.fastq');
  expect(archive).toHaveLength(20);
  for (const read of [1, 2]) {
    const half = (text) => text.slice(37 * (read - 1), 37 * read);
    const expected = archive.map(({ name, bases, qualities }) => ({
      name: `${name}/${read}`,
      bases: half(bases),
      qualities: half(qualities),
    }));
    expect(fastqOf(out, `s_4_${read}.fastq.gz`)).toEqual(expected);
  }
});

needs('shared')('phix-tiles are filtered on their signal, and keep their Solexa scores', () => {
  const filter = 'QF_PARAMS CHASTITY>=0.8 && PURITY>0.66';
  const { out } = analysed([
    `EXPT_DIR ${DATA}/phix-tiles`,
    'ANALYSIS sequence',
    'USE_BASES nY30',
    filter,
    'SEQUENCE_FORMAT --scarf',
    'QUALITY_FORMAT --numeric',
  ]);
  const [calls, scores, signal] = [/seq/, /prb/, /sig2/].map((kind) => rowsIn('phix-tiles', kind));
  const numbers = (field) =>
    field
      .trim()
      .split(/ +/)
      .map(Number)
      .sort((a, b) => b - a);
  const expected = calls.flatMap((row, cluster) => {
    const passes = signal[cluster]
      .slice(4, 16)
      .map(numbers)
      .every(([a, b, c, d]) => a / (a + b) >= 0.8 && a / (a + b + c + d) > 0.66);
    const qualities = scores[cluster].slice(1, 31).map((field) => numbers(field)[0]);
    return passes ? [['unknown', ...row.slice(0, 4), row[4].slice(1, 31), qualities.join(' ')].join(':')] : [];
  });
  expect(expected.length > 0 && expected.length < 20).toBe(true);
  expect(linesOf(out, 's_4_sequence.txt')).toEqual(expected);
});

needs('shared')('51 of the old calls pass, by their _qhg.txt', () => {
  const { out } = analysed([`EXPT_DIR ${DATA}/old-calls`, 'ANALYSIS sequence', 'SEQUENCE_FORMAT --fasta']);
  const measures = rowsIn('old-calls', /qhg/);
  const passing = rowsIn('old-calls', /seq/).filter((_, cluster) => Number(measures[cluster][5]) >= 0.6);
  expect(passing).toHaveLength(51);
  expect(linesOf(out, 's_3_sequence.txt')).toEqual(
    passing.flatMap((row) => [`>unknown:${row.slice(0, 4).join(':')}`, row[4]]),
  );
});

needs('shared')('paired qseq comes out empty by default, and whole without a filter', () => {
  const config = [`EXPT_DIR ${DATA}/paired-qseq`, 'ANALYSIS sequence_pair'];
  const filtered = analysed(config);
  expect([textOf(filtered.out, 's_1_1_sequence.txt'), textOf(filtered.out, 's_1_2_sequence.txt')]).toEqual(['', '']);
  expect(filtered.stderr).toContain('none of the 60 clusters passed');

  const { out } = analysed([...config, "QF_PARAMS '(1==1)'", 'USE_BASES Y*,nY*n']);
  for (const [read, from, to] of [
    [1, 0, 76],
    [2, 1, 75],
  ]) {
    const expected = rowsIn('paired-qseq', new RegExp(`s_1_${read}_.*qseq`)).map((row) => ({
      name: `SL-XBA_0001:${row.slice(2, 6).join(':')}#0/${read}`,
      bases: row[8].slice(from, to).replaceAll('.', 'N'),
      qualities: row[9].slice(from, to),
    }));
    expect(expected).toHaveLength(60);
    expect(fastqOf(out, `s_1_${read}_sequence.txt`)).toEqual(expected);
  }
});

needs('shared')("qseq without signal goes by the vendor's flag, and refuses a filter that needs the signal", () => {
  const files = { 'in/s_1_1_0001_qseq.txt': textOf(DATA, 'vendor-outputs/s_1_1_0001_qseq.txt') };
  const rows = rowsOf(DATA, 'vendor-outputs/s_1_1_0001_qseq.txt');
  const passed = rows.filter((row) => row[10] === '1').map((row) => row[8].replaceAll('.', 'N'));
  expect(passed.length > 0 && passed.length < rows.length).toBe(true);
  expect(
    fastqOf(analysed(['EXPT_DIR in', 'ANALYSIS sequence'], files).out, 's_1_sequence.txt').map(({ bases }) => bases),
  ).toEqual(passed);
  const refused = analyse(['EXPT_DIR in', 'ANALYSIS sequence', 'QF_PARAMS CHASTITY>0.7'], files);
  expect([refused.status, refused.stderr]).toEqual([
    2,
    expect.stringContaining('config.txt:3: error: QF_PARAMS uses CHASTITY, which needs the signal'),
  ]);
});

needs('shared')("each quality scale is detected, and converts to each other as Biopython's files have it", () => {
  const scales = { sanger: 'phred33', solexa: 'solexa', illumina: 'phred64' };
  const file = (from, kind) => join(DATA, `fastq-scales/${from}_full_range_${kind}.fastq`);
  for (const from of Object.keys(scales)) {
    const lanes = Object.values(scales).map((scale, index) => `${index + 1}:OUTPUT_QUALITY_SCALE ${scale}`);
    const { out } = analysed([`1234:READS ${file(from, `original_${from}`)}`, 'ANALYSIS sequence', ...lanes]);
    [...Object.keys(scales), from].forEach((to, index) => {
      expect(fastqOf(file(from, `as_${to}`))).toHaveLength(2);
      expect(fastqOf(out, `s_${index + 1}_sequence.txt`)).toEqual(fastqOf(file(from, `as_${to}`)));
    });
  }
});
