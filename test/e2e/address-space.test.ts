// Under `ulimit -v`.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { folderWithRules } from '../support/custom-rules.js';
import { needs, PROJECT, textOf } from '../support/environment.js';
import { GERALD, start, until } from '../support/gerald.js';

const test = needs('prlimit');
const limited = (gigabytes, folder, ...words) =>
  start(folder, [`--as=${gigabytes * 2 ** 30}`, '--core=0', GERALD, 'run', 'config.txt', ...words], 'prlimit');

test('as many threads start as fit, and each gets its kernel and its helper', async () => {
  const folder = folderWithRules(`Array.from({ length: 12 }, (_, job) => single('job' + job, {
    async run({ outputs, threads }) {
      const { kernelMemory } = await import('${PROJECT}/dist/formats/io/kernels.js');
      const { startThread } = await import('${PROJECT}/dist/formats/io/threads.js');
      if (threads > 1) await new Promise((ended) => startThread(new URL('data:text/javascript,')).on('exit', ended));
      await new Promise((resolve) => setTimeout(resolve, 200));
      fs.writeFileSync(outputs[0], String(kernelMemory(1e6)?.buffer.byteLength));
    } }, { threads: 1 + job % 2 }))`);
  const result = await limited(2.5, folder, '-j64').ended;
  expect(result).toMatchObject({
    status: 0,
    run: 12,
    stderr: expect.stringMatching(/room for [3-5] of the 64 threads/),
  });
  expect(Number(textOf(folder, 'out/job11'))).toBeGreaterThan(1e6);
});

for (const [what, code] of [
  ['is refused memory', 'new ArrayBuffer(4e9)'],
  ['aborts the process', `process.kill(process.pid, 'SIGABRT')`],
]) {
  test(`a job that ${what} ends the build with advice`, async () => {
    const folder = folderWithRules(`[single('big', { run() { ${code}; } })]`);
    const { status, stderr } = await limited(2, folder).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining('ulimit -v allows only 2048 MB')]);
  });
}

for (const signal of ['SIGINT', 'SIGKILL']) {
  test(`${signal} ends the restarted process too`, async () => {
    const folder = folderWithRules(`[single('slow', { run() {
      fs.writeFileSync('begun', '');
      return new Promise((resolve) => setTimeout(resolve, 600_000));
    } })]`);
    const { child, ended } = limited(4, folder);
    await until(() => existsSync(join(folder, 'begun')));
    child.kill(signal);
    // The pipes close only when both have gone.
    expect((await ended).signal).toBe(signal);
  });
}
