import { beforeEach, expect, test } from '@jest/globals';
import { clean, cleanIntermediate, cleanRetired, compress, provenance, survey } from '../../index.js';
import { job, Rig } from '../support/engine-rig.js';

const whole = { retireOrphans: true };
const lane = (number, tiles = ['a', 'b'], extra = {}) => {
  const group = `lane ${number}`;
  const parts = tiles.map((tile) => `part${number}${tile}`);
  return [
    ...parts.map((part) => job(part, [part.replace('part', 'raw')], { group, intermediate: true, rule: 'part' })),
    job(`result${number}`, parts, { group, ...extra }),
  ];
};
const both = (extra = {}) => [...lane(1, undefined, extra), ...lane(2)];
const names = () => Object.keys(rig.store.visible());
const archive = (...paths) => paths.forEach((path) => rig.store.files.delete(path));
let rig, original;

beforeEach(async () => {
  rig = new Rig({ raw1a: '1a', raw1b: '1b', raw2a: '2a', raw2b: '2b' });
  await rig.build(both(), whole);
  original = rig.store.visible();
});

test('an edited result is kept under the next free name, which the build prints', async () => {
  rig.store.put('result1', 'edited');
  rig.store.put('result1.1', 'older');
  await rig.build(both(), whole);
  expect(rig.store.visible()).toEqual({ ...original, 'result1.1': 'older', 'result1.2': 'edited' });
  expect(rig.events.filter(({ type }) => type === 'note')).toEqual([
    { type: 'note', severity: 'warning', message: 'result1 was not as gerald wrote it, and is kept as result1.2' },
  ]);
});

test('so is a file that appears while its job runs, but never an unchanged result', async () => {
  rig.during.fresh = () => rig.store.put('fresh', 'mine');
  await rig.build([...both({ version: 2 }), job('fresh')], whole);
  expect(names().filter((name) => !(name in original))).toEqual(['fresh', 'fresh.1']);
  expect(rig.store.get('fresh.1')).toBe('mine');
});

test.each([
  ['emptied', () => rig.store.put('.gerald/journal', '')],
  ['deleted', () => rig.store.files.delete('.gerald/journal')],
])('after the journal is %s, what no job makes is named, and what differs is kept', async (_, lose) => {
  lose();
  await rig.build(lane(1, undefined, { version: 2 }), whole);
  expect(rig.notes().join('\n')).toMatch(/no record of these files.*: raw2a, raw2b, part2a, part2b, result2$/m);
  expect(rig.store.visible()).toMatchObject({ result2: original.result2, 'result1.1': original.result1 });
  expect(names()).not.toContain('part1a.1');
});

test('an archived lane stays in place with a notice, through every build and clean_intermediate', async () => {
  archive('raw2a', 'raw2b');
  for (let round = 0; round < 2; round++) {
    await rig.build(lane(1), whole);
    expect(rig.notes()).toEqual([expect.stringMatching(/^raw2. is no longer.*stay in place.*result2 and 2 more/)]);
  }
  await cleanIntermediate(lane(1), rig.options());
  expect(names()).toEqual(['part2a', 'part2b', 'raw1a', 'raw1b', 'result1', 'result2']);
  for (const path of ['raw2a', 'raw2b']) rig.store.put(path, original[path]);
  expect(await rig.build(both(), whole)).toMatchObject({ run: 0 });
  expect(rig.notes()).toEqual([]);
});

test('a lane that has lost one tile is made anew, and its complete result is retired', async () => {
  archive('raw2b');
  await rig.build([...lane(1), ...lane(2, ['a'])], whole);
  expect(names()).not.toContain('part2b');
  expect(rig.store.get('.gerald/retired/.replaced/result2')).toBe(original.result2);
  expect(rig.notes()[0]).toContain('kept as .gerald/retired/.replaced/result2');
  expect((await cleanRetired(rig.options())).files).toHaveLength(2);
  expect([...rig.store.files.keys()].filter((path) => path.includes('retired'))).toEqual([]);
});

test('raw data that have only moved do not count as archived', async () => {
  for (const name of ['raw2a', 'raw2b']) rig.store.put(`moved/${name}`, original[name]);
  archive('raw2a', 'raw2b');
  await rig.build([...lane(1), job('other', ['moved/raw2a', 'moved/raw2b'])], whole);
  expect(rig.store.get('.gerald/retired/result2')).toBe(original.result2);
});

test('clean_intermediate spares what is retired, and what it could not make again', async () => {
  await rig.build(lane(1), whole);
  archive('raw1b');
  expect((await cleanIntermediate(lane(1), rig.options())).files).toEqual(['part1a']);
  expect(rig.store.get('.gerald/retired/result2')).toBe(original.result2);
});

test('clean_retired leaves a retired file that was edited', async () => {
  await rig.build(lane(1), whole);
  rig.store.put('.gerald/retired/result2', 'edited');
  expect(await cleanRetired(rig.options())).toMatchObject({ kept: ['.gerald/retired/result2'] });
  expect(names()).toContain('result1');
});

test("the caller's inputs are never retired, compressed or cleaned", async () => {
  const inputs = () => ['result2', 'part1a'];
  await rig.build(lane(1), { ...whole, inputs });
  await cleanIntermediate(lane(1), rig.options({ inputs }));
  await compress(rig.options({ inputs }));
  await clean(rig.options({ inputs }));
  expect(names().filter((name) => !name.startsWith('raw'))).toEqual(['part1a', 'result2']);
});

test('cleaning frees space on a disk that takes no write until it has', async () => {
  const options = rig.options();
  const { write } = Object.getPrototypeOf(options.disk);
  options.disk.write = (path, text) => {
    if (rig.store.files.has('part1a')) throw Object.assign(new Error('full'), { code: 'ENOSPC' });
    write.call(options.disk, path, text);
  };
  expect((await cleanIntermediate(both(), options)).files).toHaveLength(4);
  expect((await rig.build(both(), whole)).run).toBe(0);
});

test('an input edited after its job was found up to date is built from all the same', async () => {
  rig.during.result1 = () => {
    rig.during = {};
    rig.store.put('raw2a', 'new');
  };
  expect(await rig.build(both({ version: 2 }), whole)).toMatchObject({ run: 3, upToDate: 3, failed: 0 });
  expect(rig.ran).toEqual(['result1', 'part2a', 'result2']);
  const count = (...types) => rig.events.filter(({ type }) => types.includes(type)).length;
  expect(count('up-to-date', 'finished') - count('revived')).toBe(6);
});

test('an input that keeps changing fails the build after a few tries', async () => {
  let edits = 0;
  rig.during.part1a = () => rig.store.put('raw1a', `edit ${edits++}`);
  rig.during.part1a();
  expect(await rig.build(both(), whole)).toMatchObject({ failed: 1 });
  expect(rig.ran.filter((name) => name === 'part1a')).toHaveLength(4);
  expect(rig.events.findLast(({ type }) => type === 'failed').cause).toContain('raw1a kept changing');
});

test('a build that has lost its lock changes nothing more, even before a heartbeat tells it', async () => {
  const { disk } = rig.options();
  let before;
  disk.lock = () => ({ release() {}, isHeld: () => before === undefined });
  const outsideScratch = () => [...rig.store.files].filter(([path]) => !path.startsWith('.gerald/tmp/'));
  rig.during.result1 = () => void (before = structuredClone(outsideScratch()));
  await expect(rig.build(both({ version: 2 }), { ...whole, disk })).rejects.toThrow('lock on /root was taken away');
  expect(outsideScratch()).toEqual(before);
});

test('another module reruns its jobs; the same one edited or moved does not, nor do hints', async () => {
  const ranWith = async (path, digest, extra = {}) => {
    await rig.build(both({ identity: { path, digest }, hints: digest }), { ...whole, ...extra });
    return rig.ran;
  };
  expect(await ranWith('a/one.mjs', '1')).toEqual([]);
  expect(await ranWith('a/one.mjs', '2')).toEqual([]);
  expect(await ranWith('b/one.mjs', '2')).toEqual([]);
  expect(await ranWith('c/one.mjs', '3')).toEqual(['result1']);
  expect(rig.reasons().result1).toEqual(['module: b/one.mjs -> c/one.mjs']);
});

test('a record that names no module is stale if the caller knows that the modules are others', async () => {
  await rig.build(both({ identity: { path: 'two.mjs', digest: '2' } }), { ...whole, hasOtherModules: true });
  expect(rig.ran).toEqual(['result1']);
});

test('a warning stays with its result, reaches a job that reads warnings, and goes when the result does', async () => {
  // Nothing makes the report wait for the job that warns.
  const jobs = (version) => [job('report', [], { readsWarnings: true }), ...both({ version })];
  rig.jobNotes.result1 = ['warning: /root/raw1a is odd', 'only a notice'];
  await rig.build(jobs(2), whole);
  const warnings = [{ message: 'raw1a is odd', groups: ['lane 1'] }];
  expect((await provenance('report', rig.options())).parameters).toEqual({ WARNINGS: warnings });
  expect((await survey(jobs(2), rig.options())).flatMap((verdict) => verdict.warnings ?? [])).toEqual(['raw1a is odd']);
  for (const options of [whole, {}]) {
    await rig.build(jobs(2), options);
    expect([rig.ran, rig.notes()]).toEqual([[], [expect.stringMatching(/^1 warning from an earlier build/)]]);
  }
  rig.jobNotes = {};
  await rig.build(jobs(3), whole);
  expect([rig.notes(), (await provenance('report', rig.options())).parameters]).toEqual([[], {}]);
});
