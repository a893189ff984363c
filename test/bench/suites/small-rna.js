// A study of twelve human libraries, from gzipped FASTQ to the count table and the report, with no kit named.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { readSequences } from '../../../dist/stages/expression/places.js';
import { writeSamples } from '../../../dist/stages/simulation/mirna-study.js';
import { Random } from '../../../dist/stages/simulation/random.js';
import { DATA, GERALD, measure, seconds, verdict, WORK } from '../measure.js';

const SAMPLES = 12;
const READS = 1_000_000;
const ADAPTOR = 'TGGAATTCTCGGGTGCCAAGG';
const HAIRPINS = join(DATA, 'mirbase/hairpin.fa.gz');
const MATURE = join(DATA, 'mirbase/mature.fa.gz');
const ONE_CORE = ['taskset', '-c', '0'];
const folder = join(WORK, 'small-rna');
const linesOf = (path) => gunzipSync(readFileSync(path)).toString('latin1').trimEnd().split('\n');

async function simulate() {
  const human = async (path) => (await readSequences(path)).filter(({ name }) => name.startsWith('hsa-'));
  const hairpins = await human(HAIRPINS);
  const mirnas = (await human(MATURE)).flatMap(({ name, bases }) => {
    const hairpin = hairpins.find((entry) => entry.bases.includes(bases))?.bases;
    return hairpin ? { name, hairpin, start: hairpin.indexOf(bases), length: bases.length } : [];
  });
  const random = new Random(1);
  const entry = (length) => ({ bases: Array.from({ length }, () => 'ACGT'[random.below(4)]).join('') });
  const others = { rRNA: [entry(7000)], tRNA: Array.from({ length: 400 }, () => entry(75)) };
  await writeSamples(folder, mirnas, others, { seed: 1, samples: SAMPLES, reads: READS, cycles: 51 });

  // A real run's names and qualities, which take far longer to unpack than the simulator's.
  const real = linesOf(join(DATA, 'small-rna-kits/truseq_hsa_1.fastq.gz'));
  for (const name of readdirSync(join(folder, 'fastq'))) {
    const lines = linesOf(join(folder, 'fastq', name));
    for (let at = 0; at < lines.length; at += 4) {
      const place = `${1101 + (at >> 18)}:${1000 + random.below(20_000)}:${1000 + ((at >> 2) & 0xffff)}`;
      lines[at] = `@D00118:257:C8672ANXX:2:${place} 1:N:0:ATCACG`;
      lines[at + 3] = real[4 * random.below(real.length / 4) + 3];
    }
    writeFileSync(join(folder, 'fastq', name), gzipSync(`${lines.join('\n')}\n`, { level: 4 }));
  }
  writeFileSync(join(folder, 'hsa.fa'), hairpins.map(({ name, bases }) => `>${name}\n${bases}\n`).join(''));
  measure(folder, ['bowtie-build', '-q', 'hsa.fa', 'hsa']);
  const config = [
    'SAMPLE_SHEET samples.csv',
    'ANALYSIS small_rna',
    `REFERENCES ${HAIRPINS}`,
    `MATURE_MIRNAS ${MATURE}`,
  ];
  writeFileSync(
    join(folder, 'config.txt'),
    [...config, 'MIRNA_SPECIES hsa', 'VENDOR_FILES none', 'OUT_DIR out\n'].join('\n'),
  );
}

/** Also gives each sample's mapped reads. */
function gerald() {
  rmSync(join(folder, 'out'), { recursive: true, force: true });
  const run = measure(folder, [...ONE_CORE, GERALD, 'run', 'config.txt', '-j1'], /look like TruSeq/);
  if (!existsSync(join(folder, 'out/report.html'))) throw new Error('there is no report');
  const rows = readFileSync(join(folder, 'out/expression/hairpin/summary.tsv'), 'utf8').trim().split('\n').slice(1);
  return { ...run, mapped: new Map(rows.map((row) => row.split('\t')).map(([name, reads]) => [name, Number(reads)])) };
}

/** The peers get the adaptor and a ready index of the human hairpins, and make no table or report. */
function peers(sample) {
  const cut = ['cutadapt', '-j', '1', '-a', ADAPTOR, '-m', '15', '-o', 'cut.fq', `fastq/${sample}.fastq.gz`];
  const map = ['bowtie', '-p', '1', '-v', '2', '-a', '--best', '--strata', '--norc', '-x', 'hsa', 'cut.fq', 'hits.txt'];
  const [cutting, mapping] = [cut, map].map((command) => measure(folder, [...ONE_CORE, ...command]).seconds);
  measure(folder, ['awk', '$1 != last { reads++; last = $1 } END { print reads > "mapped.txt" }', 'hits.txt']);
  for (const file of ['cut.fq', 'hits.txt']) rmSync(join(folder, file));
  return { cutting, mapping, mapped: Number(readFileSync(join(folder, 'mapped.txt'), 'utf8')) };
}

mkdirSync(folder, { recursive: true });
if (!existsSync(join(folder, 'config.txt'))) await simulate();

// The peers take minutes, so they run once, and gerald before, between and after.
const runs = [gerald()];
const peer = { cutting: 0, mapping: 0 };
for (const [index, [sample, ours]] of [...runs[0].mapped].entries()) {
  const { cutting, mapping, mapped } = peers(sample);
  if (!(Math.abs(ours / mapped - 1) < 0.02))
    throw new Error(`${sample}: gerald mapped ${ours} reads, and bowtie ${mapped}`);
  peer.cutting += cutting;
  peer.mapping += mapping;
  if ((index + 1) % (SAMPLES / 2) === 0) runs.push(gerald());
}
if (runs[0].mapped.size !== SAMPLES) throw new Error(`the table has ${runs[0].mapped.size} samples`);
const [, ours] = runs.sort((a, b) => a.seconds - b.seconds);
const title = `${SAMPLES} samples of 1 M reads, one core`;
const detail = `${seconds(ours)}; cutadapt ${peer.cutting.toFixed(0)} s and bowtie ${peer.mapping.toFixed(0)} s`;
verdict(`${title}, speed over cutadapt then bowtie`, detail, (peer.cutting + peer.mapping) / ours.seconds, '>=', 5);
verdict(`${title}, peak memory`, seconds(ours), Math.max(...runs.map(({ megabytes }) => megabytes)), '<=', 1000, ' MB');

// The times of the jobs, as one more build prints them.
rmSync(join(folder, 'out'), { recursive: true, force: true });
const pictures = ['run', 'config.txt', '-j1', 'LOGOS=hsa-miR-21-5p hsa-let-7*', 'PROFILES=top:10'];
const printed = execFileSync(GERALD, pictures, { cwd: folder, encoding: 'utf8', stdio: 'pipe' });
const [mapping, logos, profiles] = ['map', 'logo', 'profile'].map((rule) =>
  [...printed.matchAll(new RegExp(`\\] ${rule} .*\\(([\\d.]+) s\\)`, 'g'))]
    .map(([, time]) => Number(time))
    .reduce((a, b) => a + b),
);
const jobTimes = `logos ${logos} s, profiles ${profiles} s, mapping ${mapping.toFixed(1)} s`;
verdict(`${SAMPLES} samples, logos and profiles over mapping`, jobTimes, (logos + profiles) / mapping, '<=', 1);
