import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect } from '@jest/globals';
import { encodeTiff } from '../../formats/instrument/tiff.js';
import { needs, scratchFolder } from '../support/environment.js';
import { attempt, GERALD, withoutReports } from '../support/gerald.js';

// These tests are about threads and memory, not about what is built.
withoutReports();

/** A gigabyte of one character, as concatenated gzip members. */
const bomb = (start, character) =>
  Buffer.concat([gzipSync(start), ...Array(256).fill(gzipSync(Buffer.alloc(1 << 22, character)))]);
const hugeImage = encodeTiff({ width: 60_000, height: 60_000, pixels: new Uint16Array(4) });
const images = (cycle, image) =>
  Object.fromEntries([...'acgt'].map((base) => [`C${cycle}.1/s_1_1_${base}.tif`, image]));
const READS = 'READS r.fq\nANALYSIS sequence\n';
const IMAGES = 'EXPT_DIR .\nANALYSIS sequence\n';
const MANY = 1_000_000;

for (const [what, files, message, ...words] of [
  ['a config, unpacked', { 'config.txt': bomb('', '#') }, 'larger than the limit of 4194304 bytes'],
  ["a config's lines", { 'config.txt': '?\n'.repeat(MANY) }, 'more than 20000 lines'],
  ["a config's faults", { 'config.txt': '?\n'.repeat(5000) }, 'more messages are left out'],
  ['a long key', { 'config.txt': `${'K'.repeat(MANY)}${' '.repeat(MANY)}1\n?` }, 'not a known key'],
  ['a line of colons and spaces', { 'config.txt': `1${' '.repeat(MANY)}:${' :'.repeat(MANY)}` }, 'not a setting'],
  ['brackets', { 'config.txt': `${READS}QF_PARAMS ${'('.repeat(MANY)}1${')'.repeat(MANY)}` }, /QF_PARAMS.*(4000|200)/],
  ['depth', { 'config.txt': `${READS}QF_PARAMS ${'!'.repeat(300)}1` }, /QF_PARAMS.*200/],
  ['a repeat count', { 'config.txt': `${READS}USE_BASES Y99999999999` }, 'more than 10000 cycles'],
  ['a mask', { 'config.txt': `${READS}USE_BASES ${'Yn'.repeat(MANY)}` }, /USE_BASES.* more than/],
  ['many masks', { 'config.txt': `${READS}USE_BASES ${'Y,'.repeat(MANY)}Y` }, /USE_BASES.* more than/],
  ['CYCLES', { 'config.txt': `${READS}CYCLES 1-99999999999` }, 'is not a cycle or a range'],
  ['a range in braces', {}, 'up to 10000 alternatives', 'TILE=s_1_{1..99999999}'],
  ['braces that multiply', {}, 'up to 10000 alternatives', `TILE=${'{a,b}'.repeat(60)}`],
  ['a line', { 'r.fq': bomb('@r\n', 'A') }, 'r.fq:2: the line is longer than 1048576 bytes'],
  ['a read', { 'r.fq': `>r\n${'ACGTACGT\n'.repeat(2000)}` }, 'the read is longer than 10000 bases'],
  [
    'a header',
    { 'config.txt': `${READS}ANALYSIS eland\nELAND_GENOME g.fa`, 'g.fa': bomb('>', 'x') },
    'g.fa:1: the header is longer',
  ],
  ['an image', { 'config.txt': IMAGES, ...images(1, hugeImage) }, 'more than 67108864 pixels'],
  ['a cycle', { 'config.txt': IMAGES, ...images(1, ''), ...images(2e9, '') }, 'the limit is 10000'],
  [
    'intensities',
    { 'config.txt': `${IMAGES}CYCLES 1`, 's_1_0001_int.txt': '1 '.repeat(400_004) },
    'more than 10000 cycles',
  ],
]) {
  // The cap on processor time stands for "quick", and unlike the clock it does not depend on what else runs.
  needs('prlimit')(`past the limit on ${what}, the refusal is clear within 1 GB and 10 s of processor time`, () => {
    const folder = scratchFolder({ 'config.txt': READS, 'r.fq': '@r\nACGTACGTAC\n+\nIIIIIIIIII\n', ...files });
    const command = [process.execPath, '--max-old-space-size=256', GERALD, 'run', 'config.txt', '-j1'];
    const out = `OUT_DIR=${join(scratchFolder(), 'out')}`;
    const { status, stderr } = attempt('prlimit', folder, ['--data=1000000000', '--cpu=10', ...command, out, ...words]);
    expect(stderr.slice(0, 50_000)).toMatch(message);
    expect([1, 2]).toContain(status);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(stderr.length).toBeLessThan(50_000);
  });
}
