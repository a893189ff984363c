// What a cluster offers, and what it will never do.
import { EngineError } from '../errors.js';
import { ask, clusterOption, minutesOf, type TaskStatus } from './commands.js';
import { partitionsOf, type SlurmSettings } from './settings.js';

/** Slurm's own default. */
const MAX_ARRAY_SIZE = 1001;

/** Reasons for waiting that no partition can help. */
const NEVER_ANYWHERE = /^(Invalid(Account|QOS)|DependencyNeverSatisfied|ReservationDeleted)$/;
/** Reasons that say that the task asks for what one partition, or its QOS, never gives. */
const NEVER_IN_PARTITION = [
  /^(Partition(TimeLimit|Config|M..Nodes)|BadConstraints|MaxMemPerLimit|RequiresReservation|\w+NotAllowed)$/,
  /^((QOS|Assoc)Max\w+Per(Job|Node)(Limit)?|QOSMin\w+)$/,
  /use this partition/,
];
/** Reasons that pass when somebody acts, such as at the end of maintenance. */
const NEEDS_SOMEBODY = /^(Partition|JobHeld|ReqNodeNotAvail|Nodes required|launch.failed)/;

/** The most that any of the partitions in use gives one task. */
export interface PartitionLimits {
  /** sbatch may accept a task that wants more, which then waits for ever. */
  readonly threads: number;
  /** Undefined if slurm.conf gives no RealMemory, so that Slurm takes each node to have 1 MB. */
  readonly megabytes: number | undefined;
  readonly minutes: number;
  readonly takesOneNode: boolean;
}

export const NO_LIMITS: PartitionLimits = {
  threads: Infinity,
  megabytes: Infinity,
  minutes: Infinity,
  takesOneNode: true,
};

export async function partitionLimits(settings: SlurmSettings, signal: AbortSignal): Promise<PartitionLimits> {
  const partitions = partitionsOf(settings);
  const words = [...clusterOption(settings), '--noheader', '--exact', '--format=%P|%c|%B|%m|%l|%s'];
  // Either shows hidden partitions; given both, sinfo lists them all.
  words.push(partitions ? `--partition=${partitions}` : '--all');
  const nodes = (await ask('sinfo', words, signal))
    .split('\n')
    .map((line) => line.trim().split('|'))
    // A star marks the default partition.
    .filter(([name, cpus]) => parseInt(cpus) > 0 && (partitions || name.endsWith('*')))
    .map(([, cpus, mostCpus, megabytes, time = '', nodeCounts = '1']) => ({
      threads: Math.min(parseInt(cpus), parseInt(mostCpus) || Infinity),
      megabytes: parseInt(megabytes) || Infinity,
      minutes: minutesOf(time) ?? Infinity,
      takesOneNode: /^(1$|[01]-(?!0$))/.test(nodeCounts),
    }));
  if (nodes.length === 0) return NO_LIMITS;
  const most = (key: 'threads' | 'megabytes' | 'minutes'): number => Math.max(...nodes.map((node) => node[key]));
  return {
    threads: most('threads'),
    megabytes: most('megabytes') > 1 ? most('megabytes') : undefined,
    minutes: most('minutes'),
    takesOneNode: nodes.some((node) => node.takesOneNode),
  };
}

/** The most tasks in one array; 0 if arrays are switched off. */
export async function largestArray(settings: SlurmSettings, signal: AbortSignal): Promise<number> {
  const config = await ask('scontrol', [...clusterOption(settings), 'show', 'config'], signal);
  const size = Number(/^MaxArraySize\s*=\s*(\d+)/m.exec(config)?.[1] ?? MAX_ARRAY_SIZE);
  return Math.min(size, Number(/\bmax_array_tasks=(\d+)/.exec(config)?.[1] ?? size));
}

/** The cluster that the environment sends sbatch to, unless that is this machine's own. */
export async function chosenCluster(signal: AbortSignal): Promise<string | undefined> {
  const variable = ['SBATCH_CLUSTERS', 'SLURM_CLUSTERS'].find((candidate) => process.env[candidate]);
  if (variable === undefined) return undefined;
  const name = process.env[variable]!;
  if (name === 'all' || name.includes(','))
    throw new EngineError('self-test', `${variable} is "${name}", but a build can use only one cluster; name one`);
  // Naming a cluster needs the accounting database, which a lone cluster may not have.
  const config = await ask('scontrol', ['show', 'config'], signal);
  return /^ClusterName\s*=\s*(\S+)/m.exec(config)?.[1] === name ? undefined : name;
}

/** What Slurm's reason says of a task's prospects; undefined if it only waits its turn, or does not wait. */
export function obstacleTo(
  { state, reason, partitions, minutes = Infinity }: TaskStatus,
  settings: SlurmSettings,
  limits: PartitionLimits,
): 'lasting' | 'needs-somebody' | undefined {
  if (state !== 'PENDING') return undefined;
  if (NEVER_ANYWHERE.test(reason)) return 'lasting';
  const isRefusedByOne = NEVER_IN_PARTITION.some((pattern) => pattern.test(reason));
  const asked = partitionsOf(settings) ?? '';
  // Slurm gives one partition's reason, even while the task waits its turn in another.
  if (isRefusedByOne && !`${partitions}${asked}`.includes(',')) return 'lasting';
  if (reason === 'PartitionTimeLimit' && asked.includes(',')) return minutes > limits.minutes ? 'lasting' : undefined;
  // This one is also given while the nodes are down.
  if (reason === 'PartitionNodeLimit' && !limits.takesOneNode) return 'lasting';
  return isRefusedByOne || NEEDS_SOMEBODY.test(reason) ? 'needs-somebody' : undefined;
}
