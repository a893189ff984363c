// The steps after ChIP-Seq's BAM file, at the size of a mammal.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { chipReads } from '../../support/chip-reads.js';
import { measure, PROJECT, seconds, verdict, WORK } from '../measure.js';

const CHROMOSOMES = 24;
const LIBRARY = { size: 129e6, reads: 1e6, sites: 1500, bound: 0.08, fragment: 200, readLength: 50, gaps: 0.15 };
const folder = join(WORK, 'chip-seq');
mkdirSync(folder, { recursive: true });

async function writeBam(path) {
  const samtools = spawn('samtools', ['view', '-1', '-o', path], { stdio: ['pipe', 'inherit', 'inherit'] });
  const write = (text) => samtools.stdin.write(text) || once(samtools.stdin, 'drain');
  const read = `${'ACGTT'.repeat(10)}\t${'I'.repeat(50)}`;
  for (let number = 1; number <= CHROMOSOMES; number++) await write(`@SQ\tSN:chr${number}\tLN:${LIBRARY.size}\n`);
  for (let number = 1; number <= CHROMOSOMES; number++) {
    const keys = chipReads({ ...LIBRARY, seed: number });
    const line = (key, at) =>
      `r${at}\t${16 * (key % 2)}\tchr${number}\t${(key >>> 1) + 1}\t60\t50M\t*\t0\t0\t${read}\n`;
    for (let first = 0; first < keys.length; first += 1e4)
      await write(Array.from(keys.subarray(first, first + 1e4), line).join(''));
  }
  samtools.stdin.end();
  if ((await once(samtools, 'close'))[0] !== 0) throw new Error('samtools failed');
}

if (!existsSync(join(folder, 'chip.bam'))) {
  await writeBam(join(folder, 'new.bam'));
  renameSync(join(folder, 'new.bam'), join(folder, 'chip.bam'));
}

const stage = (name) => JSON.stringify(join(PROJECT, `dist/stages/chip-seq/${name}.js`));
const node = (code) => measure(folder, [process.execPath, '--input-type=module', '-e', code]);
const quality = node(`const { measureQuality, writeQuality } = await import(${stage('quality')});
  writeQuality('quality.json', await measureQuality('chip.bam', false, 10));`);
const bigWig = node(`const { readQuality } = await import(${stage('quality')});
  const { writeFragmentCoverage } = await import(${stage('fragment-coverage')});
  await writeFragmentCoverage({ bam: 'chip.bam', bigWig: 'chip.bw', quality: readQuality('quality.json'),
    leastQuality: 10, fragmentLength: null, countsDuplicates: false, scaling: 'million' });`);
const { fragmentLength } = JSON.parse(readFileSync(join(folder, 'quality.json'), 'utf8'));
const peer = measure(folder, ['sh', '-c', `bedtools genomecov -bga -fs ${fragmentLength} -ibam chip.bam > /dev/null`]);

const cost = (run) => `${seconds(run)} and ${run.megabytes.toFixed(0)} MB`;
const size = (statSync(join(folder, 'chip.bw')).size / 2 ** 20).toFixed(0);
console.log(`24 M reads on 3.1 Gb: quality figures ${cost(quality)}; a bigWig file of ${size} MB ${cost(bigWig)}`);
console.log(`bedtools genomecov, to text that is thrown away: ${cost(peer)}`);
const error = Math.abs(fragmentLength - LIBRARY.fragment);
verdict("The fragment length's error", `${fragmentLength} for ${LIBRARY.fragment}`, error, '<=', 10, ' bases');
