// GEM's pairs beside bwa mem. GENOMES=yeast picks one genome, PAIRS=N another number of pairs, and LENGTH=N of bases.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { countPlaces, mirrored, simulatePairs } from '../../support/simulated-pairs.js';
import { DATA, GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

const GENOMES = {
  yeast: join(DATA, 'genomes/yeast_R64-1-1.fa.gz'),
  chrX: '/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz',
};
const PAIRS = Number(process.env.PAIRS ?? 500_000);
const LENGTH = Number(process.env.LENGTH ?? 125);
const folder = join(WORK, 'alignment');
mkdirSync(folder, { recursive: true });
const run = (...command) => measure(folder, command);
const once = (product, make) => existsSync(join(folder, product)) || make();
const textOf = (name) => readFileSync(join(folder, name), 'latin1');

for (const name of Object.keys(GENOMES).filter((name) => process.env.GENOMES?.split(',').includes(name) ?? true)) {
  once(`${name}.fa`, () => writeFileSync(join(folder, `${name}.fa`), gunzipSync(readFileSync(GENOMES[name]))));
  once(`${name}.fa.sa`, () => run('bwa', 'index', `${name}.fa`));
  run(GERALD, 'squash', name, `${name}.fa`);
  const [first, second] = sequencePairs(name);
  const align = (output) => {
    for (const stale of [output, `${output}.bai`]) rmSync(join(folder, stale), { force: true });
    return run(GERALD, 'align', '--genome', name, '--input', first, '--input2', second, '--output', output, '-j1');
  };
  const [ours, sorted] = sideBySide(
    3,
    () => align('pairs.sam'),
    () => align('pairs.bam'),
  );
  const peer = run('bwa', 'mem', '-o', 'bwa.sam', `${name}.fa`, first, second);
  const detail = `${seconds(ours)}, ${ours.megabytes.toFixed(0)} MB, and ${seconds(peer)}; ${seconds(sorted)} to sorted BAM`;
  verdict(`${name}, pairs, speed over bwa mem`, detail, peer.seconds / ours.seconds, '>=', 3);
  checkPlaces(name);
  const validate = ['ValidateSamFile', 'I=pairs.bam', `R=${name}.fa`];
  once(`${name}.fa.fai`, () => run('samtools', 'faidx', `${name}.fa`));
  once(`${name}.dict`, () => run('samtools', 'dict', '-o', `${name}.dict`, `${name}.fa`));
  measure(folder, ['PicardCommandLine', ...validate], /No errors found/);
  console.log(`ok    ${name}, pairs, Picard's ValidateSamFile finds no error`);
}

/**
 * Inserts have twice the read's length, so one in twelve runs into the adaptor. ART adds the qualities and errors of a
 * HiSeq 2500, or of a MiSeq for long reads. It reads both ends of a template, which here is the two mates end to end.
 */
function sequencePairs(name) {
  const stem = `${name}-${PAIRS}x${LENGTH}_`;
  once(`${stem}2.fq`, () => {
    const entries = Object.fromEntries(
      textOf(`${name}.fa`)
        .split('>')
        .slice(1)
        .map((entry) => [entry.split(/\s/, 1)[0], entry.slice(entry.indexOf('\n')).replaceAll('\n', '').toUpperCase()]),
    );
    const insert = Math.max(200, 2 * LENGTH);
    const pairs = simulatePairs(entries, PAIRS, { length: LENGTH + 5, insert, deviation: 0.36 * insert });
    const templates = Array.from(pairs, ({ name, reads }) => `>${name}\n${reads[0]}${mirrored(reads[1])}\n`);
    writeFileSync(join(folder, 'templates.fa'), templates.join(''));
    const profile = LENGTH > 150 ? 'MSv3' : 'HS25';
    run(...`art_illumina -ss ${profile} -amp -p -i templates.fa -l ${LENGTH} -c 1 -na -rs 1 -q -o ${stem}`.split(' '));
  });
  return [`${stem}1.fq`, `${stem}2.fq`];
}

function checkPlaces(name) {
  const [ours, peer] = ['pairs.sam', 'bwa.sam'].map((file) => {
    run('sh', '-c', `samtools view ${file} | cut -f 1-6 > places.txt`);
    return textOf('places.txt')
      .split('\n')
      .slice(0, -1)
      .map((line) => line.split('\t'));
  });
  const { right, wrong } = countPlaces(ours, 30);
  const others = countPlaces(peer, 30);
  const perTenThousand = Math.floor((10_000 * right) / others.right);
  const title = `${name}, pairs, MAPQ 30 or more`;
  verdict(`${title}, right places per 10,000 of bwa's`, `${right} and ${others.right}`, perTenThousand, '>=', 9950, '');
  const perMillion = Math.ceil((1e6 * wrong) / (right + wrong));
  verdict(`${title}, wrong places per million`, `${wrong}, and bwa has ${others.wrong}`, perMillion, '<=', 100, '');
  for (let band = 10; band <= 60; band += 10) {
    const { right, wrong } = countPlaces(ours, band, band + 9);
    const stated = (right + wrong) * 10 ** (-band / 10);
    const title = `${name}, pairs, MAPQ ${band} to ${band + 9}, wrong places over those stated`;
    if (stated > 0) verdict(title, `${wrong} of ${right + wrong}`, wrong / stated, '<=', 1);
  }
}
