// Our deflate on several kinds of reads: its files beside those of gzip -1 and samtools, its speed beside Node's zlib.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, deflateRawSync, gunzipSync } from 'node:zlib';
import { ByteBuffer } from '../../../dist/formats/io/byte-buffer.js';
import { appendBgzf, BGZF_BLOCK_BYTES } from '../../../dist/formats/io/deflate/bgzf.js';
import { Random } from '../../../dist/stages/simulation/random.js';
import { DATA, emptyFolder, measure, sideBySide, verdict } from '../measure.js';

const folder = emptyFolder('deflate');
const shell = (line) => measure(folder, ['bash', '-o', 'pipefail', '-c', line]);
const bytesOf = (name) => readFileSync(join(folder, name));
const random = new Random(1);

/** About 15 times over the start of the E. coli genome, with names as an instrument gives them. */
function simulate(name, profile, length, qualitiesFor = (qualities) => qualities) {
  shell(`art_illumina -ss ${profile} -i genome.fa -l ${length} -f 15 -na -rs 1 -q -o art`);
  const lines = bytesOf('art.fq').toString('latin1').split('\n');
  for (let at = 0; at + 3 < lines.length; at += 4) {
    lines[at] = `@M1:279:HFWFVDMXX:1:${1101 + (at >> 15)}:${random.below(32_000)}:${(at >> 4) % 2048}`;
    lines[at + 3] = qualitiesFor(lines[at + 3]);
  }
  writeFileSync(join(folder, `${name}.fq`), lines.join('\n'));
  shell(`bwa mem genome.fa ${name}.fq | samtools sort -o ${name}.bam`);
}

/** Three values, as a NovaSeq gives. */
function binned(qualities) {
  const lowShare = random.below(10) < 7 ? 0.03 : 0.15;
  return qualities.replace(/./g, () => (random.uniform() > lowShare ? 'F' : ':::,'[random.below(4)]));
}

function copyReal(name, path) {
  writeFileSync(join(folder, `${name}.fq`), gunzipSync(readFileSync(join(DATA, path))));
  shell(`samtools import -0 ${name}.fq -o ${name}.bam`);
}

function timed(compress) {
  return () => {
    const began = performance.now();
    compress();
    return { seconds: (performance.now() - began) / 1000 };
  };
}

function compare(title, plain, effort, peerBytes) {
  const out = new ByteBuffer(plain.length);
  const [ours, zlib] = sideBySide(
    5,
    timed(() => {
      out.length = 0;
      appendBgzf(out, plain, effort);
    }),
    timed(() => {
      for (let at = 0; at < plain.length; at += BGZF_BLOCK_BYTES) {
        const block = plain.subarray(at, at + BGZF_BLOCK_BYTES);
        deflateRawSync(block, { level: 1 });
        crc32(block);
      }
    }),
  );
  if (!gunzipSync(out.view()).equals(plain)) throw new Error(`${title}: the content changed`);
  const speed = `${(plain.length / ours.seconds / 1e6).toFixed(0)} MB/s`;
  const detail = `${speed}, ${(zlib.seconds / ours.seconds).toFixed(1)} times zlib at level 1`;
  verdict(title, detail, out.length / peerBytes, '<=', 1.15);
}

const genome = gunzipSync(readFileSync(join(DATA, 'genomes/ecoli_MG1655-K12.fa.gz')));
writeFileSync(join(folder, 'genome.fa'), genome.subarray(0, 200_000));
shell('bwa index genome.fa');
simulate('short', 'GA1', 36);
simulate('long', 'HS25', 150);
simulate('binned', 'HS25', 150, binned);
copyReal('yeast', 'yeast/s_1_sequence.txt.gz');
copyReal('small-rna', 'small-rna-kits/truseq_hsa_1.fastq.gz');
for (const name of ['short', 'long', 'binned', 'yeast', 'small-rna']) {
  shell(`gzip -1 -k ${name}.fq`);
  compare(`${name}, FASTQ, size over gzip -1's`, bytesOf(`${name}.fq`), 'quick', bytesOf(`${name}.fq.gz`).length);
  const bam = bytesOf(`${name}.bam`);
  compare(`${name}, BAM, size over samtools'`, gunzipSync(bam), 'thorough', bam.length);
}
