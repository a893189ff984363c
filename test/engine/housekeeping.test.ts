import { beforeEach, expect, test } from '@jest/globals';
import { clean, cleanIntermediate, compress, uncompress } from '../../index.js';
import { job, Rig } from '../support/engine-rig.js';

let rig, original;
const intermediate = true;
const jobs = (parameters = {}) => [
  job('a', ['in'], { intermediate }),
  job('b', ['a'], { intermediate }),
  job('result', ['b'], { parameters }),
  job('other', ['b']),
];
const names = () => Object.keys(rig.store.visible());

beforeEach(async () => {
  rig = new Rig({ in: 'text', notes: 'mine' });
  await rig.build(jobs());
  original = rig.store.visible();
});

test('clean removes only what the engine made and nobody has edited', async () => {
  rig.store.put('other', 'edited');
  expect(await clean(rig.options())).toEqual({ files: ['a', 'b', 'result'], kept: ['other'] });
  expect(names()).toEqual(['in', 'notes', 'other']);
});

test('after cleanIntermediate results are up to date, and a change brings back just the chain that it needs', async () => {
  await cleanIntermediate(jobs(), rig.options());
  expect(names()).toEqual(['in', 'notes', 'other', 'result']);
  expect((await rig.build(jobs())).run).toBe(0);
  expect(await rig.survey(jobs({ x: 1 }))).toEqual({
    a: 'will-run',
    b: 'will-run',
    result: 'will-run',
    other: 'up-to-date',
  });
  expect(await rig.build(jobs({ x: 1 }))).toMatchObject({ run: 3, upToDate: 1 });
  expect(rig.ran).toEqual(['a', 'b', 'result']);
});

test('a cleaned file that is asked for is made again', async () => {
  await cleanIntermediate(jobs(), rig.options());
  await rig.build(jobs(), { targets: ['a'] });
  expect([rig.ran, rig.store.get('a')]).toEqual([['a'], original.a]);
});

test('a compressed folder is up to date, can be built, and uncompresses to the same bytes', async () => {
  await compress(rig.options());
  expect(names()).toEqual(['a.gz', 'b.gz', 'in', 'notes', 'other.gz', 'result.gz']);
  expect((await rig.build(jobs())).run).toBe(0);
  await rig.build(jobs({ x: 1 }));
  expect([rig.ran, names()]).toEqual([['result'], ['a.gz', 'b', 'in', 'notes', 'other.gz', 'result']]);
  await rig.build(jobs());
  await uncompress(rig.options());
  expect(rig.store.visible()).toEqual(original);
});

test("compress does not replace a user's file, and a damaged copy is rebuilt", async () => {
  rig.store.put('result.gz', 'mine');
  expect((await compress(rig.options())).kept).toEqual(['result']);
  rig.store.put('other.gz', 'damaged');
  await rig.build(jobs());
  expect([rig.ran, rig.store.get('result.gz'), rig.store.get('other')]).toEqual([['other'], 'mine', original.other]);
});

test('outputs of a job that left the graph are set aside, and come back without a rerun', async () => {
  await rig.build(jobs().slice(0, 3), { retireOrphans: true });
  expect([names().includes('other'), rig.store.get('.gerald/retired/other')]).toEqual([false, original.other]);
  await rig.build(jobs(), { retireOrphans: true });
  expect([rig.ran, rig.store.visible()]).toEqual([[], original]);
});

test('a former output that is now an input, or was edited, stays where it is', async () => {
  rig.store.put('other', 'edited');
  await rig.build([job('later', ['result'])], { retireOrphans: true });
  expect(names()).toEqual(['in', 'later', 'notes', 'other', 'result']);
});
