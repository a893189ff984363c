import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gunzipSync, inflateRawSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { appendBgzf, BGZF_END } from '../../formats/io/deflate/bgzf.js';
import { Deflater, MOST_DEFLATED_BYTES } from '../../formats/io/deflate/deflate.js';
import { Random } from '../../stages/simulation/random.js';
import { DATA, needs } from '../support/environment.js';

const kernel = Deflater.withKernel();
const plain = Deflater.plain();

function check(input) {
  checkEffort(input, 'quick');
  return checkEffort(input, 'thorough');
}

function checkEffort(input, effort) {
  const packed = Buffer.from(kernel.deflate(input, effort));
  expect(inflateRawSync(packed).equals(input)).toBe(true);
  expect(packed.equals(plain.deflate(input, effort))).toBe(true);
  expect(packed.length).toBeLessThanOrEqual(input.length + 5);
  return packed;
}

/** Stretches of noise over a small or skewed alphabet, between copies of any length from any distance. */
function mixture(random, size) {
  const bytes = Buffer.alloc(size);
  const letters = 1 + random.below(2 ** random.below(9));
  const spacing = 1 + random.below(200);
  const copyShare = random.uniform();
  for (let at = 0; at < size;) {
    const end = Math.min(size, at + 1 + random.below(2 ** random.below(11)));
    const distance = [1 + random.below(2 ** random.below(17)), 32767 + random.below(3)][random.below(8) ? 0 : 1];
    const isCopy = distance <= at && random.uniform() < copyShare;
    for (; at < end; at++)
      bytes[at] = isCopy ? bytes[at - distance] : spacing * random.below(1 + random.below(letters));
  }
  return bytes;
}

test('zlib inflates whatever is deflated, and the kernel gives the bytes of the plain loops', () => {
  const random = new Random(1);
  for (let size = 0; size < 300; size++) check(mixture(random, size));
  for (let round = 0; round < Number(process.env.FUZZ_ROUNDS ?? 120); round++)
    check(mixture(random, round % 4 ? random.below(MOST_DEFLATED_BYTES) : MOST_DEFLATED_BYTES));
});

test('noise is stored as it is, and a run takes almost nothing', () => {
  const random = new Random(2);
  const noise = Buffer.alloc(MOST_DEFLATED_BYTES).map(() => random.below(256));
  expect(check(noise)).toHaveLength(MOST_DEFLATED_BYTES + 5);
  expect(check(Buffer.alloc(MOST_DEFLATED_BYTES, 255)).length).toBeLessThan(300);
  expect(() => kernel.deflate(Buffer.alloc(MOST_DEFLATED_BYTES + 1), 'quick')).toThrow('too many');
});

test('counts that would give codes of over 14 bits still give a valid block', () => {
  const random = new Random(3);
  // Each byte is about half as common as the one before; the noise between them prevents matches.
  const skewed = (index) => (index % 2 ? 128 + random.below(128) : Math.clz32(1 + random.below(2 ** 30)));
  expect(check(Buffer.alloc(MOST_DEFLATED_BYTES).map((_, index) => skewed(index))).length).toBeLessThan(50_000);
});

needs('shared')('pieces of real FASTQ join to a gzip file within 15% of the size that gzip -1 gives', () => {
  for (const name of ['yeast/s_1_sequence.txt.gz', 'small-rna-kits/truseq_hsa_1.fastq.gz']) {
    const text = gunzipSync(readFileSync(`${DATA}/${name}`));
    const out = new ByteBuffer();
    for (const piece of [text.subarray(0, 100), Buffer.alloc(0), text.subarray(100)]) appendBgzf(out, piece);
    out.span(BGZF_END, 0, BGZF_END.length);
    const gzip = (flag, input) => execFileSync('gzip', [flag], { input, maxBuffer: 1 << 26 });
    expect(gzip('-d', out.view()).equals(text)).toBe(true);
    expect(out.length).toBeLessThan(1.15 * gzip('-1', text).length);
  }
});
