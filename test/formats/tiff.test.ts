import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { encodeTiff, readTiff } from '../../dist/formats/instrument/tiff.js';
import { Random } from '../../stages/simulation/random.js';
import { needs, runProgram, scratchFile, scratchFolder } from '../support/environment.js';

const WIDTH = 101;
const HEIGHT = 75;

/** Noise, which fills LZW's table, between flat stretches, which make runs. */
function imageOf(bits) {
  const random = new Random(bits);
  const pixels = Uint16Array.from({ length: WIDTH * HEIGHT }, (_, at) =>
    at % 900 < 200 ? 7 : random.below(2 ** bits),
  );
  return { width: WIDTH, height: HEIGHT, pixels };
}

/** libtiff's own TIFF of the pixels. */
function writtenByLibtiff({ pixels }, bits, ...options) {
  const folder = scratchFolder({ raw: Buffer.from((bits === 8 ? Uint8Array.from(pixels) : pixels).buffer) });
  const layout = ['-w', `${WIDTH}`, '-l', `${HEIGHT}`, '-d', bits === 8 ? 'byte' : 'short', '-c', 'none', '-M'];
  runProgram('raw2tiff', [...layout, ...options, 'raw', 'a.tif'], { cwd: folder });
  return join(folder, 'a.tif');
}

function copied(path, options) {
  runProgram('tiffcp', [...options.split(' '), path, `${path}.copy`]);
  return `${path}.copy`;
}

const isSame = (a, b) =>
  a.width === b.width &&
  a.height === b.height &&
  Buffer.from(a.pixels.slice().buffer).equals(Buffer.from(b.pixels.buffer));

test("the instrument's TIFF is read in place, and a cut one is refused", async () => {
  const image = imageOf(16);
  const spare = { pixels: new Uint16Array(10_000) };
  const read = await readTiff(scratchFile(encodeTiff(image)), spare);
  expect(isSame(read, image)).toBe(true);
  expect(read.pixels.buffer).toBe(spare.pixels.buffer);
  await expect(readTiff(scratchFile(encodeTiff(image).subarray(0, -4)), spare)).rejects.toThrow(
    'the image is truncated',
  );
});

needs('tiffcp', 'raw2tiff')("every combination of tiffcp's lossless options gives the same pixels", async () => {
  const combinations = [
    ['-c none', '-c lzw', '-c lzw:2', '-c zip', '-c zip:2', '-c packbits'],
    ['-r 1', '-r 1000 -8', '-t -w 32 -l 48', '-t -w 128 -l 16 -8'],
    ['-L', '-B'],
    ['-f msb2lsb', '-f lsb2msb'],
  ].reduce((starts, choices) => starts.flatMap((start) => choices.map((choice) => `${start} ${choice}`)));
  const wrong = [];
  for (const bits of [8, 16]) {
    const image = imageOf(bits);
    const original = writtenByLibtiff(image, bits);
    for (const options of combinations)
      if (!isSame(await readTiff(copied(original, options)), image)) wrong.push(`${bits} bits, ${options}`);
  }
  expect(combinations).toHaveLength(96);
  expect(wrong).toEqual([]);
});

needs('tiffcp', 'raw2tiff')('white as zero is turned round, and a preview is passed over', async () => {
  const image = imageOf(8);
  const inverse = { ...image, pixels: image.pixels.map((pixel) => 255 - pixel) };
  expect(isSame(await readTiff(writtenByLibtiff(inverse, 8, '-p', 'miniswhite')), image)).toBe(true);
  const preview = scratchFile(encodeTiff({ width: 2, height: 2, pixels: new Uint16Array(4) }));
  expect(isSame(await readTiff(copied(writtenByLibtiff(image, 8), preview)), image)).toBe(true);
});

needs('tiffcp', 'raw2tiff')('what is not read is refused by name', async () => {
  const grey = writtenByLibtiff(imageOf(8), 8);
  const wide = (...options) =>
    writtenByLibtiff({ pixels: new Uint16Array(4 * WIDTH * HEIGHT).fill(40_000) }, 16, ...options);
  for (const [write, message] of [
    [() => copied(grey, '-c jpeg -r 16'), 'compressed with JPEG'],
    [() => copied(grey, '-c lzma'), 'compressed with LZMA'],
    [() => copied(grey, '-c zstd'), 'compressed with Zstandard'],
    [() => copied(grey, grey), 'a stack of several images'],
    [() => wide('-b', '3', '-p', 'rgb'), '3 colour channels'],
    [() => wide('-d', 'float'), 'floating-point pixels'],
    [() => wide('-d', 'long'), '32-bit pixels'],
    [() => wide('-d', 'sshort'), 'some are negative'],
    [() => scratchFile(Buffer.from('89504e470d0a1a0a', 'hex')), 'a PNG image, not a TIFF'],
  ])
    await expect(readTiff(write())).rejects.toThrow(message);
});

needs('tiffcp', 'raw2tiff')('a damaged file gives an image or an input error', async () => {
  const random = new Random(5);
  const original = writtenByLibtiff(imageOf(16), 16);
  const outcomes = new Set();
  for (const options of ['-c lzw:2 -t -w 32 -l 32', '-c packbits -8 -B', '-c zip -f lsb2msb']) {
    const whole = readFileSync(copied(original, options));
    for (let round = 0; round < 80; round++) {
      const bytes = Buffer.from(whole);
      // The tags are at the end.
      bytes[bytes.length - 1 - random.below(round % 2 ? 300 : bytes.length)] = random.below(256);
      const check = ({ width, height, pixels }) => (pixels.length === width * height ? 'image' : 'wrong size');
      outcomes.add(await readTiff(scratchFile(bytes)).then(check, ({ name }) => name));
    }
  }
  expect([...outcomes].sort()).toEqual(['InputError', 'image']);
});

needs('tiffcp', 'raw2tiff')('a big-endian file of very many strips, whose lists lie far from its tags', async () => {
  const image = { width: 4, height: 2000, pixels: Uint16Array.from({ length: 8000 }, (_, at) => at) };
  expect(isSame(await readTiff(copied(scratchFile(encodeTiff(image)), '-B -r 1 -c lzw:2')), image)).toBe(true);
});

test.each([
  ['an undefined code', [0x80, 0x7f, 0xff, 0xff, 0xff]],
  ['no closing code', [0x80, 0x01, 0xe0, 0x40]],
])('LZW data with %s is refused', async (_, packed) => {
  const { compressionOf } = await import('../../dist/formats/instrument/tiff/compression.js');
  const unpack = await compressionOf(5).load();
  expect(() => unpack(Uint8Array.from(packed), 9)).toThrow('its LZW data cannot be unpacked');
});
