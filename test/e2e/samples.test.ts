import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from '@jest/globals';
import { Random } from '../../dist/stages/simulation/random.js';
import { needs, runProgram, scratchFolder, textOf } from '../support/environment.js';
import { gerald, tryGerald } from '../support/gerald.js';

const SAMPLES = Array.from({ length: 30 }, (_, index) => `mouse${index + 1}`);
const PAIRS = 60;
const reversed = (bases) =>
  [...bases]
    .reverse()
    .map((base) => 'TGCA'['ACGT'.indexOf(base)])
    .join('');

/** A read's x is its sample's number, and its y the position that its fragment starts at. */
function writeLibraries(folder) {
  const random = new Random(5);
  const genome = Array.from({ length: 20_000 }, () => 'ACGT'[random.below(4)]).join('');
  writeFileSync(join(folder, 'genome.fa'), `>chr1\n${genome}\n`);
  mkdirSync(join(folder, 'fq'));
  for (const [index, sample] of SAMPLES.entries()) {
    for (const lane of [1, 2]) {
      const starts = Array.from({ length: PAIRS }, (_, pair) => 300 * pair + random.below(100));
      for (const read of [1, 2]) {
        const records = starts.map((start) => {
          const end = start + 190 + (start % 20);
          const bases = read === 1 ? genome.slice(start, start + 50) : reversed(genome.slice(end - 50, end));
          return `@M7:9:FCX:${lane}:1101:${index}:${start + 1} ${read}:N:0:1\n${bases}\n+\n${'?5'.repeat(25)}\n`;
        });
        writeFileSync(
          join(folder, `fq/${sample}_S${index + 1}_L00${lane}_R${read}_001.fastq.gz`),
          gzipSync(records.join('')),
        );
      }
    }
  }
}

needs('samtools')('thirty paired samples on two lanes go from init and run to thirty BAM files and one report', () => {
  const folder = scratchFolder();
  writeLibraries(folder);
  gerald(folder, 'init', 'fq', '--genome', 'genome.fa');
  const run = (...words) => tryGerald(folder, ['run', 'config.txt', ...words]);
  const built = run();
  expect(built).toMatchObject({ status: 0, stderr: expect.not.stringContaining('warning') });
  expect(built.stderr.length).toBeLessThan(1000);

  const out = join(folder, 'results');
  expect(readdirSync(join(out, 'bam')).filter((name) => name.endsWith('.bam'))).toHaveLength(30);
  for (const [index, sample] of SAMPLES.entries()) {
    const lines = runProgram('samtools', ['view', '-h', '-f', '66', join(out, `bam/${sample}.bam`)]).split('\n');
    const groups = lines.filter((line) => line.startsWith('@RG')).map((line) => /SM:(\S+)/.exec(line)[1]);
    expect(groups).toEqual([sample, sample]);
    const records = lines.filter((line) => /^M7/.test(line)).map((line) => line.split('\t'));
    expect(records).toHaveLength(2 * PAIRS);
    expect(records.filter(([name, , , position]) => !name.endsWith(`:${index}:${position}`))).toEqual([]);
  }
  const { lanes } = JSON.parse(textOf(out, 'verdicts.json'));
  expect(lanes.map(({ sample, clusters }) => [sample, clusters])).toEqual(SAMPLES.map((name) => [name, 2 * PAIRS]));
  expect(textOf(out, 'report.html')).toContain('All 30 samples are good');

  const status = gerald(out, 'status', 'mouse7:USE_BASES=Y40').stdout;
  expect(status).toMatch(/BAM files +29 of 30\n[^]*Not finished: mouse7\./);
  const { ran } = run('mouse7:USE_BASES=Y40');
  expect(ran.filter((name) => !name.includes('mouse7'))).toEqual(['gerald_mqc.json', 'report.html']);
});
