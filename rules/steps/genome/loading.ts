// How jobs load a packed genome or its index. Those that name the same one share a single copy.
import type { Job, SharedSetUp, Task } from '../../../engine/job.js';
import type { Genome } from '../../../stages/genome/genome.js';
import { memoryFor } from '../../../stages/genome/table-sizes.js';
import type { AlignedSet } from '../../analyses/analysis.js';
import type { IndexedGenome } from '../../model.js';

/** A read file gets a thread for each of these. */
const BYTES_PER_THREAD = 1 << 25;
const MOST_THREADS = 8;

/** For a job that needs the packed genome, but no index. */
export function genomeSetUp({ plan }: AlignedSet): SharedSetUp {
  const { packed, estimatedBases } = plan.alignment.reference;
  return { key: packed, memory: estimatedBases / 4 };
}

export async function sharedGenome(packed: string, { shared }: Pick<Task, 'shared'>): Promise<Genome> {
  const { readGenomeFile } = await import('../../../formats/genome/packed.js');
  const { Genome } = await import('../../../stages/genome/genome.js');
  return new Genome(await shared(() => readGenomeFile(packed)));
}

/** For a job that searches this genome for so many bytes of reads. `repeatWords` is loaded along with the index. */
export function searchResources(
  { table, estimatedBases, isPassing }: IndexedGenome,
  readBytes: number,
  repeatWords?: string,
): Pick<Job, 'setUp' | 'threads' | 'memoryPerThread'> {
  const { shared, perThread } = memoryFor(estimatedBases, isPassing);
  const mostThreads = isPassing ? 1 : MOST_THREADS;
  const threads = Math.min(mostThreads, 1 + Math.floor(readBytes / BYTES_PER_THREAD));
  const key = repeatWords === undefined ? table : `${table} ${repeatWords}`;
  return { setUp: { key, memory: shared }, threads, memoryPerThread: perThread };
}
