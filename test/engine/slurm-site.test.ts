import { expect, test } from '@jest/globals';
import { timeLimit } from '../../configs/values/slurm.js';
import { pack } from '../../engine/slurm/packing.js';
import { partitionsOf } from '../../engine/slurm/settings.js';
import { NO_LIMITS, obstacleTo } from '../../engine/slurm/site.js';

test.each([
  [[], undefined, 'variable'],
  [[], 'key', 'key'],
  [['--partition=a,b'], 'key', 'a,b'],
  [['--partition', 'a', '--qos=long'], 'key', 'a'],
  [['--part=a', '-pb'], 'key', 'b'],
  [['-p', 'a', '--prefer=b', '--parsable'], 'key', 'a'],
])('the options %j with the key %s choose the partition %s', (options, partition, expected) => {
  expect(partitionsOf({ options, partition }, { SBATCH_PARTITION: 'variable' })).toBe(expected);
});

test.each([
  ['Priority', 'a', {}, undefined],
  ['QOSMaxJobsPerUserLimit', 'a', {}, undefined],
  ['AssocGrpCpuLimit', 'a', {}, undefined],
  ['PartitionDown', 'a', {}, 'needs-somebody'],
  ['JobHeldAdmin', 'a', {}, 'needs-somebody'],
  ['PartitionNodeLimit', 'a', {}, 'needs-somebody'],
  ['PartitionNodeLimit', 'a', { takesOneNode: false }, 'lasting'],
  ['PartitionConfig', 'a', {}, 'lasting'],
  ['MaxMemPerLimit', 'a', {}, 'lasting'],
  ['QOSMaxWallDurationPerJobLimit', 'a', {}, 'lasting'],
  ["Job's account not known, so it can't use this partition (a allows x)", 'a', {}, 'lasting'],
  ['InvalidAccount', 'a,b', {}, 'lasting'],
  ['PartitionConfig', 'a,b', {}, 'needs-somebody'],
  ['PartitionTimeLimit', 'a,b', { minutes: 60 }, undefined],
  ['PartitionTimeLimit', 'a,b', { minutes: 59 }, 'lasting'],
])('waiting for %s in %s with %j is %s', (reason, partition, limits, expected) => {
  const status = { state: 'PENDING', reason, partitions: partition, minutes: 60 };
  expect(obstacleTo(status, { options: [], partition }, { ...NO_LIMITS, ...limits })).toBe(expected);
});

test('memory doubles up to the largest node, but what a job declares is never cut', () => {
  const limits = { evenMilliseconds: 1, longestMilliseconds: 1, threads: 1, megabytes: 2000 };
  const asked = (memory, memoryFactor) => pack([{ job: { memory }, memoryFactor }], () => 1, limits)[0].megabytes;
  expect([asked(0, 2), asked(0, 4), asked(2 ** 31, 1)]).toEqual([1536, 2000, 2816]);
});

test("SLURM_TIME takes sbatch's words for no limit", () => {
  expect(['UNLIMITED', 'infinite', '-1', '0'].map((word) => timeLimit.parse(word))).toEqual([0, 0, 0, 0]);
});
