import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DATA, GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

const READS = 2_000_000;
const GENOMES = {
  ecoli: { path: join(DATA, 'genomes/ecoli_MG1655-K12.fa.gz'), overBowtie: 5 },
  chrX: { path: '/usr/share/doc/smalt/test/data/hs37chrXtrunc.fa.gz', overBowtie: 2 },
};
const folder = join(WORK, 'alignment');
mkdirSync(folder, { recursive: true });
const run = (...command) => measure(folder, command);
const once = (product, make) => existsSync(join(folder, product)) || make();
const shell = (line) => run('sh', '-c', line);

for (const [name, { path, overBowtie }] of Object.entries(GENOMES)) {
  once(`${name}.fa`, () => writeFileSync(join(folder, `${name}.fa`), gunzipSync(readFileSync(path))));
  // ELAND aligns 32 bases, so both it and bowtie get reads of that length. ART drops reads that have Ns.
  for (const length of [32, 36]) {
    const art = `art_illumina -ss GA1 -i ${name}.fa -l ${length} -c ${READS + READS / 10} -na -rs 1 -q -o art`;
    once(`${name}-${length}.fq`, () =>
      shell(`${art} && head -n ${4 * READS} art.fq > ${name}-${length}.fq && rm art.fq`),
    );
  }
  once(`${name}.fa.sa`, () => run('bwa', 'index', `${name}.fa`));
  const squash = run(GERALD, 'squash', name, `${name}.fa`);
  const build = run('bowtie-build', '-q', `${name}.fa`, name);
  if (name === 'chrX')
    verdict(
      'chrX, indexing, speed over bowtie-build',
      `${seconds(squash)} and ${seconds(build)}`,
      build.seconds / squash.seconds,
      '>=',
      3,
    );

  const contests = [
    [
      'eland',
      32,
      overBowtie,
      'bowtie',
      ['bowtie', '-v2', '--best', '--strata', '-m1', '-x', name, `${name}-32.fq`, 'bowtie.txt'],
    ],
    ['gem', 36, 3, 'bwa aln', ['bwa', 'aln', '-f', 'bwa.sai', `${name}.fa`, `${name}-36.fq`]],
  ];
  for (const [aligner, length, target, peerName, peerCommand] of contests) {
    const ours = (threads) => () =>
      rmSync(join(folder, `${aligner}.txt`), { force: true }) ??
      run(
        GERALD,
        'align',
        '--aligner',
        aligner,
        '--genome',
        name,
        '--input',
        `${name}-${length}.fq`,
        '--output',
        `${aligner}.txt`,
        `-j${threads}`,
      );
    const [one, two] = sideBySide(3, ours(1), ours(2));
    const peer = run(...peerCommand);
    verdict(
      `${name}, ${aligner}, speed over ${peerName}`,
      `${seconds(one)} and ${seconds(peer)}`,
      peer.seconds / one.seconds,
      '>=',
      target,
    );
    verdict(
      `${name}, ${aligner}, two threads over one`,
      `${seconds(two)}, ${two.megabytes.toFixed(0)} MB`,
      one.seconds / two.seconds,
      '>=',
      1.7,
    );
  }
  compareAllHits(name, 20_000);
}

/** The timed output's first reads, against every hit that bowtie finds for them. */
function compareAllHits(name, count) {
  shell(
    `bowtie -v2 -a -p2 -u ${count} --suppress 2,3,4,5,6,7 -x ${name} ${name}-32.fq all.txt && head -n ${count} eland.txt > some.txt`,
  );
  const counts = new Map();
  for (const line of readFileSync(join(folder, 'all.txt'), 'latin1').split('\n').slice(0, -1)) {
    const [read, mismatches] = line.split('\t');
    if (!counts.has(read)) counts.set(read, [0, 0, 0]);
    counts.get(read)[mismatches ? mismatches.split(',').length : 0]++;
  }
  const rows = readFileSync(join(folder, 'some.txt'), 'latin1')
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));
  // Bowtie takes an N as a mismatch, and counts a palindrome on both strands.
  const mirrored = (bases) =>
    [...bases]
      .reverse()
      .map((base) => 'TGCA'['ACGT'.indexOf(base)])
      .join('');
  const compared = rows.filter(([, bases]) => !bases.includes('N') && bases !== mirrored(bases));
  const equal = compared.filter((row) =>
    (counts.get(row[0].slice(1)) ?? [0, 0, 0]).every((hits, at) => Math.min(255, hits) === Number(row[3 + at])),
  );
  verdict(
    `${name}, reads with the counts of bowtie -v2 -a`,
    `${equal.length} of ${compared.length}`,
    Math.floor((100 * equal.length) / compared.length),
    '>=',
    100,
    '%',
  );
}
