import { expect, test } from '@jest/globals';
import { job, Rig } from '../support/engine-rig.js';

const jobs = [job('a'), job('b', ['a']), job('c')];
const failing = () => {
  throw new Error('broken');
};

test('a failure leaves no output, writes a log, and stops the build', async () => {
  const rig = new Rig();
  rig.during.a = failing;
  expect(await rig.build(jobs)).toMatchObject({ run: 0, failed: 1, skipped: 2 });
  expect([...rig.store.files.keys()].sort()).toEqual(['.gerald/journal', '.gerald/logs/a.log']);
  expect(rig.events.at(-1)).toMatchObject({ type: 'failed', cause: 'broken', log: '/root/.gerald/logs/a.log' });
  expect(rig.store.get('.gerald/logs/a.log')).toContain('the stack');
});

test('keepGoing builds what does not depend on the failure', async () => {
  const rig = new Rig();
  rig.during.a = failing;
  expect(await rig.build(jobs, { keepGoing: true })).toMatchObject({ run: 1, failed: 1, skipped: 1 });
  expect(Object.keys(rig.store.visible())).toEqual(['c']);
});

test('jobs that are running when another fails are finished and kept', async () => {
  const rig = Object.assign(new Rig(), { holdAll: true, during: { a: failing } });
  const built = rig.build(jobs, { threads: 2 });
  await rig.running();
  await rig.finish('c');
  expect(await built).toMatchObject({ run: 1, failed: 1 });
});

test.each([
  [2, { run: 3, failed: 0 }],
  [1, { run: 0, failed: 1 }],
])('with %i retries, a job that fails twice gives %o', async (retries, summary) => {
  const rig = new Rig();
  let attempts = 0;
  rig.during.a = () => ++attempts <= 2 && failing();
  expect(await rig.build(jobs, { retries })).toMatchObject(summary);
  expect(attempts).toBe(retries + 1);
});

test('a missing source stops the build before any job, unless it keeps going', async () => {
  const rig = new Rig();
  const needy = [job('x'), job('y', ['gone'])];
  await expect(rig.build(needy)).rejects.toThrow('gone is missing; y needs it');
  expect(rig.ran).toEqual([]);
  expect(await rig.build(needy, { keepGoing: true })).toMatchObject({ run: 1, failed: 1 });
});

test('an interruption does not wait for running jobs, and keeps finished ones', async () => {
  const rig = Object.assign(new Rig(), { holdAll: true });
  const controller = new AbortController();
  const built = rig.build(jobs, { signal: controller.signal });
  await rig.running();
  await rig.finish('a');
  controller.abort();
  expect(await built).toMatchObject({ run: 1, failed: 0, interrupted: true });
  rig.holdAll = false;
  await rig.build(jobs);
  expect(rig.ran.sort()).toEqual(['b', 'c']);
});
