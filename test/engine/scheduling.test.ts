import { expect, test } from '@jest/globals';
import { job, Rig } from '../support/engine-rig.js';

const tiles = (count) =>
  Array.from({ length: count }, (_, tile) => [
    job(`read${tile}`),
    job(`call${tile}`, [`read${tile}`]),
    job(`map${tile}`, [`call${tile}`]),
  ]).flat();

function held(jobs, options) {
  const rig = Object.assign(new Rig(), { holdAll: true });
  return { rig, built: rig.build(jobs, options) };
}

test('a tile is finished before the next is begun, whatever order the rules came in', async () => {
  const rig = new Rig();
  await rig.build(tiles(3).sort((a, b) => b.rule.localeCompare(a.rule)));
  expect(rig.ran).toEqual(['read0', 'call0', 'map0', 'read1', 'call1', 'map1', 'read2', 'call2', 'map2']);
});

test('the longest recorded chain goes first', async () => {
  const rig = new Rig();
  rig.milliseconds = { map2: 9000, call1: 5000 };
  await rig.build(tiles(3));
  await rig.build(tiles(3), { force: true });
  expect(rig.ran).toEqual(['read2', 'call2', 'map2', 'read1', 'call1', 'map1', 'read0', 'call0', 'map0']);
});

test('with no recorded times, a job that would borrow many threads goes before a longer chain', async () => {
  const rig = new Rig();
  await rig.build([...tiles(1), job('sort', [], { threads: 8, borrowsThreads: true })]);
  expect(rig.ran).toEqual(['sort', 'read0', 'call0', 'map0']);
});

test('threads are counted against the limit, and a wide job is not overtaken', async () => {
  const { rig, built } = held([job('a'), job('b', [], { threads: 8 }), job('c'), job('d', [], { threads: 2 })], {
    threads: 3,
  });
  expect(await rig.running()).toEqual(['a']);
  await rig.finish('a');
  expect(await rig.running()).toEqual(['b']);
  await rig.finish('b');
  expect(await rig.running()).toEqual(['c', 'd']);
  await rig.finish('c');
  await rig.finish('d');
  await built;
  expect(rig.batches.flat().map(({ threads }) => threads)).toEqual([1, 3, 1, 2]);
});

test("memory is counted against the machine's, and a job too large for it runs alone", async () => {
  const jobs = [6, 4, 1, 50].map((memory, index) => job(`j${index}`, [], { memory }));
  const { rig, built } = held(jobs, { machine: { cores: 8, memory: 10, load: () => 0 } });
  expect(await rig.running()).toEqual(['j0', 'j1']);
  await rig.finish('j0');
  expect(await rig.running()).toEqual(['j1', 'j2']);
  await rig.finish('j1');
  expect(await rig.running()).toEqual(['j2']);
  await rig.finish('j2');
  await rig.finish('j3');
  expect((await built).run).toBe(4);
});

test('a set-up counts once, and two that do not fit together do not take turns', async () => {
  const jobs = ['x', 'y', 'x', 'y', 'x'].map((key, index) =>
    job(`${key}${index}`, [], { memory: 1, setUp: { key, memory: 7 } }),
  );
  const { rig, built } = held(jobs, { threads: 2, memory: 10 });
  expect(await rig.running()).toEqual(['x0', 'x2']);
  await rig.finish('x0');
  expect(await rig.running()).toEqual(['x2', 'x4']);
  await rig.finish('x2');
  expect([await rig.running(), rig.released]).toEqual([['x4'], []]);
  await rig.finish('x4');
  expect([await rig.running(), rig.released]).toEqual([['y1', 'y3'], ['x']]);
  await rig.finish('y1');
  await rig.finish('y3');
  await built;
});

test('short jobs go in batches but are recorded one by one', async () => {
  const jobs = Array.from({ length: 100 }, (_, index) => job(`j${index}`));
  const rig = new Rig();
  rig.milliseconds = Object.fromEntries(jobs.map(({ outputs }) => [outputs[0], 0.5]));
  await rig.build(jobs);
  expect(rig.batches.map((batch) => batch.length)).toEqual([1, 20, 20, 20, 20, 19]);
  rig.store.files.delete('j30');
  await rig.build(jobs);
  expect(rig.ran).toEqual(['j30']);
});

test('under a high load, jobs run one at a time until it falls', async () => {
  let load = 5;
  const { rig, built } = held([job('a'), job('b')], {
    maxLoad: 2,
    machine: { cores: 4, memory: Infinity, load: () => load },
  });
  expect(await rig.running()).toEqual(['a']);
  load = 1;
  expect(await rig.running()).toEqual(['a', 'b']);
  await rig.finish('a');
  await rig.finish('b');
  await built;
});
