import { expect, test } from '@jest/globals';
import { encodeTiff, readTiff } from '../../formats/instrument/tiff.js';
import { scratchFile } from '../support/environment.js';

const image = { width: 5, height: 3, pixels: Uint16Array.from({ length: 15 }, (_, at) => 4001 * at) };
const plain = ({ width, height, pixels }) => [width, height, ...pixels];

function bigEndian(little) {
  const bytes = Buffer.from(little);
  bytes.write('4d4d002a00000008', 'hex');
  const swap = (start, size) => bytes.subarray(start, start + size).reverse();
  swap(8, 2);
  for (let at = 10; at < 10 + 12 * little[8]; at += 12) {
    for (const [offset, size] of [
      [0, 2],
      [2, 2],
      [4, 4],
      [8, little[at + 2] === 3 ? 2 : 4],
    ])
      swap(at + offset, size);
  }
  bytes.subarray(128).swap16();
  return bytes;
}

test.each([
  ['little-endian, which is read in place', encodeTiff(image)],
  ['big-endian, which the library decodes', bigEndian(encodeTiff(image))],
])('a TIFF that is %s', async (_, bytes) => {
  const whole = await readTiff(scratchFile(bytes));
  expect(plain(whole)).toEqual(plain(image));
  const spare = { pixels: new Uint16Array(1000) };
  await expect(readTiff(scratchFile(bytes.subarray(0, -4)), spare)).rejects.toThrow('the image is truncated');
});
