// gerald cluster beside sort and bedtools merge, which find the same piles but none of their figures.
import { closeSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { Random } from '../../../dist/stages/simulation/random.js';
import { emptyFolder, GERALD, measure, seconds, sideBySide, verdict } from '../measure.js';

const HITS = 5_000_000;
const [CHROMOSOMES, CHROMOSOME_BASES, LOCI] = [24, 100_000_000, 200_000];
const BATCH = 50_000;

/** Writes the same hits in both layouts, in no order. Half are piled on loci, and half are scattered. Gives the reads. */
function writeHits(folder) {
  const random = new Random(7);
  const letters = Array.from({ length: 1 << 16 }, () => 'ACGT'[random.below(4)]).join('');
  const anywhere = () => [1 + random.below(CHROMOSOMES), 1 + random.below(CHROMOSOME_BASES), random.below(2)];
  const loci = Array.from({ length: LOCI }, anywhere);
  const files = ['hits.txt', 'hits.bed'].map((name) => openSync(join(folder, name), 'w'));
  let reads = 0;
  for (let first = 0; first < HITS; first += BATCH) {
    let [hits, bed] = ['', ''];
    for (let id = first + 1; id <= first + BATCH; id++) {
      const [chromosome, locus, strand] = id % 2 ? anywhere() : loci[Math.floor(LOCI * random.uniform() ** 3)];
      const [start, length] = [locus + random.below(6), 18 + random.below(15)];
      const count = Math.ceil(random.uniform() ** 8 * 10) || 1;
      const bases = letters.substr(random.below(65_000), length);
      hits += `${id}||Count=${count}\t${bases}\tchr${chromosome}\t1\t${random.below(3)}\t${'FR'[strand]}\t${start}\n`;
      bed += `chr${chromosome}\t${start - 1}\t${start - 1 + length}\t${id}\t${count}\t${'+-'[strand]}\n`;
      reads += count;
    }
    [hits, bed].forEach((text, file) => writeSync(files[file], text));
  }
  files.forEach((file) => closeSync(file));
  return reads;
}

const folder = emptyFolder('clustering');
const reads = writeHits(folder);
const cluster = (inputs, words, used = reads) =>
  measure(
    folder,
    [GERALD, 'cluster', ...inputs, '--output', 'clusters.txt', ...words],
    new RegExp(`^Used: ${used} reads`, 'm'),
  );
const merging = 'LC_ALL=C sort -k1,1 -k2,2n hits.bed | bedtools merge -s -c 5 -o sum > merged.bed';
const [peer, usual, everyPile] = sideBySide(
  3,
  () => measure(folder, ['bash', '-o', 'pipefail', '-c', merging]),
  () => cluster(['hits.txt'], []),
  () => cluster(['hits.txt'], ['--threshold', '1']),
);

// At a threshold of 1, each of our clusters is one of the merged intervals.
const [ours, theirs] = ['clusters.txt', 'merged.bed'].map((name) => {
  const bytes = readFileSync(join(folder, name));
  let lines = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) lines++;
  return lines;
});
if (ours - 1 !== theirs) throw new Error(`gerald found ${ours - 1} clusters, and bedtools ${theirs}`);

for (const [title, run] of [
  ['clustering 5 M hits', usual],
  [`the same at a threshold of 1, which gives ${theirs} clusters`, everyPile],
])
  verdict(title, `${seconds(run)}; sort and bedtools merge ${seconds(peer)}`, run.seconds / peer.seconds, '<=', 2);

measure(folder, ['sh', '-c', 'cat hits.txt hits.txt hits.txt > more.txt']);
const large = cluster(['hits.txt', 'more.txt'], [], 4 * reads);
const detail = `5 M hits take ${usual.megabytes.toFixed(0)} MB, and sort ${peer.megabytes.toFixed(0)} MB`;
verdict('peak memory for 20 M hits', detail, large.megabytes, '<=', 256, ' MB');
rmSync(folder, { recursive: true });
