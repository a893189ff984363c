import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { RecordSorter } from '../../formats/io/sorting/record-sorter.js';
import { scratchFolder } from '../support/environment.js';

test.each([1e9, 200_000, 5000])(
  'with runs of %i bytes, records come out in order and equal keys keep theirs',
  async (runBytes) => {
    const folder = scratchFolder();
    const records = Array.from({ length: 5000 }, (_, index) => [
      [Infinity, -0, 0, -index % 7, 0.5 - (index % 3)][index % 9] ?? 2 ** 33 + ((index * 7919) % 101) * 1234567,
      String(index).repeat(index === 77 ? 100_000 : index % 30),
    ]);
    const sorted = [];
    const sort = async (sorter) => {
      for (const [key, text] of records) sorter.add(key, Buffer.from(`.${text}`), 1, text.length + 1);
      expect(sorter.runs > 0).toBe(runBytes < 1e9);
      sorter.drain((bytes, start, end) => sorted.push(bytes.toString('latin1', start, end)));
    };
    await RecordSorter.beside(join(folder, 'out'), sort, runBytes);
    expect(sorted).toEqual(records.toSorted(([a], [b]) => (a === b ? 0 : a - b)).map(([, text]) => text));
    expect(readdirSync(folder)).toEqual([]);
  },
);
