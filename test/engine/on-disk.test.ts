// What the in-memory disk cannot show: links, groups and threads.
import { chmodSync, linkSync, lstatSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readStampsEarly } from '../../dist/engine/state/at-rest.js';
import { build, clean, compress } from '../../dist/index.js';
import { scratchFolder, textOf } from '../support/environment.js';
import { until } from '../support/gerald.js';
import { digestOf } from '../support/memory-disk.js';

const job = (output, inputs = []) => ({
  rule: 'a',
  version: 1,
  inputs,
  outputs: [output],
  action: { module: '', export: '' },
});

/** Each job writes "made", in this thread. */
function buildIn(root, jobs, { during = () => {}, ...options } = {}) {
  const run = async ([{ outputs }], listener) => {
    listener.started(0);
    during();
    writeFileSync(outputs[0], 'made');
    listener.finished(0, { ok: true, digests: [digestOf('made')], notes: [], milliseconds: 1000 });
  };
  return build(jobs, { root, retireOrphans: true, executor: { run, release() {}, close: async () => {} }, ...options });
}

test('a result that is read through a link, to it or to its folder, is never taken away', async () => {
  const folder = scratchFolder();
  const root = join(folder, 'out');
  await buildIn(root, [job('one'), job('sub/two'), job('three')]);
  symlinkSync('out/one', join(folder, 'link'));
  symlinkSync('out/sub', join(folder, 'linked'));
  await buildIn(root, [job('later', ['../link', '../linked/two'])]);
  const inputs = () => ['../link', join(folder, 'linked/two')];
  await compress({ root, inputs });
  await clean({ root, inputs });
  expect(readdirSync(root, { recursive: true }).filter((name) => !name.startsWith('.'))).toEqual([
    'one',
    'sub',
    'sub/two',
  ]);
});

test("a link or a folder under an output's name is kept aside, and what the link leads to is not written", async () => {
  const root = scratchFolder({ target: 'mine', 'folder/inner': 'mine' });
  symlinkSync('target', join(root, 'link'));
  symlinkSync('nowhere', join(root, 'dangling'));
  expect(await buildIn(root, [job('link'), job('dangling'), job('folder')])).toMatchObject({ run: 3 });
  expect([textOf(root, 'link.1'), textOf(root, 'folder.1/inner'), textOf(root, 'link')]).toEqual([
    'mine',
    'mine',
    'made',
  ]);
  expect(lstatSync(join(root, 'dangling.1')).isSymbolicLink()).toBe(true);
});

test('a new mode or a new hard link is no edit of an input', async () => {
  const root = scratchFolder({ in: 'text' });
  let runs = 0;
  const during = () => linkSync(join(root, 'in'), join(root, `backup${runs++}`));
  expect([(await buildIn(root, [job('out', ['in'])], { during })).failed, runs]).toEqual([0, 1]);
});

test('all that is made in a group-writable folder is open to the group, and nothing elsewhere', async () => {
  const closedToGroup = async (mode) => {
    const root = join(scratchFolder(), 'out');
    mkdirSync(root);
    chmodSync(root, mode);
    await buildIn(root, [job('sub/one'), job('sub/two')]);
    await buildIn(root, [job('sub/one')]);
    const names = readdirSync(root, { recursive: true });
    return [names.filter((name) => (statSync(join(root, name)).mode & 0o060) !== 0o060).length, names.length];
  };
  const umask = process.umask(0o077);
  try {
    expect(await closedToGroup(0o775)).toEqual([0, 8]);
    expect(await closedToGroup(0o755)).toEqual([8, 8]);
    expect(await closedToGroup(0o1777)).toEqual([8, 8]);
  } finally {
    expect(process.umask(umask)).toBe(0o077);
  }
});

test('stamps that another thread has read show a folder at rest, and miss no edit', async () => {
  const names = Array.from({ length: 5000 }, (_, index) => `in${index}`);
  const root = scratchFolder(Object.fromEntries(names.map((name) => [name, ''])));
  const jobs = [job('out', names)];
  await buildIn(root, jobs);
  const buildEarly = async () => {
    const earlyStamps = readStampsEarly(root);
    // A machine with one core starts no thread.
    await until(() => !earlyStamps || earlyStamps.progress[0] === 5001);
    return buildIn(root, jobs, { earlyStamps });
  };
  const mark = () => statSync(join(root, '.gerald/at-rest')).ctimeMs;
  const before = mark();
  expect([(await buildEarly()).run, mark()]).toEqual([0, before]);
  writeFileSync(join(root, 'in7'), 'edited');
  expect((await buildEarly()).run).toBe(1);
});
