import { join } from 'node:path';
import { expect } from '@jest/globals';
import { FileWriter } from '../../formats/io/file-writer.js';
import { readIntensityText, writeIntensityText } from '../../formats/instrument/intensities.js';
import { needs, runProgram, scratchFolder, textOf } from '../support/environment.js';

needs('printf')("intensities are written as C's %6.1f writes them, and read back", async () => {
  const numbers = [
    0, 0.1, -0.1, 9.9, -9.9, 10, -12.5, 99.9, -100, 912.4, -999.9, 1000, -1000.5, 1004.2, 12_045.6, -250_000.5,
  ];
  const path = join(scratchFolder(), 'int.txt');
  const tile = {
    count: 1,
    cycles: 4,
    x: Float32Array.of(3),
    y: Float32Array.of(7),
    values: Float32Array.from(numbers),
  };
  await FileWriter.to([path], (file) => writeIntensityText(file, 1, 2, tile));
  expect(textOf(path)).toBe(
    `1\t2\t3\t7${runProgram('printf', ['\\t%6.1f %6.1f %6.1f %6.1f', ...numbers.map(String)])}\n`,
  );
  expect([...(await readIntensityText(path)).values]).toEqual([...tile.values]);
});
