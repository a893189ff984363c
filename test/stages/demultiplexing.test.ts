import { existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readRunFolder } from '../../dist/formats/instrument/bcl/run-folder.js';
import { Team } from '../../dist/formats/io/team/team.js';
import { AdaptorFinder } from '../../dist/stages/demultiplexing/adaptors.js';
import { TileLoader } from '../../dist/stages/demultiplexing/load-tile.js';
import { reverseComplement } from '../../dist/stages/demultiplexing/plan-lane.js';
import { readDamaged } from '../support/damage.js';
import { demux, fastqIn, simulatedPool } from '../support/demux.js';
import {
  fastqOf,
  linesOf,
  needs,
  rowsOf,
  runProgram,
  scratchFile,
  scratchFolder,
  textOf,
} from '../support/environment.js';
import { PICARD_JARS, picardCommands } from '../support/picard.js';

const LANE = 'Data/Intensities/BaseCalls/L001';
let shared;
/** Reads of 20 + 8 + 8 + 20 cycles. */
const pool = () => (shared ??= simulatedPool());
const sheetRows = (run = pool()) =>
  linesOf(run, 'SampleSheet.csv')
    .slice(5)
    .map((line) => line.split(','));
const csv = (rows) => rows.map((row) => `${row.join(',')}\n`).join('');
const v1 = (rows, settings = '') => `[Settings]\n${settings}\n[Data]\nSample_ID,index,index2,Lane\n${csv(rows)}`;
const v2 = (rows, settings = '') =>
  `[BCLConvert_Settings]\n${settings}\n[BCLConvert_Data]\nSample_ID,index,index2,OverrideCycles\n${csv(rows)}`;
const withSheet = (text, ...words) => demux(pool(), '--sample-sheet', scratchFile(text), ...words);
const reads = ({ out }, sample = 1, part = 'R1') =>
  fastqOf(out, `sample${sample}_S${sample}_L001_${part}_001.fastq.gz`);
const place = ({ name }) => name.split(/[: ]/).slice(4, 7).join();
const indexOf = ({ name }) => name.split(':').at(-1).split('+');
const mismatches = (seen, bases) => [...bases].filter((base, at) => seen[at] !== base).length;

const LAYOUTS = [
  { format: 'bcl' },
  { format: 'bcl', positions: 'pos.txt' },
  { format: 'bcl.gz' },
  { format: 'bcl.bgzf' },
  { format: 'cbcl' },
];
for (const layout of LAYOUTS) {
  needs('java', ...PICARD_JARS)(`a simulated run agrees with Picard: ${Object.values(layout).join(', ')}`, async () => {
    const run = simulatedPool({ ...layout, cycles: 10, tiles: 3 });
    const peer = scratchFolder();
    const options = {
      java: ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'],
      options: ['MAX_MISMATCHES=0', 'MAX_NO_CALLS=0'],
    };
    for (const [program, ...words] of picardCommands(run, peer, '10T8B8B10T', options))
      runProgram(program, words, { cwd: peer });
    const { out } = await demux(run, '--barcode-mismatches', '0');
    const records = (...path) =>
      fastqOf(...path)
        .map((read) => [read.name.split(' ')[0], read.bases, read.qualities].join())
        .sort();
    const names = Object.keys(fastqIn(out));
    expect(names).toHaveLength(8);
    for (const name of names)
      expect(records(out, name)).toEqual(records(peer, name.replace(/_S.*_R(\d).*/, '.$1.fastq.gz')));
  });
}

test.each(['qseq', 'cbcl', 'bcl.bgzf'])(
  'every read of a %s run goes where brute force and the truth say',
  async (format) => {
    const run = simulatedPool({
      format,
      clusters: format === 'qseq' ? 200 : 33_001,
      cycles: 12,
      tiles: format === 'cbcl' ? 1 : 3,
      isPaired: false,
    });
    const rows = sheetRows(run);
    const truth = readdirSync(join(run, 'truth')).flatMap((name) => rowsOf(run, 'truth', name));
    const origins = new Map(
      truth.filter((row) => row.at(-1) === '1').map((row) => [row.slice(1, 4).join(), row.at(-2)]),
    );
    const { out } = await demux(run, '-j', '2');
    const wrong = [];
    for (const name of Object.keys(fastqIn(out))) {
      const sample = name.split('_')[0];
      for (const read of fastqOf(out, name)) {
        const seen = indexOf(read);
        const fitting =
          rows.find(([, i7, i5]) => mismatches(seen[0], i7) < 2 && mismatches(seen[1], i5) < 2)?.[0] ?? 'Undetermined';
        if (
          fitting !== sample ||
          (sample !== 'Undetermined' && origins.get(place(read)) !== sample) ||
          !origins.delete(place(read))
        )
          wrong.push(read.name);
      }
    }
    expect([wrong, origins.size, truth.length > 0]).toEqual([[], 0, true]);
  },
);

test('a reversed i5 is turned and stated, also against what RunInfo.xml says', async () => {
  const plain = await demux(pool());
  const turned = await withSheet(v1(sheetRows().map(([id, i7, i5]) => [id, i7, reverseComplement(i5)])));
  expect([plain.stderr, fastqIn(turned.out)]).toEqual(['', fastqIn(plain.out)]);
  expect(turned.stderr).toMatch(/notice: lane 1: i5 fits only reversed/);

  const run = simulatedPool({ reversesI5: true });
  writeFileSync(
    join(run, 'RunInfo.xml'),
    textOf(run, 'RunInfo.xml').replace('Number="3"', '$& IsReverseComplement="Y"'),
  );
  expect(fastqIn((await demux(run)).out)).toEqual(fastqIn(plain.out));
  const asRead = await demux(run, '--sample-sheet', join(pool(), 'SampleSheet.csv'));
  expect([asRead.stderr, fastqIn(asRead.out)]).toEqual([
    expect.stringMatching(/i5 fits only as the sheet has it/),
    fastqIn(plain.out),
  ]);
  const short = sheetRows(run).map(([id, i7, i5]) => [id, i7, i5.slice(2), 'Y20;I8;N2I6;Y20']);
  const forwards = await demux(run, '--sample-sheet', scratchFile(v2(short)));
  expect(reads(forwards).map(place)).toEqual(expect.arrayContaining(reads(plain).map(place)));
});

test('only colliding samples lose their mismatch, and indexes may differ in length', async () => {
  const [one, two, three] = sheetRows();
  const twin = ['twin', `${reverseComplement(one[1][0])}${one[1].slice(1)}`, one[2]];
  const sheet = v1([one, two, [three[0], three[1].slice(0, 6), ''], twin]);
  const result = await withSheet(sheet);
  expect(result.stderr).toMatch(/the indexes of sample1, twin would collide/);
  expect(new Set(reads(result).map((read) => indexOf(read)[0]))).toEqual(new Set([one[1]]));
  expect(reads(result, 2)).toEqual(reads(await demux(pool()), 2));
  expect(reads(result, 2).some((read) => indexOf(read)[0] !== two[1])).toBe(true);
  expect(new Set(reads(result, 3).map((read) => indexOf(read).join().length))).toEqual(new Set([6]));
  await expect(withSheet(sheet, '--barcode-mismatches', '1')).rejects.toThrow(/twin .* sample1 .* collide/);
  await expect(withSheet(v1([one, ['short', one[1].slice(0, 6)]]))).rejects.toThrow(/do not differ in any cycle/);
});

test.each([
  ['sample1 with i5 reversed', ([id, i7, i5]) => [id, i7, reverseComplement(i5)]],
  ['sample1 with i7 reversed', ([id, i7, i5]) => [id, reverseComplement(i7), i5]],
  ['sample1 with i7 and i5 swapped', ([id, i7, i5]) => [id, i5, i7]],
  ['sample1, whose row is for lane 2', (row) => [...row, 2]],
])('the commonest unknown barcode is explained: %s', async (cause, mistake) => {
  const [first, ...others] = sheetRows();
  const { out, stderr } = await withSheet(v1([mistake(first), ...others]));
  expect(JSON.parse(textOf(out, 'Stats/Stats.json')).UnknownBarcodes[0].LikelyCauses[first.slice(1).join('+')]).toBe(
    cause,
  );
  expect(stderr).toContain(`probably ${cause}`);
});

test('masks choose cycles, indexes and UMIs', async () => {
  const [first, second] = ['R1', 'R2'].map(
    (
      (whole) => (part) =>
        reads(whole, 1, part)
    )(await demux(pool())),
  );
  const named = first.map(({ name }, at) =>
    name.replace(' ', `:${first[at].bases.slice(0, 5)}+${second[at].bases.slice(0, 3)} `),
  );
  const overridden = await withSheet(v2(sheetRows(), 'OverrideCycles,U5N1Y14;I8;I8;U3Y10N7'));
  expect(reads(overridden)).toEqual(
    first.map(({ bases, qualities }, at) => ({
      name: named[at],
      bases: bases.slice(6),
      qualities: qualities.slice(6),
    })),
  );
  expect(reads(overridden, 1, 'R2').map(({ bases }) => bases)).toEqual(second.map(({ bases }) => bases.slice(3, 13)));
  const settings =
    'Read1UMILength,5\nRead2UMILength,3\nRead2UMIStartFromCycle,37\nRead1StartFromCycle,7\nRead2StartFromCycle,4\nRead2EndWithCycle,13';
  expect(fastqIn((await withSheet(v1(sheetRows(), settings))).out)).toEqual(fastqIn(overridden.out));

  const masked = await demux(
    pool(),
    '--use-bases-mask',
    '1:y2n2y*,I8,Y*,Y*',
    '--no-lane-splitting',
    '--create-fastq-for-index-reads',
  );
  const basesIn = (part) => fastqOf(masked.out, `sample1_S1_${part}_001.fastq.gz`)[0].bases;
  expect(['R1', 'I1', 'R2', 'R3'].map(basesIn)).toEqual([
    first[0].bases.replace(/(..)../, '$1'),
    ...indexOf(first[0]),
    second[0].bases,
  ]);
  await expect(demux(pool(), '--use-bases-mask', 'Y30,I8,I8,Y*')).rejects.toThrow(
    /covers 30 cycles of read 1, which has 20/,
  );
});

test('adaptors are trimmed only as the sheet asks, which is stated', async () => {
  const run = simulatedPool({ isSmallRna: true, isPaired: false, cycles: 40 });
  const by = (settings, ...words) => demux(run, '--sample-sheet', scratchFile(v1(sheetRows(run), settings)), ...words);
  const adaptor = 'TCGTATGCCGTCTTCTGCTTG';
  const whole = reads(await by(''));
  const trimmed = await by(`Adapter,${adaptor}`, '--minimum-trimmed-read-length', '0');
  const usual = reads(await by(`Adapter,${adaptor}`));
  const masked = reads(await by(`MaskAdapter,${adaptor}`, '--mask-short-adapter-reads', '0'));
  expect(trimmed.stderr).toContain(`read 1 is trimmed from ${adaptor}, as the sheet asks`);
  const cut = reads(trimmed);
  const exact = [...whole.keys()].filter((at) => whole[at].bases.includes(adaptor.slice(0, 16)));
  expect(exact.length).toBeGreaterThan(50);
  for (const at of exact) {
    const insert = whole[at].bases.split(adaptor.slice(0, 16))[0];
    if (mismatches(adaptor, whole[at].bases.slice(insert.length)) > 0) continue;
    const expected = [insert, (insert.length < 22 ? '' : insert).padEnd(35, 'N'), insert.padEnd(40, 'N')];
    expect([cut, usual, masked].map((all) => all[at].bases)).toEqual(expected);
  }
});

test('an adaptor is found at the leftmost place where nine bases in ten agree, and across a gap', () => {
  const adaptor = 'AGATCGGAAGAGCACACGTC';
  const find = (read, findsIndels) =>
    new AdaptorFinder({ adaptors: [{ bases: adaptor }], stringency: 0.9, leastOverlap: 1, findsIndels }).find(
      Uint8Array.from(read, (base) => 'ACGT-N'.indexOf(base)),
      read.length,
    );
  const bases = fc.string({ unit: fc.constantFrom(...'ACGTN'), maxLength: 12 });
  const agrees = (before, cut, change, after) => {
    const read = before + adaptor.slice(0, cut) + change + adaptor.slice(cut + 1) + after;
    const fits = (_, start) =>
      10 * mismatches(read.slice(start), adaptor.slice(0, read.length - start)) <= Math.min(20, read.length - start);
    expect(find(read, false)).toBe([...read, ''].findIndex(fits));
  };
  fc.assert(fc.property(bases, fc.nat(19), fc.constantFrom('', 'T', 'TT'), bases, agrees), { seed: 16 });
  for (const gapped of ['AGATCGAAGAGCACACGTC', 'AGATCGGTAAGAGCACACGTC'])
    expect([true, false].map((findsIndels) => find(`TTTT${gapped}TTTTTTTT`, findsIndels))).toEqual([
      4,
      gapped.length + 12,
    ]);
});

test('Stats.json adds up to the FASTQ files', async () => {
  const result = await demux(pool());
  const {
    ConversionResults: [lane],
  } = JSON.parse(textOf(result.out, 'Stats/Stats.json'));
  const own = reads(result, 2, 'R2');
  const scores = own.flatMap(({ qualities }) => [...Buffer.from(qualities)].map((code) => code - 33));
  const exact = own.filter((read) => indexOf(read).join() === sheetRows()[1].slice(1).join()).length;
  expect(lane.DemuxResults[1]).toMatchObject({
    SampleId: 'sample2',
    NumberReads: own.length,
    IndexMetrics: [{ MismatchCounts: { 0: exact } }],
  });
  expect(lane.DemuxResults[1].ReadMetrics[1]).toMatchObject({
    Yield: scores.length,
    YieldQ30: scores.filter((score) => score >= 30).length,
    QualityScoreSum: scores.reduce((sum, score) => sum + score),
  });
  expect([lane.TotalClustersRaw, lane.Yield]).toEqual([402, 40 * lane.TotalClustersPF]);
});

test.each([
  ['bcl', 'C3.1/s_1_2101.bcl', rmSync],
  ['bcl.gz', 'C3.1/s_1_2101.bcl.gz', (path) => truncateSync(path, 60)],
  ['cbcl', 'C3.1/L001_2.cbcl', (path) => truncateSync(path, statSync(path).size - 20)],
])('a damaged %s file is named, and loses nothing else', async (format, name, damage) => {
  const run = simulatedPool({ format });
  const whole = reads(await demux(run));
  const firstTile = await demux(run, '--tiles', 's_1_11');
  damage(join(run, LANE, name));
  const strict = await demux(run);
  expect([strict.status, fastqIn(strict.out)]).toEqual([1, fastqIn(firstTile.out)]);
  expect(strict.stderr).toMatch(new RegExp(`${name}: .*\n.*incomplete: they lack s_1_2101;`));
  const lenient = await demux(run, '--ignore-missing-bcls');
  const blanked = whole.map((read) =>
    place(read).startsWith('2101') ? read.bases.replace(/(..)./, '$1N') : read.bases,
  );
  expect([lenient.status, lenient.stderr.includes(name), reads(lenient).map(({ bases }) => bases)]).toEqual([
    0,
    true,
    blanked,
  ]);
});

test("names lead nowhere outside the folder, and a file of the user's is kept", async () => {
  const out = scratchFolder({ 'Undetermined_S0_L001_R1_001.fastq.gz': 'mine' });
  const [[, i7, i5]] = sheetRows();
  await withSheet(`Sample_ID,Sample_Name,Sample_Project,index,index2\n../a,/b $c,../..,${i7},${i5}\n`, '-o', out);
  expect(existsSync(join(out, '___/__a/_b_c_S1_L001_R1_001.fastq.gz'))).toBe(true);
  const files = readdirSync(out, { recursive: true })
    .map((name) => join(out, name))
    .filter((path) => statSync(path).isFile());
  expect(files.map((path) => readFileSync(path, 'latin1'))).toContain('mine');
});

test.each([
  [
    'bcl',
    [`${LANE}/C1.1/s_1_1101.bcl`, `${LANE}/s_1_1101.filter`, 'Data/Intensities/L001/s_1_1101.locs', 'RunInfo.xml'],
  ],
  ['bcl.gz', [`${LANE}/C1.1/s_1_1101.bcl.gz`, 'Data/Intensities/L001/s_1_1101.clocs']],
  ['bcl.bgzf', [`${LANE}/0001.bcl.bgzf`, `${LANE}/s_1.bci`, `${LANE}/s_1.filter`]],
  ['cbcl', [`${LANE}/C1.1/L001_1.cbcl`]],
])('each file of a %s run, when damaged, is read or refused', async (format, names) => {
  const run = simulatedPool({ format, clusters: 30, cycles: 8, isPaired: false, indexCycles: [6] });
  const read = async () => {
    const { info, tiles, faults } = await readRunFolder(run);
    if (faults.length > 0) throw faults[0].error;
    for (const tile of tiles)
      await Team.of(1, (team) => new TileLoader(team, info.reads, { isAlone: true }).load(tile, [0]));
  };
  for (const name of names) await readDamaged(join(run, name), run, read, 60);
});
