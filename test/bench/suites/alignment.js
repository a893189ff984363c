// ELAND beside bowtie and GEM beside bwa, on genomes with few repeats and with many. GENOMES=chrX,malaria picks some.
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { writeCopies, writeRepeatGenome, YOUNG_REPEATS } from '../genomes.js';
import { DATA, GERALD, measure, seconds, sideBySide, verdict, WORK } from '../measure.js';

const SMALT = '/usr/share/doc/smalt/test/data';
const CHR_X = join(SMALT, 'hs37chrXtrunc.fa.gz');
const unpacked = (path) => gunzipSync(readFileSync(path));
const copyOf = (path) => (to) => writeFileSync(to, unpacked(path));
const GENOMES = {
  ecoli: { write: copyOf(join(DATA, 'genomes/ecoli_MG1655-K12.fa.gz')), reads: 2_000_000, overBowtie: 5, overBwa: 3 },
  malaria: { write: copyOf(join(SMALT, 'genome_1.fa.gz')), reads: 700_000 },
  chrX: { write: copyOf(CHR_X), reads: 500_000, overBwa: 6 },
  repeats: { write: (to) => writeRepeatGenome(to, 4, 10_000_000, YOUNG_REPEATS), reads: 500_000 },
  copies: { write: (to) => writeCopies(to, unpacked(CHR_X), 4), reads: 500_000 },
};
const folder = join(WORK, 'alignment');
mkdirSync(folder, { recursive: true });
const run = (...command) => measure(folder, command);
const once = (product, make) => existsSync(join(folder, product)) || make();
const shell = (line) => run('sh', '-c', line);
const linesOf = (name) => readFileSync(join(folder, name), 'latin1').split('\n').slice(0, -1);

await import('./pairs.js');
for (const name of Object.keys(GENOMES).filter((name) => process.env.GENOMES?.split(',').includes(name) ?? true)) {
  const { write, reads, overBowtie = 2, overBwa } = GENOMES[name];
  once(`${name}.fa`, () => write(join(folder, `${name}.fa`)));
  const squash = run(GERALD, 'squash', name, `${name}.fa`, '-j1');
  // On chrX this is timed too. On the largest genome it takes many minutes.
  const bowtieBuild = () => run('bowtie-build', '-q', `${name}.fa`, name);
  if (name === 'chrX') compare('chrX, indexing, speed over bowtie-build', squash, bowtieBuild(), 3);
  else once(`${name}.rev.2.ebwt`, bowtieBuild);

  // ELAND aligns 32 bases, so both it and bowtie get reads of that length.
  const short = simulateReads(name, 32, reads);
  const bowtie = ['bowtie', '-v2', '--best', '--strata', '-m1', '-x', name, short, 'bowtie.txt'];
  contest(`${name}, eland`, ['eland', name, short, 'eland.txt'], bowtie, overBowtie);
  compareAllHits(name, 5000);
  if (overBwa) {
    const long = simulateReads(name, 36, reads);
    once(`${name}.fa.sa`, () => run('bwa', 'index', `${name}.fa`));
    contest(
      `${name}, gem`,
      ['gem', name, long, 'gem.sam'],
      ['bwa', 'aln', '-f', 'bwa.sai', `${name}.fa`, long],
      overBwa,
    );
  }
  if (name === 'chrX') checkMappingQualities(name);
  if (name === 'copies') checkLargeIndex(name);
}

/** ART makes so many reads for each entry, and drops those that have Ns. */
function simulateReads(name, length, count) {
  const stem = `${name}-${length}`;
  once(`${stem}.fq`, () =>
    shell(
      `art_illumina -ss GA1 -i ${name}.fa -l ${length} -c $((${count} / $(grep -c '>' ${name}.fa))) -na -rs 1 -q -o ${stem}`,
    ),
  );
  return `${stem}.fq`;
}

function align([aligner, genome, input, output], threads = 1) {
  rmSync(join(folder, output), { force: true });
  return run(
    GERALD,
    'align',
    '--aligner',
    aligner,
    '--genome',
    genome,
    '--input',
    input,
    '--output',
    output,
    `-j${threads}`,
  );
}

function compare(title, ours, other, target) {
  const detail = `${seconds(ours)}, ${ours.megabytes.toFixed(0)} MB, and ${seconds(other)}`;
  verdict(title, detail, other.seconds / ours.seconds, '>=', target);
}

function contest(title, task, peer, target) {
  const [one, two] = sideBySide(
    3,
    () => align(task, 1),
    () => align(task, 2),
  );
  compare(`${title}, speed over ${peer[0]}`, one, run(...peer), target);
  compare(`${title}, two threads over one`, two, one, 1.7);
}

function checkLargeIndex(name) {
  shell(`head -n 4000 ${name}-32.fq > few.fq && cat ${name}/* | wc -c > bytes.txt`);
  const [few, reading] = sideBySide(
    3,
    () => align(['eland', name, 'few.fq', 'few.txt']),
    () => shell(`cat ${name}/* > /dev/null`),
  );
  const allowed = 1 + 3 * reading.seconds;
  verdict(
    `${name}, 1,000 reads, share of the time allowed`,
    `${seconds(few)}; reading takes ${seconds(reading)}`,
    few.seconds / allowed,
    '<=',
    1,
  );
  verdict(
    `${name}, bytes a base`,
    `${few.megabytes.toFixed(0)} MB in memory`,
    Number(linesOf('bytes.txt')[0]) / 350e6,
    '<=',
    4,
  );
}

/** In each band of ten, the share of wrong places must be at most what the band's lowest quality states. */
function checkMappingQualities(name) {
  once('truth.sam', () => shell(`art_illumina -ss GA1 -i ${name}.fa -l 36 -c 200000 -sam -na -rs 7 -q -o truth`));
  const records = (file) => linesOf(file).flatMap((line) => (line[0] === '@' ? [] : [line.split('\t', 5)]));
  const truth = new Map(records('truth.sam').map(([read, , , position]) => [read, Number(position)]));
  for (const aligner of ['eland', 'gem']) {
    align([aligner, name, 'truth.fq', 'placed.sam']);
    const placed = records('placed.sam').filter(([, flags]) => !(flags & 4));
    for (let band = 10; band <= 60; band += 10) {
      const within = placed.filter(([, , , , quality]) => quality >= band && quality < band + 10);
      const wrong = within.filter(([read, , , position]) => !(Math.abs(position - truth.get(read)) <= 5)).length;
      const allowed = within.length * 10 ** (-band / 10);
      if (within.length > 0)
        verdict(
          `${name}, ${aligner}, MAPQ ${band} to ${band + 9}, wrong places over those stated`,
          `${wrong} of ${within.length}`,
          wrong / allowed,
          '<=',
          1,
        );
    }
  }
}

/** The timed output's first reads, against every hit that bowtie finds for them. */
function compareAllHits(name, count) {
  // In a repeat there are too many to keep. A hit's mismatches are listed with commas between them.
  const tally = `awk -F '\\t' '{ n[$1 FS split($2, _, ",")]++ } END { for (k in n) print k FS n[k] }'`;
  shell(`bowtie -v2 -a -p2 -u ${count} --suppress 2,3,4,5,6,7 -x ${name} ${name}-32.fq | ${tally} > all.txt`);
  shell(`head -n ${count} eland.txt > some.txt`);
  const counts = new Map();
  for (const [read, mismatches, hits] of linesOf('all.txt').map((line) => line.split('\t'))) {
    if (!counts.has(read)) counts.set(read, [0, 0, 0]);
    counts.get(read)[mismatches] = Number(hits);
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
