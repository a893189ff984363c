import { randomBytes } from 'node:crypto';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { encodeTiff } from '../../formats/instrument/tiff.js';
import { TileSizes } from '../../formats/instrument/tile-size.js';
import { unpackedSize } from '../../formats/io/unpacked-size.js';
import { DATA, linesOf, needs, runProgram, scratchFile, scratchFolder } from '../support/environment.js';

const LETTERS = Buffer.from('ACGT');
const bases = (count) => randomBytes(count).map((byte) => LETTERS[byte & 3]);
const gap = (count) => Buffer.alloc(count, 'N');
const gzip = (bytes) => gzipSync(bytes, { level: 1 });
const inMembers = (bytes, size) =>
  Buffer.concat(
    Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => gzip(bytes.subarray(at * size, (at + 1) * size))),
  );
const bzip2 = (input) => runProgram('bzip2', ['-1'], { input, encoding: 'buffer' });
const bgzip = (bytes) => Buffer.concat([inMembers(bytes, 65280), gzip('')]);

const GAPPY = Buffer.concat([bases(50_000), gap(10_000_000), bases(50_000)]);
/** Too large to be looked at whole. As in the mouse, it starts with a long gap. */
const LARGE = Buffer.concat([gap(1_000_000), bases(16_000_000)]);

test.each([
  ['plain', (bytes) => bytes],
  ['gzip', gzip],
  ['bgzip', bgzip],
  ['gzip files end to end', (bytes) => inMembers(bytes, 3_000_000)],
])('%s: a small genome is measured exactly, and a large one within a fifth, whatever its name', (_, pack) => {
  expect(unpackedSize(scratchFile(pack(GAPPY), 'genome.fa'))).toBe(GAPPY.length);
  const share = unpackedSize(scratchFile(pack(LARGE), 'genome.fa')) / LARGE.length;
  expect(share).toBeGreaterThanOrEqual(1);
  expect(share).toBeLessThan(1.2);
});

needs('bzip2')('bzip2: a small genome is measured exactly, and a large masked one within a fifth', () => {
  expect(unpackedSize(scratchFile(bzip2(GAPPY)))).toBe(GAPPY.length);
  const masked = Buffer.concat(Array.from({ length: 3000 }, () => [bases(300), gap(300)]).flat());
  const file = scratchFile(Buffer.concat(Array(10).fill(bzip2(masked))));
  expect(statSync(file).size).toBeGreaterThan(2 ** 21);
  expect(unpackedSize(file) / (10 * masked.length)).toBeGreaterThanOrEqual(1);
  expect(unpackedSize(file) / (10 * masked.length)).toBeLessThan(1.2);
});

test('files add up, and a missing or damaged one gives a bounded figure', () => {
  const folder = scratchFolder({ 'a.gz': gzip(gap(5000)), b: 'ACGT' });
  expect(unpackedSize(...['a.gz', 'b', 'absent'].map((name) => join(folder, name)))).toBe(5004);
  const file = join(folder, 'damaged');
  const starts = fc.constantFrom('\x1f\x8b\x08', 'CIF\x01', 'II*\0', 'MM\0*', '#CH4:OBJ9999999');
  const formats = fc.constantFrom('text', 'ipar', 'cif', 'images');
  fc.assert(
    fc.property(starts, fc.uint8Array({ maxLength: 60 }), formats, (start, rest, format) => {
      writeFileSync(file, Buffer.concat([Buffer.from(start, 'latin1'), rest]));
      expect(unpackedSize(file)).toBeLessThan(80_000);
      expect(new TileSizes().clusters(format, file, 36)).toBeLessThan(6e6);
    }),
    { seed: 1, numRuns: 150 },
  );
});

needs('shared')("the clusters of the vendor's intensities are judged within a fifth", () => {
  const file = join(DATA, 'rta-tiles/s_1_0001_int.txt.gz');
  const share = new TileSizes().clusters('text', file, 1) / linesOf(file).length;
  expect(share).toBeGreaterThan(0.95);
  expect(share).toBeLessThan(1.2);
  const double = scratchFile(Buffer.concat([readFileSync(file), readFileSync(file)]), 's_1_0002_int.txt.gz');
  const sizes = new TileSizes();
  expect(sizes.clusters('text', double, 1) / sizes.clusters('text', file, 1)).toBeCloseTo(2);
});

test('CIF, IPAR and TIFF files are judged by their headers', () => {
  const cif = Buffer.alloc(13 + 8 * 5000);
  cif.write('CIF\x01\x02\x01\0\x01\0', 'latin1');
  cif.writeUInt32LE(5000, 9);
  const ipar = `#CH4:OBJ700\n${'1.0 2.0 3.0 4.0\n'.repeat(700)}#END CYCLE 1\n`;
  const image = encodeTiff({ width: 600, height: 400, pixels: new Uint16Array(240_000) });
  const sizes = new TileSizes();
  expect(sizes.clusters('cif', scratchFile(cif), 36)).toBe(5000);
  expect(sizes.clusters('ipar', scratchFile(gzip(ipar)), 1)).toBe(700);
  expect(sizes.pixels(scratchFile(gzip(image)))).toBe(240_000);
});
