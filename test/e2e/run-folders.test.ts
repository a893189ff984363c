import { readdirSync, readFileSync, renameSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { demux, fastqIn, simulatedPool } from '../support/demux.js';
import { fastqOf, needs, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { attempt, gerald, GERALD, start, tryGerald, until } from '../support/gerald.js';
import { fakeSlurm } from '../support/slurm.js';

const SPLIT_ONLY = 'EXPT_DIR .\nSAMPLE_SHEET SampleSheet.csv\nOUT_DIR out\n';

needs('samtools')("a run folder goes to each sample's files, and a corrected row redoes only its own", async () => {
  const run = simulatedPool({ lanes: 2, tiles: 1, cycles: 36 });
  const sheet = textOf(run, 'SampleSheet.csv');
  writeFileSync(join(run, 'SampleSheet.csv'), sheet.replace(/sample2,(\w+),(\w+)/, 'sample2,$2,$1'));
  const folder = scratchFolder();
  gerald(folder, 'init', run, '--genome', join(run, 'genome.fa'));
  expect(gerald(folder, 'run', 'config.txt', '-j1').stderr).toMatch(
    /lane 2: .* probably sample2 with i7 and i5 swapped/,
  );

  writeFileSync(join(run, 'SampleSheet.csv'), sheet);
  const second = gerald(folder, 'run', 'config.txt', '-j1');
  expect(second.stdout).toMatch(/\] demultiplex /);
  expect(second.stdout).not.toMatch(/\] decode /);
  expect(second.ran.filter((job) => /sample[13]/.test(job))).toEqual([]);
  expect(fastqIn(join(folder, 'results/fastq'))).toEqual(fastqIn((await demux(run)).out));
  const reads = [1, 2].flatMap((lane) => fastqOf(folder, `results/fastq/sample2_S2_L00${lane}_R1_001.fastq.gz`));
  const mapped = Number(runProgram('samtools', ['view', '-c', '-F4', '-f64', join(folder, 'results/bam/sample2.bam')]));
  expect(mapped / reads.length).toBeGreaterThan(0.9);
  expect(mapped).toBeLessThanOrEqual(reads.length);
});

test("a sample's mask keeps the sheet's UMIs, and a preview takes the tile's group", () => {
  const run = simulatedPool({ format: 'qseq', tiles: 17, clusters: 20 });
  writeFileSync(
    join(run, 'SampleSheet.csv'),
    `[Settings]\nOverrideCycles,U4Y16;I8;I8;Y20\n${textOf(run, 'SampleSheet.csv')}`,
  );
  writeFileSync(
    join(run, 'config.txt'),
    'EXPT_DIR .\nSAMPLE_SHEET SampleSheet.csv\nOUT_DIR out\nsample2:USE_BASES Y10\n',
  );
  gerald(run, 'run', 'config.txt', 'TILE=s_1_0005', '-j1');
  const reads = (name) => fastqOf(run, `out/preview/fastq/${name}_001.fastq.gz`);
  const lengths = ['sample1_S1_L001_R1', 'sample2_S2_L001_R1', 'sample2_S2_L001_R2'].map(
    (name) => reads(name)[0].bases.length,
  );
  expect(lengths).toEqual([16, 6, 10]);
  expect([
    ...new Set(reads('sample2_S2_L001_R1').map(({ name }) => /:(\d+):\d+:\d+:[ACGTN]{4} /.exec(name)[1])),
  ]).toEqual(['4', '5', '6']);
  expect(textOf(run, 'out/preview/report.html')).toMatch(/Demultiplexing.*sample3.*Undetermined/s);
});

test('without a sheet, a lane is analysed whole, and its index read is no mate', async () => {
  const run = simulatedPool({ format: 'bcl', tiles: 1 });
  writeFileSync(
    join(run, 'config.txt'),
    'EXPT_DIR .\nOUT_DIR out\nANALYSIS sequence_pair\nUSE_BASES Y*,Y*\nEXPORT fastq\n',
  );
  gerald(run, 'run', 'config.txt', '-j1');
  writeFileSync(join(run, 'SampleSheet.csv'), 'Sample_ID\nall\n');
  expect(textOf(run, 'out/s_1_2.fastq.gz')).toBe(textOf((await demux(run)).out, 'all_S1_L001_R2_001.fastq.gz'));
  expect(readdirSync(join(run, 'out')).filter((name) => /^s_1.*txt$/.test(name))).toEqual([]);
});

test('a watch shows the balance before the last read, and builds when a CBCL run is copied', async () => {
  const run = simulatedPool({ tiles: 1 });
  const aside = scratchFolder();
  const late = ['Data/Intensities/BaseCalls/L001/C56.1', 'RTAComplete.txt', 'CopyComplete.txt'];
  late.forEach((name, step) => renameSync(join(run, name), join(aside, String(step))));
  const arrive = (step) => renameSync(join(aside, String(step)), join(run, late[step]));
  writeFileSync(join(run, 'config.txt'), 'EXPT_DIR .\nSAMPLE_SHEET SampleSheet.csv\nOUT_DIR out\n');
  const { child, output, ended } = start(run, ['watch', 'config.txt', '-j1']);
  try {
    await until(() => /sample balance.*sample3 +\d+/s.test(output.stdout));
    arrive(0);
    arrive(1);
    await until(() => output.stderr.includes('waiting for CopyComplete.txt'));
    expect(output.stdout).not.toContain('building');
    arrive(2);
    expect(await ended).toMatchObject({ status: 0, stdout: expect.stringContaining('CopyComplete.txt is there') });
  } finally {
    child.kill();
  }
  expect(fastqIn(join(run, 'out/fastq'))).toEqual(fastqIn((await demux(run)).out));
});

test('a reversed i5 is found past an empty first tile and stated at once, also on a cluster', async () => {
  const run = simulatedPool({ format: 'bcl', reversesI5: true });
  const filter = join(run, 'Data/Intensities/BaseCalls/L001/s_1_1101.filter');
  writeFileSync(filter, readFileSync(filter).fill(0, 12));
  writeFileSync(join(run, 'config.txt'), SPLIT_ONLY);
  const slurm = fakeSlurm();
  const words = ['run', 'config.txt', 'EXECUTOR=slurm', 'SLURM_LOCAL_SECONDS=0', '-j1'];
  const { stdout } = attempt('sh', run, ['-c', '"$0" "$@" 2>&1', GERALD, ...words], { env: slurm.env });
  expect(stdout).toMatch(/lane 1: i5 fits only reversed.*sample-fastq.* 0 failed/s);
  expect(slurm.calls('sbatch').length).toBeGreaterThan(0);
  const built = fastqIn(join(run, 'out/fastq'));
  expect(built['sample1_S1_L001_R1_001.fastq.gz']).toContain(':2101:');
  expect(built).toEqual(fastqIn((await demux(run)).out));
});

test('a truncated file is named, and the build can do without its tile', async () => {
  const run = simulatedPool({ format: 'bcl', tiles: 3 });
  truncateSync(join(run, 'Data/Intensities/BaseCalls/L001/C3.1/s_1_2101.bcl'), 50);
  writeFileSync(join(run, 'config.txt'), SPLIT_ONLY);
  const words = ['run', 'config.txt', '-j1', '-k'];
  const failed = tryGerald(run, words);
  expect([failed.failed, failed.stderr]).toEqual([1, expect.stringMatching(/C3.1.s_1_2101.bcl: .*BAD_TILES s_1_2101/)]);
  expect(gerald(run, ...words, 'BAD_TILES=s_1_2101').stdout).not.toMatch(/decode|demultiplex/);
  expect(fastqIn(join(run, 'out/fastq'))).toEqual(fastqIn((await demux(run, '--tiles', 's_1_11')).out));
});
