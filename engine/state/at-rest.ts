// A shortcut for the commonest build, the one with nothing to do. A complete build leaves one digest of its jobs and
// one of the stamps of their files and the journal. If both still hold, every job would be judged as it was then, and
// neither journal nor graph need be loaded. It is only a cache: any other content just means the long way round.
import { createHash } from 'node:crypto';
import { TimeSlice } from '../system/machine.js';
import type { Disk, Stamp } from '../system/disk.js';
import { signedParameters, type Job } from '../job.js';
import { JOURNAL } from './journal.js';
import type { Shelf } from './shelf.js';
import { AT_REST, type Workspace } from './workspace.js';

const MARK = 'gerald-at-rest 2';
const JOBS_AT_ONCE = 200;

/** What a build with nothing to do still tells the user. */
export interface Reminders {
  readonly warnings: number;
  /** Results that stay in place although no job makes them, and one of their sources that is gone. */
  readonly archived?: { readonly paths: readonly string[]; readonly lacks: string };
}

/**
 * Gives the reminders only if the folder is at rest. Gives the stamps that were read, if any, so that a build that goes
 * the long way need not read them again.
 */
export async function checkAtRest(
  jobs: readonly Job[],
  disk: Disk,
  signal: AbortSignal | undefined,
): Promise<{ reminders?: Reminders; stamps?: Iterable<[string, Stamp | null]> }> {
  const [mark, jobsDigest, stampsDigest, text, end] = disk.read(AT_REST)?.toString().split('\n') ?? [];
  if (mark !== MARK || end !== '' || jobsDigest !== digestOfJobs(jobs)) return {};
  const stamps = new StampList(filesOf(jobs));
  const slice = new TimeSlice();
  for (let index = 0; index < stamps.paths.length; index++) {
    if (index % 64 === 0 && slice.isOver) await slice.pause();
    if (signal?.aborted) return {};
    stamps.set(index, disk.stamp(stamps.paths[index]));
  }
  if (stamps.digest(disk, text) !== stampsDigest) return { stamps };
  const reminders = JSON.parse(text) as Reminders;
  const { archived } = reminders;
  const hasChanged = archived && (disk.stamp(archived.lacks) || archived.paths.some((path) => !disk.stamp(path)));
  return hasChanged ? { stamps } : { stamps, reminders };
}

/** To be called when every job has just been found or made up to date. The stamps are those that were judged, not fresh ones. */
export function markAtRest(jobs: readonly Job[], workspace: Workspace, shelf: Shelf, reminders: Reminders): void {
  const { disk, journal } = workspace;
  const stamps = new StampList(filesOf(jobs));
  for (const [index, path] of stamps.paths.entries()) {
    const record = shelf.isAway(path) ? undefined : journal.table('file').get(path);
    if (!record && !shelf.wasDiscarded(path)) return;
    stamps.set(index, record ? { size: record[0], modified: record[1], changed: record[2] } : null);
  }
  journal.compact();
  const text = JSON.stringify(reminders);
  workspace.saveIfPossible(AT_REST, `${MARK}\n${digestOfJobs(jobs)}\n${stamps.digest(disk, text)}\n${text}\n`);
}

function digestOfJobs(jobs: readonly Job[]): string {
  const hash = createHash('sha256');
  for (let start = 0; start < jobs.length; start += JOBS_AT_ONCE) {
    const some = jobs.slice(start, start + JOBS_AT_ONCE);
    hash.update(
      JSON.stringify(
        some.map((job) => [
          job.rule,
          job.version,
          job.inputs,
          job.outputs,
          signedParameters(job),
          job.identity,
          job.readsWarnings,
        ]),
      ),
    );
  }
  return hash.digest('hex');
}

function filesOf(jobs: readonly Job[]): string[] {
  const files = new Set<string>();
  const add = (path: string): unknown => files.add(path);
  for (const job of jobs) {
    job.inputs.forEach(add);
    job.outputs.forEach(add);
  }
  return [...files];
}

class StampList {
  /** Size, modified and changed for each path; a size of -1 for a missing file. */
  readonly #numbers: Float64Array;

  constructor(readonly paths: readonly string[]) {
    this.#numbers = new Float64Array(3 * paths.length);
  }

  set(index: number, stamp: Stamp | null): void {
    this.#numbers[3 * index] = stamp?.size ?? -1;
    this.#numbers[3 * index + 1] = stamp?.modified ?? 0;
    this.#numbers[3 * index + 2] = stamp?.changed ?? 0;
  }

  digest(disk: Disk, reminders: string): string {
    return createHash('sha256')
      .update(this.#numbers)
      .update(reminders)
      .update(JSON.stringify(disk.stamp(JOURNAL)))
      .digest('hex');
  }

  *[Symbol.iterator](): Iterator<[string, Stamp | null]> {
    for (const [index, path] of this.paths.entries()) {
      const [size, modified, changed] = this.#numbers.subarray(3 * index, 3 * index + 3);
      yield [path, size < 0 ? null : { size, modified, changed }];
    }
  }
}
