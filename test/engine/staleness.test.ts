import { beforeEach, expect, test } from '@jest/globals';
import { parameterChanges } from '../../engine/state/staleness.js';
import { provenance } from '../../index.js';
import { job, Rig } from '../support/engine-rig.js';
import { digestOf } from '../support/memory-disk.js';

let rig;
const chain = (extra = {}) => [job('a', ['in'], extra), job('b', ['a']), job('c', ['other'])];

beforeEach(async () => {
  rig = new Rig({ in: 'one', other: 'two' });
  await rig.build(chain());
});

test('a build with nothing to do stamps each file once, and hashes and writes nothing', async () => {
  const journal = rig.store.get('.gerald/journal');
  expect(await rig.build(chain())).toEqual({ run: 0, upToDate: 3, failed: 0, skipped: 0, interrupted: false });
  expect(rig.disk.stamped.sort()).toEqual(['a', 'b', 'c', 'in', 'other']);
  expect(rig.disk.hashed).toEqual([]);
  expect(rig.store.get('.gerald/journal')).toBe(journal);
});

test('after a complete build, the next needs only stamps, and any change is still seen', async () => {
  const whole = { retireOrphans: true };
  await rig.build(chain(), whole);
  const disk = Object.assign(rig.options().disk, {
    read: (path) => (path.endsWith('journal') ? null : Buffer.from(rig.store.get(path))),
  });
  expect(await rig.build(chain(), { ...whole, disk })).toMatchObject({ run: 0, upToDate: 3 });
  rig.store.put('other', 'new');
  await rig.build(chain(), whole);
  // Once at the start, and once at the end, for edits during the build.
  expect([rig.ran, rig.disk.stamped.filter((path) => path === 'in')]).toEqual([['c'], ['in', 'in']]);
  await rig.build(chain({ version: 2 }), whole);
  expect(rig.ran).toEqual(['a', 'b']);
});

test('touching every file reruns nothing, and is hashed only once', async () => {
  rig.store.time += 100;
  for (const [path, text] of Object.entries(rig.store.visible())) rig.store.put(path, text);
  await rig.build(chain());
  expect(rig.ran).toEqual([]);
  await rig.build(chain());
  expect(rig.disk.hashed).toEqual([]);
});

test.each([
  ['a changed input', () => rig.store.put('in', 'uno'), {}, { a: ['in changed'], b: ['a changed'] }],
  ['a missing output', () => rig.store.files.delete('a'), {}, { a: ['a is missing'] }],
  ['an altered output', () => rig.store.put('a', 'x'.repeat(32)), {}, { a: ['a was altered'] }],
  ['a new version', () => {}, { version: 2 }, { a: ['rule version: 1 -> 2'], b: ['a changed'] }],
  [
    'a new parameter',
    () => {},
    { parameters: { QF: 'x' }, group: 'lane 3' },
    { a: ['lane 3 QF: (unset) -> x'], b: ['a changed'] },
  ],
  ['another input', () => {}, { inputs: ['other'] }, { a: ['input: in -> other'], b: ['a changed'] }],
])('%s is the reason that is given', async (_, change, extra, reasons) => {
  change();
  await rig.build(chain(extra));
  expect(rig.reasons()).toEqual(reasons);
});

test('the order of parameters, resources and the folder of an input are no change', async () => {
  await rig.build(chain({ parameters: { x: 1, y: { p: 1, q: 2 } } }));
  rig.store.put('moved/in', 'one');
  await rig.build(chain({ parameters: { y: { q: 2, p: 1 }, x: 1 }, threads: 4, memory: 5, inputs: ['moved/in'] }));
  expect(rig.ran).toEqual([]);
});

test('an edit that restores size and modification time is still seen', async () => {
  const before = rig.store.files.get('in');
  rig.store.files.set('in', { ...before, text: 'uno', changed: rig.store.tick });
  await rig.build(chain());
  expect(rig.ran).toEqual(['a', 'b']);
});

test('a second edit of the same size straight after a build is seen', async () => {
  for (const text of ['abc', 'def', 'ghi']) {
    rig.store.put('in', text);
    await rig.build(chain());
    expect(rig.ran).toEqual(['a', 'b']);
  }
});

test.each([
  ['once', ['uno']],
  ['and put back', ['uno', 'abc']],
])('an input edited %s while its job runs has the job run again', async (_, texts) => {
  rig.store.put('in', 'abc');
  rig.during.a = () => {
    rig.during = {};
    for (const text of texts) rig.store.put('in', text);
  };
  expect(await rig.build(chain())).toMatchObject({ run: 2, upToDate: 1, failed: 0 });
  expect(rig.notes()).toEqual([expect.stringContaining('in was edited during the build')]);
  expect(rig.reasons().a).toEqual(['in was edited while the job ran']);
  expect((await rig.build(chain())).run).toBe(0);
});

test('a dry run tells "will" from "may", and writes nothing', async () => {
  rig.store.put('in', 'uno');
  expect(await rig.survey(chain(), { diskFaults: { writesLeft: 0 } })).toEqual({
    a: 'will-run',
    b: 'may-run',
    c: 'up-to-date',
  });
});

test('force runs what the targets need, and no more', async () => {
  await rig.build(chain(), { force: true, targets: ['b'] });
  expect(rig.ran).toEqual(['a', 'b']);
});

test('provenance gives rule, version, parameters and input digests', async () => {
  await rig.build(chain({ version: 3, parameters: { depth: 2 } }));
  expect(await provenance('a', rig.options())).toMatchObject({
    rule: 'a',
    version: 3,
    parameters: { depth: 2 },
    inputs: [{ path: 'in', digest: digestOf('one') }],
    file: 'intact',
  });
  rig.store.put('a', 'mine');
  expect((await provenance('a', rig.options())).file).toBe('altered');
  expect(await provenance('in', rig.options())).toBeUndefined();
});

test('a change in a large parameter is explained by the part that changed', () => {
  const lanes = (bad) => [1, 2, 3].map((number) => ({ number, bad: number === 2 ? bad : [], title: 'x'.repeat(80) }));
  expect(parameterChanges({ lanes: lanes([]) }, { lanes: lanes([5]) })).toEqual(['lanes[1].bad: [] -> [5]']);
  expect(parameterChanges({ lanes: lanes([]) }, { lanes: lanes([]).slice(1) })).toEqual(['number of lanes: 3 -> 2']);
});
