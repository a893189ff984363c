import type { Parameters } from '../../configs/language/parameters.js';
import type { BuildOptions } from '../../engine/build.js';
import { thisMachine } from '../../engine/system/machine.js';
import type { BuildFlags } from '../arguments/build-options.js';
import { askForTime } from './interruption.js';

const DEFAULT_TASKS = 64;
/** Under Slurm, this machine is likely to be a login node that others share. */
const LOGIN_NODE_THREADS = 2;

export type Resources = Pick<BuildOptions, 'signal' | 'threads' | 'memory' | 'maxLoad' | 'retries' | 'cluster'>;

/** Where a build's jobs run, and how many at once. */
export async function resourcesFor(flags: BuildFlags, parameters: Parameters, signal: AbortSignal): Promise<Resources> {
  const { jobs, memory, retries } = flags;
  const local = { signal, threads: jobs, memory, maxLoad: flags['max-load'], retries };
  if (parameters.get('EXECUTOR') === 'local') return local;

  const { slurm } = await import('../../engine/slurm/slurm-cluster.js');
  const { chosenCluster } = await import('../../engine/slurm/site.js');
  askForTime(signal);
  const tasks = jobs ?? DEFAULT_TASKS;
  const cluster = slurm({
    tasks,
    cluster: await chosenCluster(signal),
    partition: parameters.get('SLURM_PARTITION'),
    account: parameters.get('SLURM_ACCOUNT'),
    minutes: parameters.get('SLURM_TIME'),
    options: parameters.get('SLURM_OPTIONS') ?? [],
    localMilliseconds: 1000 * parameters.get('SLURM_LOCAL_SECONDS'),
    pollMilliseconds: 1000 * parameters.get('SLURM_POLL_SECONDS'),
    fileWaitMilliseconds: 1000 * parameters.get('SLURM_FILE_WAIT_SECONDS'),
  });
  return { ...local, cluster, threads: Math.min(tasks, LOGIN_NODE_THREADS, thisMachine().cores) };
}
