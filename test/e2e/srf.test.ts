import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from '@jest/globals';
import { DATA, fastqOf, needs, rowsOf, runProgram, scratchFile, textOf } from '../support/environment.js';
import { analyse, analysed, CALLS, gerald, simulatedRun, withoutReports } from '../support/gerald.js';

// Each test builds several times to compare archives, which the reports do not change.
withoutReports();

const VENDORS = join(DATA, 'srf/both.srf');
const EXPORTED = ['EXPORT fastq', 'SRF_ARCHIVE_REQUIRED yes'];

function peerReads(archive, ...flags) {
  const reads = fastqOf(scratchFile(runProgram('srf2fastq', [...flags, archive])));
  expect(reads.length).toBeGreaterThan(0);
  return reads;
}

/** srf2fastq takes a negative Solexa score for 0, which is Phred 3. */
const atLeast3 = (reads) => reads.map((read) => ({ ...read, qualities: read.qualities.replace(/[!"#]/g, '$') }));

needs('shared', 'srf2fastq')("the vendor's archive reads as srf2fastq reads it, flags included", () => {
  const all = analysed([`READS ${VENDORS}`, 'ANALYSIS sequence', 'EXPORT fastq', 'QF_PARAMS (1==1)']);
  expect(all.stderr).toContain('the qualities are Solexa+64');
  expect(atLeast3(fastqOf(all.out, 's_1.fastq.gz'))).toEqual(peerReads(VENDORS));
  const passing = analysed(['READS a.SRF.gz', 'ANALYSIS sequence', 'EXPORT fastq'], {
    'a.SRF.gz': gzipSync(readFileSync(VENDORS)),
  });
  expect(atLeast3(fastqOf(passing.out, 's_1.fastq.gz'))).toEqual(peerReads(VENDORS, '-C'));
  expect(peerReads(VENDORS, '-C')).toHaveLength(18);
});

needs('shared', 'srf_index_hash')('an index is passed over, and a cut archive is refused', () => {
  const indexed = scratchFile(readFileSync(VENDORS), 'a.srf');
  runProgram('srf_index_hash', [indexed]);
  const joined = Buffer.concat([readFileSync(indexed), readFileSync(VENDORS)]);
  const { out } = analysed(['READS a.srf', 'ANALYSIS sequence', 'QF_PARAMS (1==1)'], { 'a.srf': joined });
  expect(fastqOf(out, 's_1_sequence.txt')).toHaveLength(40);
  const cut = analyse(['READS a.srf', 'ANALYSIS sequence'], { 'a.srf': readFileSync(VENDORS).subarray(0, -8) });
  expect(cut.stderr).toContain('a.srf: the archive is cut off after 20 reads');
});

needs(
  'shared',
  'srf2fastq',
  'srf_dump_all',
)("our archive of the same clusters holds the vendor's calls and all four scores", () => {
  const { out } = analysed([
    `EXPT_DIR ${DATA}/phix-tiles`,
    'ANALYSIS sequence',
    'USE_BASES Y20',
    'RUN_NAME test_run',
    ...EXPORTED,
  ]);
  const ours = join(out, 's_4_traces.srf');
  expect(peerReads(ours)).toEqual(peerReads(VENDORS));
  const scores = (archive) => runProgram('srf_dump_all', ['-c', 'seq,prb', '-t', 'solexa', archive]);
  expect(scores(ours).length).toBeGreaterThan(20 * 74 * 8);
  expect(scores(ours)).toBe(scores(VENDORS));
});

for (const format of ['seq', 'qseq']) {
  needs('srf2fastq')(`pairs from ${format} files come back from the archive, through srf2fastq and as READS`, () => {
    const run = simulatedRun('--lanes', '1', '--paired', '--format', format);
    const { out } = analysed([`EXPT_DIR ${run}/${CALLS}`, 'ANALYSIS sequence_pair', ...EXPORTED]);
    const archive = join(out, 's_1_traces.srf');
    const mates = (folder) => [1, 2].map((read) => fastqOf(folder, `s_1_${read}.fastq.gz`));
    const [first, second] = mates(out);
    expect(first.length).toBeLessThan(200);
    expect(peerReads(archive)).toHaveLength(200);
    expect(atLeast3(peerReads(archive, '-C', '-S', '-a'))).toEqual(
      atLeast3(first.flatMap((read, index) => [read, second[index]])),
    );
    expect(mates(analysed([`READS ${archive}`, 'ANALYSIS sequence_pair', 'EXPORT fastq']).out)).toEqual([
      first,
      second,
    ]);
  });

  needs('srf2fastq')(`SRF_QCAL puts the recalibrated qualities of ${format} files beside the raw ones`, () => {
    const run = simulatedRun('--lanes', '1', '--paired', '--format', format);
    const table = (rows) => `#gerald-qtable 1\ncycle\traw\tbases\terrors\tcalibrated\n${rows.join('\n')}\n`;
    const { out } = analysed(
      [`EXPT_DIR ${run}/${CALLS}`, 'ANALYSIS sequence_pair', 'USE_BASES nY30,n3Y*n', ...EXPORTED],
      { one: table(['2\t30\t0\t0\t11', '31\t30\t0\t0\t12']), two: table(['1\t30\t0\t0\t23']) },
    );
    const archive = join(out, 's_1_traces.srf');
    const [raw, rawPassing] = [peerReads(archive), peerReads(archive, '-C')];
    expect(gerald(out, 'make', 'SRF_QCAL=yes').stderr).toContain('not recalibrated');
    expect(peerReads(archive, '-c')).toEqual(raw);

    gerald(out, 'make', 'SRF_QCAL=yes', 'QTABLE_PATH1=../one', 'QTABLE_PATH2=../two');
    expect(peerReads(archive)).toEqual(raw);
    const [first, second] = [1, 2].map((read) => atLeast3(fastqOf(out, `s_1_${read}.fastq.gz`)));
    expect([first, second].map((reads) => reads.find(({ bases }) => !bases.includes('N')).qualities)).toEqual([
      `${','.repeat(15)}${'-'.repeat(15)}`,
      '8'.repeat(32),
    ]);
    expect(atLeast3(peerReads(archive, '-c', '-C')).map(({ qualities }) => qualities)).toEqual(
      atLeast3(rawPassing).map(
        ({ qualities }, read) =>
          qualities[0] + first[read].qualities + qualities.slice(31, 39) + second[read].qualities + qualities[71],
      ),
    );
    const again = analysed([`READS ${archive}`, 'ANALYSIS sequence', 'EXPORT fastq']);
    expect(atLeast3(fastqOf(again.out, 's_1.fastq.gz'))).toEqual(atLeast3(rawPassing));
  });
}

needs('srf2fastq')('any names and lengths survive', () => {
  const reads = '@a%d:1:2:3 x\nACGT\n+\n!5I~\n@b\nAN\n+\nI#\n@é:c:d:e\nA\n+\n5\n';
  const { out } = analysed(['READS r.fq', 'ANALYSIS sequence', ...EXPORTED], { 'r.fq': reads });
  expect(runProgram('srf2fastq', [join(out, 's_1_traces.srf')])).toBe(reads);
  const again = analysed([`READS ${out}/s_1_traces.srf`, 'ANALYSIS sequence', 'EXPORT fastq']);
  expect(textOf(again.out, 's_1.fastq.gz')).toBe(reads);
});

needs('srf2fastq')('names that a header spells out are those of srf2fastq', () => {
  const { out } = analysed(['READS r.fq', 'ANALYSIS sequence', ...EXPORTED], {
    'r.fq': `@${'p'.repeat(29)}:ABCDEFGH:I\nACGT\n+\n!5I5\n`,
  });
  const archive = readFileSync(join(out, 's_1_traces.srf'));
  archive.write('%3.12X:%5.12d_%.8o%4.16j%%%c%s', archive.indexOf('ppp'));
  const path = scratchFile(archive, 'a.srf');
  const again = analysed([`READS ${path}`, 'ANALYSIS sequence', 'EXPORT fastq']);
  expect(fastqOf(again.out, 's_1.fastq.gz')).toEqual(peerReads(path));
  expect(rowsOf(again.out, 's_1.fastq.gz')[0][0]).toMatch(/^@414:00579_104/);
});
