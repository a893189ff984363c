import { expect, test } from '@jest/globals';
import { job, Rig } from '../support/engine-rig.js';

function start(jobs, options) {
  const rig = Object.assign(new Rig(), { holdAll: true });
  const assignments = [];
  rig.executor = (...given) => {
    const executor = Rig.prototype.executor.apply(rig, given);
    const run = (batch, listener) => {
      assignments.push(...batch);
      return executor.run(batch, listener);
    };
    return { ...executor, run };
  };
  const built = rig.build(jobs, options);
  const threadsOf = (name) => assignments.find(({ action }) => action.export === name).threadsNow[0];
  return { rig, built, threadsOf };
}

test('a borrower starts on one thread, and is lent those that no job is ready for, up to its most', async () => {
  const borrower = job('b', [], { threads: 3, borrowsThreads: true });
  const jobs = [job('a'), job('c', ['a']), borrower, job('d'), job('e'), job('f', ['b'], { threads: 4 })];
  const { rig, built, threadsOf } = start(jobs, { threads: 4 });
  expect(await rig.running()).toEqual(['a', 'b', 'd', 'e']);
  const after = [];
  for (const name of ['a', 'c', 'd', 'e']) {
    await rig.finish(name);
    after.push(threadsOf('b'));
  }
  expect(after).toEqual([1, 2, 3, 3]);
  await rig.finish('b');
  expect(await rig.running()).toEqual(['f']);
  await rig.finish('f');
  await built;
});

test('borrowers share the free threads evenly, as far as the memory goes', async () => {
  const jobs = ['a', 'b'].map((name) => job(name, [], { threads: 8, borrowsThreads: true, memoryPerThread: 10 }));
  const { rig, built, threadsOf } = start(jobs, { threads: 8, memory: 65 });
  expect(await rig.running()).toEqual(['a', 'b']);
  expect([threadsOf('a'), threadsOf('b')]).toEqual([3, 3]);
  await rig.finish('a');
  await rig.finish('b');
  await built;
});
