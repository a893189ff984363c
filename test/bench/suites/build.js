// A whole `gerald run` of one lane, beside the shell pipe that gives the same BAM and FASTQ files.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { GERALD, measure, seconds, sideBySide, verdict } from '../measure.js';
import { build, FOLDER, pipe, prepareLane, TILE_CLUSTERS } from '../qseq-lane.js';

const TILES = 10;
const ROUNDS = Number(process.env.BENCH_ROUNDS ?? 3);

const sizeOf = (path) => statSync(join(FOLDER, path)).size;
const megabytes = (bytes) => `${(bytes / 1e6).toFixed(1)} MB`;
const printed = (line) => Number(execFileSync('sh', ['-c', line], { cwd: FOLDER, encoding: 'utf8' }));

function folderSize(folder) {
  const entries = readdirSync(join(FOLDER, folder), { recursive: true, withFileTypes: true });
  const files = entries.filter((entry) => entry.isFile());
  return files.reduce((sum, file) => sum + statSync(join(file.parentPath, file.name)).size, 0);
}

function compareTimes(title, slow, fast, target) {
  verdict(title, `${seconds(fast)} and ${seconds(slow)}`, slow.seconds / fast.seconds, '>=', target);
}

function compareSizes(title, ours, theirs, target) {
  verdict(title, `${megabytes(ours)} and ${megabytes(theirs)}`, ours / theirs, '<=', target);
}

/** No program gains more from a second core than two processes that share nothing. */
function machineGain() {
  const onCore = (core) =>
    `rm -rf core${core} && taskset -c ${core} "$0" run ${lane}.txt OUT_DIR=core${core} VENDOR_FILES=none -j1`;
  const timed = (line) => () => measure(FOLDER, ['sh', '-c', line, GERALD], /0 failed/);
  const [alone, together] = sideBySide(ROUNDS, timed(onCore(0)), timed(`${onCore(0)} & ${onCore(1)} && wait $!`));
  return (2 * alone.seconds) / together.seconds;
}

const lane = prepareLane(TILES);
const [peer, one, two, all] = sideBySide(
  ROUNDS,
  () => pipe(lane),
  () => build(lane, 'one', 1, 'none'),
  () => build(lane, 'two', 2, 'none'),
  () => build(lane, 'all', 1, 'all'),
);

// A time counts only if the work was done.
for (const line of [
  'gzip -dc pipe.fastq.gz | grep -c "^+$"',
  'samtools view -c one/s_1.bam',
  'gzip -dc one/s_1.fastq.gz | grep -c "^+$"',
]) {
  if (printed(line) !== TILES * TILE_CLUSTERS) throw new Error(`${line} does not count every read`);
}
const [placed, placedByPeer] = ['one/s_1.bam', 'pipe.bam'].map((path) => printed(`samtools view -c -F4 ${path}`));
if (placed < 0.98 * placedByPeer) throw new Error(`gerald placed ${placed} reads, and bowtie ${placedByPeer}`);
for (const name of ['s_1.bam', 's_1.bam.bai', 's_1.fastq.gz']) {
  const [first, ...others] = ['one', 'two', 'all'].map((out) => readFileSync(join(FOLDER, out, name)));
  if (!others.every((bytes) => bytes.equals(first))) throw new Error(`${name} differs between the builds`);
}

compareTimes('VENDOR_FILES none, speed over the pipe', peer, one, 2.5);
compareTimes('VENDOR_FILES none, two threads over one', one, two, 1.6);
console.log(
  `      for comparison, two cores do ${machineGain().toFixed(2)} times the work of one on two separate builds`,
);
compareTimes('VENDOR_FILES all, speed over the pipe', peer, all, 1.4);
compareSizes('VENDOR_FILES none, the folder over its input', folderSize('one'), folderSize(lane), 2.5);
compareSizes("BAM, size over samtools'", sizeOf('one/s_1.bam'), sizeOf('pipe.bam'), 1.15);
compareSizes("FASTQ, size over gzip -1's", sizeOf('one/s_1.fastq.gz'), sizeOf('pipe.fastq.gz'), 1.15);
