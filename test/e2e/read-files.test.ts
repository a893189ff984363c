import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { fastqOf, linesOf, rowsOf, textOf } from '../support/environment.js';
import { analysed, CALLS, gerald, simulatedRun, withoutReports } from '../support/gerald.js';

// These builds have a few reads each, too few to report on.
withoutReports();

test('each layout that is written can be read back as a lane file', () => {
  const run = simulatedRun('--lanes', '1');
  const layouts = [
    ['fastq', 'symbolic'],
    ['fastq', 'numeric'],
    ['scarf', 'symbolic'],
    ['scarf', 'numeric'],
    ['fasta', 'symbolic'],
  ];
  const exported = layouts.map(([format, qualities]) => {
    gerald(
      run,
      'run',
      'config.txt',
      'OUT_DIR=out',
      'ANALYSIS=sequence',
      'QF_PARAMS=1',
      `SEQUENCE_FORMAT=${format}`,
      `QUALITY_FORMAT=${qualities}`,
    );
    return textOf(run, 'out/s_1_sequence.txt');
  });
  expect(new Set(exported).size).toBe(5);
  const { out, stderr } = analysed(
    ['EXPT_DIR in', 'ANALYSIS sequence'],
    Object.fromEntries(exported.map((text, index) => [`in/s_${index + 1}_sequence.txt`, text])),
  );
  for (const lane of [1, 2, 3, 4]) expect(textOf(out, `s_${lane}_sequence.txt`)).toBe(exported[0]);
  expect(fastqOf(out, 's_5_sequence.txt')).toEqual(
    fastqOf(out, 's_1_sequence.txt').map((read) => ({ ...read, qualities: 'h'.repeat(36) })),
  );
  expect(stderr).toContain('lanes 1, 2, 3, 4, 5: the input has no signal to filter on');
});

test('pairs are the same from seq files, qseq files and READS', () => {
  const [seq, qseq] = ['seq', 'qseq'].map((format) =>
    simulatedRun('--lanes', '1', '--paired', '--format', format, '--tiles', '1'),
  );
  for (const run of [seq, qseq])
    gerald(run, 'run', 'config.txt', 'OUT_DIR=out', 'ANALYSIS=sequence_pair', 'USE_BASES=nY*', 'QF_PARAMS=1');
  const truth = rowsOf(qseq, 'truth/s_1_0001_truth.txt');
  const files = [1, 2].map((read) => join(qseq, CALLS, `s_1_${read}_0001_qseq.txt`));
  const { out } = analysed([
    `3:READS ${files[0]}`,
    `3:READS2 ${files[1]}`,
    'ANALYSIS sequence_pair',
    'USE_BASES nY35',
    'QF_PARAMS 1',
  ]);
  for (const read of [1, 2]) {
    const reads = fastqOf(qseq, `out/s_1_${read}_sequence.txt`);
    expect(reads.filter(({ bases }, index) => bases === truth[index][4 + 3 * read].slice(1)).length).toBeGreaterThan(
      75,
    );
    expect(fastqOf(out, `s_3_${read}_sequence.txt`)).toEqual(reads);
    const halves = rowsOf(seq, CALLS, 's_1_0001_seq.txt').map((row) =>
      row[4].slice(36 * read - 35, 36 * read).replaceAll('.', 'N'),
    );
    expect(fastqOf(seq, `out/s_1_${read}_sequence.txt`).map(({ bases }) => bases)).toEqual(halves);
  }
});

test('read files may mix lengths, formats and scales, and their names give place and flag', () => {
  const files = {
    'a b.fq': '@M:7:FC:1:5:100:9 1:N:0:AC\nACGTAC\n+\n!!5III\n@M:7:FC:1:5:20:9 1:Y:0:AC\nGGGG\n+\nIIII\n',
    'c.txt': 'M_1_1_6_300_7:TT.AA:hhBhh\n',
  };
  const { out } = analysed(
    [
      '12:READS "a b.fq" c.txt',
      'ANALYSIS sequence',
      'USE_BASES nY*n',
      'SEQUENCE_FORMAT scarf',
      '2:QF_PARAMS TILE==6 or X_COORD<50',
    ],
    files,
  );
  expect(linesOf(out, 's_1_sequence.txt')).toEqual(['M:7:FC:1:5:100:9 1:N:0:AC:CGTA:!5II', 'M_1_1_6_300_7:TNA:I#I']);
  expect(gerald(out, 'make', '1:READS=a b.fq', 's_1').ran).toEqual(['intermediate/s_1_scale.json', 's_1_sequence.txt']);
  expect(linesOf(out, 's_2_sequence.txt')).toEqual(['M:7:FC:1:5:20:9 1:Y:0:AC:GG:II', 'M_1_1_6_300_7:TNA:I#I']);
});

test('without _qhg.txt, the filter works from the signal and the coordinates', () => {
  const run = simulatedRun('--lanes', '1', '--tiles', '1');
  rmSync(join(run, CALLS, 's_1_0001_qhg.txt'));
  gerald(
    run,
    'run',
    'config.txt',
    'OUT_DIR=out',
    'QF_PARAMS=FAILED_CHASTITY<=1 && NEIGHBOUR>90',
    'PURE_BASES=25',
    'CHASTITY_THRESHOLD=0.7',
  );
  const rows = rowsOf(run, CALLS, 's_1_0001_sig2.txt');
  const expected = rows.map((row) => {
    const ranked = row.slice(4, 29).map((field) =>
      field
        .trim()
        .split(/ +/)
        .map(Number)
        .sort((a, b) => b - a),
    );
    const isAlone = rows.every((other) => other === row || Math.hypot(other[2] - row[2], other[3] - row[3]) > 90);
    return isAlone && ranked.filter(([a, b]) => !(a / (a + b) >= 0.7)).length <= 1 ? 'Y' : 'N';
  });
  expect(new Set(expected).size).toBe(2);
  expect(linesOf(run, 'out/s_1_0001_filt.txt')).toEqual(expected);
});
