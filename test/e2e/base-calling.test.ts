import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readMatrix, readPhasing } from '../../formats/instrument/calibration-files.js';
import { baseErrors } from '../support/call-scoring.js';
import { DATA, linesOf, needs, rowsOf, scratchFolder, textOf } from '../support/environment.js';
import { analyse, analysed, gerald, simulatedRun, snapshot } from '../support/gerald.js';

const numbersOf = (row, cycles) => row.slice(4, 4 + cycles).flatMap((field) => field.trim().split(/ +/).map(Number));
const agreement = (ours, theirs) =>
  ours.flatMap((bases, read) => [...bases].filter((base, cycle) => base === theirs[read][cycle])).length /
  ours.join('').length;
const intensities = (...words) => simulatedRun('--level', 'intensities', ...words);

needs('shared')(
  "with the vendor's matrix and phasing, read 1 of phix-tiles gives the vendor's signal and calls",
  () => {
    const rates = ['Phasing', 'Prephasing'].map(
      (name) => `${name} ${new RegExp(`<${name}>([\\d.]+)`).exec(textOf(DATA, 'phix-tiles/read1_phasing.xml'))[1]}`,
    );
    const { out } = analysed([
      `EXPT_DIR ${DATA}/phix-tiles`,
      'STAGE base_calling',
      `MATRIX ${DATA}/phix-tiles/read1_matrix.txt`,
      ...rates,
      'NEW_READ_CYCLE 38',
      'COMPRESSION none',
    ]);
    const [ours, vendor] = [out, join(DATA, 'phix-tiles')].map((folder) => {
      const rows = (kind) => [133, 134].flatMap((tile) => rowsOf(folder, `s_4_0${tile}_${kind}.txt`));
      return {
        signal: rows('sig2').flatMap((row) => numbersOf(row, 37)),
        calls: rows('seq').map((row) => row[4].slice(0, 37)),
      };
    });
    expect([ours.signal.length, vendor.signal.length]).toEqual([2960, 2960]);
    expect(
      Math.hypot(...ours.signal.map((value, index) => value - vendor.signal[index])) / Math.hypot(...vendor.signal),
    ).toBeLessThan(0.01);
    expect(agreement(ours.calls, vendor.calls)).toBeGreaterThanOrEqual(0.995);
  },
);

needs('shared')("with everything on auto, mammal-tile agrees with the vendor's calls", () => {
  const { out, stderr } = analysed([`EXPT_DIR ${DATA}/mammal-tile`, 'STAGE base_calling']);
  const [ours, vendor] = [out, join(DATA, 'mammal-tile')].map((folder) => rowsOf(folder, 's_1_0001_seq.txt'));
  expect(ours.map((row) => row.slice(0, 4))).toEqual(vendor.map((row) => row.slice(0, 4)));
  expect(
    agreement(
      ours.map((row) => row[4]),
      vendor.map((row) => row[4]),
    ),
  ).toBeGreaterThanOrEqual(0.97);
  expect(stderr).toContain('called by the classic method');
});

needs('shared')('both whole rta-tiles run from their CIF files, and come out balanced', () => {
  const { out } = analysed([`EXPT_DIR ${DATA}/rta-tiles`, 'ANALYSIS sequence']);
  const tiles = [1, 2].map((tile) => linesOf(out, `Bustard/s_1_000${tile}_seq.txt`));
  expect(tiles.map(({ length }) => length)).toEqual([153_010, 149_900]);
  const bases = tiles
    .flat()
    .map((line) => line.slice(-4))
    .join('');
  for (const base of 'ACGT') expect(bases.split(base).length / bases.length).toBeGreaterThan(0.15);
  expect(linesOf(out, 's_1_sequence.txt').length / 4).toBeGreaterThan(150_000);
});

needs('shared')('empty-tile is read with all 76 cycles, and judged to hold no sequence', () => {
  const { out } = analysed([`EXPT_DIR ${DATA}/real-signal/empty-tile`, 'ANALYSIS sequence']);
  const rows = rowsOf(out, 'Bustard/s_2_0001_seq.txt');
  expect([rows.length, rows[0][4].length]).toEqual([365, 76]);
  const { verdict, lanes } = JSON.parse(textOf(out, 'verdicts.json'));
  expect([verdict, lanes[0].reasons[0]]).toEqual(['poor', expect.stringMatching(/^No sequence in s_2_0001/)]);
});

test('where the classic method with the true parameters makes 2.4% errors, adaptive makes under 0.9%, with honest qualities', async () => {
  const run = intensities('--lanes', '1', '--tiles', '1', '--clusters', '20000', '--cycles', '50', '--noise', '1.155');
  writeFileSync(
    join(run, 'true.txt'),
    '> C\n> A\n> T\n> G\n0.95 0.85 0 0\n0.14 0.9 0 0\n0 0 1.15 0.75\n0 0 0.03 1.2\n',
  );
  const errors = (...words) => {
    gerald(run, 'run', 'config.txt', 'OUT_DIR=out', 'STAGE=base_calling', ...words);
    return baseErrors(join(run, 'out/s_1_1_0001_qseq.txt'), join(run, 'truth/s_1_0001_truth.txt'));
  };
  expect(errors('MATRIX=true.txt', 'PHASING=0.008', 'PREPHASING=0.004').rate).toBeCloseTo(0.024, 2.5);
  const { rate, qualities } = errors();
  expect(rate).toBeLessThan(0.009);
  for (const { stated, observed } of qualities) expect(Math.abs(stated - observed)).toBeLessThan(3);

  const [matrix, rates] = [
    await readMatrix(join(run, 'out/Matrix/s_02_matrix.txt')),
    await readPhasing(join(run, 'out/Phasing/s_01_phasing.xml')),
  ];
  expect([matrix[1][0] / matrix[0][0], matrix[3][2] / matrix[2][2]]).toEqual([
    expect.closeTo(0.85 / 0.9, 1),
    expect.closeTo(0.75 / 1.2, 1),
  ]);
  expect(rates).toEqual({ phasing: expect.closeTo(0.008, 3), prephasing: expect.closeTo(0.004, 3) });
});

test('the same intensities as text, IPAR and CIF give the same calls', () => {
  const rows = rowsOf(
    intensities('--lanes', '1', '--tiles', '1', '--cycles', '12'),
    'Data/Intensities/s_1_0001_int.txt',
  );
  const values = rows.map((row) => numbersOf(row, 12).map(Math.round));
  const ofCycle = (cycle) => values.map((all) => all.slice(4 * cycle, 4 * cycle + 4));
  const cycles = [...Array(12).keys()];
  const cif = (cycle) =>
    Buffer.concat([
      Buffer.from([67, 73, 70, 1, 2, cycle + 1, 0, 1, 0, 100, 0, 0, 0]),
      Buffer.from(
        Int16Array.from([0, 1, 2, 3].flatMap((channel) => ofCycle(cycle).map((four) => four[channel]))).buffer,
      ),
    ]);
  const cifOf = (first, count) => {
    const parts = cycles.slice(first, first + count).map(cif);
    parts[0][7] = count;
    return Buffer.concat(parts.map((part, index) => part.subarray(index ? 13 : 0)));
  };
  const positions = { 'in/s_1_0001_pos.txt': rows.map((row) => `${row[2]} ${row[3]}\n`).join('') };
  const inputs = [
    {
      'in/s_1_0001_int.txt': rows
        .map((row, cluster) => `${row.slice(0, 4).join(' ')} ${values[cluster].join(' ')}\n`)
        .join(''),
    },
    {
      ...positions,
      'in/s_1_0001_int.txt.p': `#CH4:OBJ100\n${cycles
        .map(
          (cycle) =>
            `${ofCycle(cycle)
              .map((four) => `${four.join('\t')}\n`)
              .join('')}#END CYCLE ${cycle}\n`,
        )
        .join('')}`,
    },
    { ...positions, ...Object.fromEntries(cycles.map((cycle) => [`in/L001/C${cycle + 1}.1/s_1_1.cif`, cif(cycle)])) },
    { ...positions, 'in/s_1_0001.cif': cifOf(0, 12) },
    { ...positions, 'in/L001/C1.1/s_1_1.cif': cifOf(0, 5), 'in/L001/C6.1/s_1_1.cif': cifOf(5, 7) },
  ];
  const config = ['EXPT_DIR in', 'STAGE base_calling', 'CYCLES 1,3-11'];
  const [text, ...others] = inputs.map((files) => analysed(config, files).out);
  expect(rowsOf(text, 's_1_0001_seq.txt')[0][4]).toHaveLength(10);
  for (const out of others) expect(snapshot(out)).toEqual(snapshot(text));
  const cut = analyse(config, { ...inputs[2], 'in/L001/C5.1/s_1_1.cif': cif(4).subarray(0, 500) });
  expect([cut.status, cut.stderr]).toEqual([1, expect.stringMatching(/C5.1\/s_1_1.cif: .*truncated/)]);
  const twice = analyse(config, { ...inputs[2], 'in/L001/C5.1/s_1_1.cif': cifOf(4, 2) });
  expect([twice.status, twice.stderr]).toEqual([1, expect.stringMatching(/has cycles 5 to 6, but .* has cycle 6 too/)]);
});

test('matrix and phasing can be chosen by lane and by read', () => {
  const run = intensities('--lanes', '3', '--tiles', '1', '--paired');
  gerald(
    run,
    'run',
    'config.txt',
    'OUT_DIR=out',
    'STAGE=base_calling',
    'PHASING=1:2 2:auto3',
    'MATRIX=1:lane',
    'CONTROL_LANE=2',
  );
  const { inputs } = JSON.parse(gerald(run, 'status', 'out/s_1_0001_seq.txt', '--json').stdout);
  expect(inputs.slice(0, 4).map(({ path }) => path)).toEqual([
    'Matrix/s_1_02_matrix.txt',
    'Phasing/s_3_37_phasing.xml',
    'Matrix/s_2_38_matrix.txt',
    'Phasing/s_3_37_phasing.xml',
  ]);
  expect(readdirSync(join(run, 'out'))).toContain('s_1_2_0001_qseq.txt');
});

test('skewed bases get a warning, unless a control lane stands in', () => {
  const run = intensities('--lanes', '2', '--tiles', '1', '--clusters', '400');
  const path = 'Data/Intensities/s_1_0001_int.txt';
  const truth = rowsOf(run, 'truth/s_1_0001_truth.txt');
  const skewed = linesOf(run, path).filter((_, cluster) => !truth[cluster][7].slice(0, 7).includes('G'));
  writeFileSync(join(run, path), `${skewed.join('\n')}\n`);
  const words = ['run', 'config.txt', 'OUT_DIR=out', 'STAGE=base_calling'];
  expect(gerald(run, ...words, 'MATRIX=lane').stderr).toContain(
    'warning: lane 1: the base composition of read 1 is skewed',
  );
  expect(gerald(run, ...words, 'CONTROL_LANE=2').stderr).not.toContain('skewed');
});

test.each([
  ['CYCLES 1-80', 'CYCLES has 73'],
  ['TILES s_4', 'selects nothing'],
  ['CONTROL_LANE 7', 'lane 7, which has no tiles'],
  ['PHASING 1:2', 'there is one read'],
  ['PHASING 5', 'not a rate'],
  ['PREPHASING auto', 'takes only rates'],
  ['MATRIX absent.txt', 'is not a file'],
])('%s is refused', (line, message) => {
  const run = intensities('--lanes', '3', '--tiles', '1', '--paired');
  const { status, stderr } = analyse([`EXPT_DIR ${run}/Data/Intensities`, line]);
  expect([status, stderr]).toEqual([2, expect.stringMatching(`config.txt:2: error: .*${message}`)]);
});

test('a damaged matrix is named with its line', async () => {
  await expect(readMatrix(join(scratchFolder({ m: '1 0 0 0\n0 1,5 0 0\n' }), 'm'))).rejects.toThrow(
    'm:2: "1,5" is not a number',
  );
});
