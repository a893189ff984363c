import { expect, test } from '@jest/globals';
import { shareOf } from '../../engine/run/scheduler.js';
import { cgroupLimits } from '../../engine/system/cgroups.js';
import { limitsOn } from '../../engine/system/machine.js';

const GIGABYTE = 2 ** 30;
const limitsIn = (groups, mounts, files) =>
  cgroupLimits((path) => ({ '/proc/self/cgroup': groups, '/proc/self/mountinfo': mounts, ...files })[path] ?? '');

test('cgroups version 2: the least limit of all enclosing groups counts', () => {
  const job = '/sys/fs/cgroup/slurm/job_1';
  const files = {
    [`${job}/step/task/memory.max`]: 'max\n',
    [`${job}/step/task/cpu.max`]: 'max 100000\n',
    [`${job}/step/memory.max`]: '3000\n',
    [`${job}/step/cpu.max`]: '400000 100000\n',
    [`${job}/memory.max`]: '2000\n',
    '/sys/fs/cgroup/slurm/cpu.max': '75000 50000\n',
    '/sys/fs/cgroup/slurm/job_2/memory.max': '1\n',
  };
  const groups = '0::/slurm/job_1/step/task\n';
  expect(limitsIn(groups, '', files)).toEqual({ memory: 2000, cores: 1.5 });
  expect(limitsIn(groups, '', { ...files, '/sys/fs/cgroup/memory.high': '900\n' }).memory).toBe(900);
});

test('cgroups version 1: controllers may share a mount, anywhere, whose top is some inner group', () => {
  const groups = '5:cpuset:/x\n4:cpu,cpuacct:/docker/a:b/job\n3:memory:/slurm/job/step\n0::/\n';
  const mounts = [
    '33 32 0:30 /docker/a:b /my\\040groups/cpu rw shared:9 - cgroup cgroup rw,cpu,cpuacct',
    '36 32 0:33 / /cgroup/memory rw - cgroup cgroup rw,memory',
  ].join('\n');
  const files = {
    '/my groups/cpu/job/cpu.cfs_quota_us': '-1\n',
    '/my groups/cpu/job/cpu.cfs_period_us': '100000\n',
    '/my groups/cpu/cpu.cfs_quota_us': '300000\n',
    '/my groups/cpu/cpu.cfs_period_us': '100000\n',
    '/cgroup/memory/slurm/job/step/memory.limit_in_bytes': '9223372036854771712\n',
    '/cgroup/memory/slurm/job/memory.limit_in_bytes': '5000\n',
  };
  expect(limitsIn(groups, mounts, files)).toEqual({ memory: 5000, cores: 3 });
  const above = { '/cgroup/memory/memory.stat': 'cache 1\nhierarchical_memory_limit 4000\n' };
  expect(limitsIn(groups, mounts, { ...files, ...above }).memory).toBe(4000);
});

test('without cgroups there is no limit', () => {
  expect(limitsIn('', '', {})).toEqual({ memory: Infinity, cores: Infinity });
});

test('threads and memory are cut to what ulimit -v leaves, even those that were asked for', () => {
  const machine = { cores: 64, memory: 100 * GIGABYTE, load: () => 0 };
  expect(limitsOn(machine, { threads: 80 })).toEqual({ threads: 80, memory: 100 * GIGABYTE, notice: undefined });
  const limited = { ...machine, addressSpace: 7 * GIGABYTE };
  expect(limitsOn(limited, { memory: 50 * GIGABYTE })).toEqual({
    threads: 16,
    memory: 3 * GIGABYTE,
    notice: 'ulimit -v leaves room for 16 of the 64 threads',
  });
  expect(limitsOn(limited, { threads: 4 })).toMatchObject({ threads: 4, memory: 6 * GIGABYTE });
  expect(limitsOn({ ...machine, addressSpace: 0 }, {})).toMatchObject({ threads: 1, memory: 0 });
});

test('a job gets the threads that its memory allows, and is charged for those alone', () => {
  const job = { threads: 32, memory: 100, memoryPerThread: 50, setUp: { key: 'genome', memory: 400 } };
  expect(shareOf(job, { threads: 4, memory: Infinity })).toEqual({ threads: 4, memory: 300 });
  expect(shareOf(job, { threads: 64, memory: 1020 })).toEqual({ threads: 10, memory: 600 });
  expect(shareOf(job, { threads: 64, memory: 10 })).toEqual({ threads: 1, memory: 150 });
});
