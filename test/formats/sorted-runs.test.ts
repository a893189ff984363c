import { expect, test } from '@jest/globals';
import { ScratchFile } from '../../formats/io/scratch-file.js';
import { planSlices, runFileOf, RunSorter } from '../../formats/io/sorting/sorted-runs.js';
import { Random } from '../../stages/simulation/random.js';
import { scratchFolder } from '../support/environment.js';

const keyOf = (view, start) => view.getUint32(start + 4, true);

/** Gives the serial numbers of each slice's records. Runs are written last first, as threads may. */
function sortInSlices(batches, { markBytes, marksPerSlice, batchBytes }) {
  const scratch = new ScratchFile(scratchFolder());
  const sorter = new RunSorter(runFileOf(scratch.descriptor), keyOf);
  const runs = batches.toReversed().map((batch) => {
    for (const { key, serial, padding } of batch) {
      for (const value of [8 + padding, key, serial]) sorter.records.integer(value, 4);
      sorter.records.text('x'.repeat(padding));
    }
    return sorter.writeRun(markBytes);
  });
  const slices = planSlices(runs.reverse(), marksPerSlice);
  const serials = Array.from({ length: slices.count }, (_, slice) => {
    const found = [];
    sorter.readSlice(slices, slice, batchBytes, (batch) => {
      for (let at = 0; at < batch.length; at += 4 + batch.readInt32LE(at)) found.push(batch.readInt32LE(at + 8));
    });
    return found;
  });
  scratch.close();
  return serials;
}

test('the slices together are a stable sort, whatever the ties, the marks and the sizes', () => {
  const random = new Random(1);
  for (let round = 0; round < 150; round++) {
    const keys = 2 ** random.below(32);
    let serial = 0;
    const batches = Array.from({ length: random.below(7) }, () =>
      Array.from({ length: random.below(120) }, () => ({
        key: random.below(3) ? random.below(keys) : keys >>> 1,
        serial: serial++,
        padding: random.below(40),
      })),
    );
    const sizes = { markBytes: random.below(300), marksPerSlice: 1 + random.below(9), batchBytes: random.below(200) };
    const expected = batches.flat().sort((a, b) => a.key - b.key);
    expect(sortInSlices(batches, sizes).flat()).toEqual(expected.map(({ serial }) => serial));
  }
});

test('a slice stays small where every record has one key', () => {
  const batch = () => Array.from({ length: 1000 }, () => ({ key: 7, serial: 0, padding: 8 }));
  const slices = sortInSlices([batch(), batch(), batch()], { markBytes: 100, marksPerSlice: 20, batchBytes: 1000 });
  expect(slices.map((slice) => slice.length)).toEqual(Array(30).fill(100));
});
