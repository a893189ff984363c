// A shortcut for the commonest build, the one with nothing to do. A complete build leaves one digest of its jobs and
// one of the stamps of their files and the journal. If both still hold, every job would be judged as it was then, and
// neither journal nor graph need be loaded. It is only a cache: any other content just means the long way round.
// Layout: a line each for the mark, the two digests, the reminders and the number of files; then the files' paths,
// with a zero byte between them.
import { createHash } from 'node:crypto';
import { Worker } from 'node:worker_threads';
import { signedParameters, type Job } from '../job.js';
import { NodeDisk, type Disk, type Stamp } from '../system/disk.js';
import { TimeSlice, usableThreads } from '../system/machine.js';
import { JOURNAL } from './journal.js';
import type { Shelf } from './shelf.js';
import type { StampWork } from './stamp-reader.js';
import { AT_REST, type Workspace } from './workspace.js';

const MARK = 'gerald-at-rest 2';
const HEADER_LINES = 5;
const JOBS_AT_ONCE = 200;
/** Fewer files take less time to look at than a thread takes to start. */
const LEAST_FILES_FOR_A_THREAD = 5000;
/** The bundled command line lies in `dist/bundle/`, and this module otherwise in `dist/engine/state/`. */
const STAMP_READER = new URL(
  import.meta.url.endsWith('/bundle/main.js') ? '../engine/state/stamp-reader.js' : 'stamp-reader.js',
  import.meta.url,
);

/** What a build with nothing to do still tells the user. */
export interface Reminders {
  readonly warnings: number;
  /** Results that stay in place although no job makes them, and one of their sources that is gone. */
  readonly archived?: { readonly paths: readonly string[]; readonly lacks: string };
}

/** The stamps that another thread is reading, for the files of the jobs that have this digest. */
export interface EarlyStamps extends Pick<StampWork, 'numbers' | 'progress'> {
  readonly jobsDigest: string;
}

/**
 * Has another thread look at a large folder's files while the caller plans its jobs. The caller must change no file
 * between this and the build that it gives the result to.
 */
export function readStampsEarly(root: string): EarlyStamps | undefined {
  try {
    const disk = new NodeDisk(root);
    const mark = readMark(disk);
    if (!mark || mark.count < LEAST_FILES_FOR_A_THREAD || usableThreads() < 2) return undefined;
    const numbers = new Float64Array(new SharedArrayBuffer(24 * mark.count));
    const progress = new Int32Array(new SharedArrayBuffer(4));
    const workerData: StampWork = { root: disk.root, list: mark.list, numbers, progress };
    const resourceLimits = { codeRangeSizeMb: 16 };
    new Worker(STAMP_READER, { workerData, resourceLimits, execArgv: [] }).on('error', () => {}).unref();
    return { jobsDigest: mark.jobsDigest, numbers, progress };
  } catch {
    // The build reads the stamps itself.
    return undefined;
  }
}

/**
 * Gives the reminders only if the folder is at rest. Gives the stamps that were read, if any, so that a build that goes
 * the long way need not read them again.
 */
export async function checkAtRest(
  jobsDigest: () => string,
  { disk, signal }: Workspace,
  offered: EarlyStamps | undefined,
): Promise<{ reminders?: Reminders; stamps?: Iterable<[string, Stamp | null]> }> {
  const mark = readMark(disk);
  if (!mark || mark.jobsDigest !== jobsDigest()) return {};
  const early =
    offered?.jobsDigest === mark.jobsDigest && offered.numbers.length === 3 * mark.count ? offered : undefined;
  const stamps = new StampList(mark.count === 0 ? [] : mark.list.toString().split('\0'));
  if (stamps.paths.length !== mark.count) return {};
  const slice = new TimeSlice();
  // The other thread starts from the first file, and this one from the last, until they meet.
  let left = mark.count;
  while (left > (early ? Atomics.load(early.progress, 0) : 0)) {
    if (--left % 64 === 0 && slice.isOver) await slice.pause();
    if (signal.aborted) return {};
    stamps.set(left, disk.stamp(stamps.paths[left]));
  }
  if (early) stamps.numbers.set(early.numbers.subarray(0, 3 * left));
  const found = early ? {} : { stamps };
  if (stamps.digest(disk, mark.reminders) !== mark.stampsDigest) return found;
  const reminders = JSON.parse(mark.reminders) as Reminders;
  const { archived } = reminders;
  const hasChanged = archived && (disk.stamp(archived.lacks) || archived.paths.some((path) => !disk.stamp(path)));
  return hasChanged ? found : { reminders };
}

/** To be called when every job has just been found or made up to date. The stamps are those that were judged, not fresh ones. */
export function markAtRest(jobs: readonly Job[], workspace: Workspace, shelf: Shelf, reminders: Reminders): void {
  const { disk, journal } = workspace;
  const stamps = new StampList([...new Set(jobs.flatMap((job) => [...job.inputs, ...job.outputs]))]);
  for (const [index, path] of stamps.paths.entries()) {
    const record = shelf.isAway(path) ? undefined : journal.table('file').get(path);
    if (!record && !shelf.wasDiscarded(path)) return;
    stamps.set(index, record ? { size: record[0], modified: record[1], changed: record[2] } : null);
  }
  journal.compact();
  const text = JSON.stringify(reminders);
  const header = [MARK, digestOfJobs(jobs), stamps.digest(disk, text), text, stamps.paths.length];
  workspace.saveIfPossible(AT_REST, `${header.join('\n')}\n${stamps.paths.join('\0')}`);
}

function readMark(
  disk: Disk,
): { jobsDigest: string; stampsDigest: string; reminders: string; count: number; list: Buffer } | undefined {
  const bytes = disk.read(AT_REST);
  const lines: string[] = [];
  let start = 0;
  for (let end; bytes && lines.length < HEADER_LINES && (end = bytes.indexOf('\n', start)) >= 0; start = end + 1) {
    lines.push(bytes.toString('utf8', start, end));
  }
  const [mark, jobsDigest, stampsDigest, reminders, count] = lines;
  if (mark !== MARK || !/^\d{1,8}$/.test(count)) return undefined;
  return { jobsDigest, stampsDigest, reminders, count: Number(count), list: bytes!.subarray(start) };
}

export function digestOfJobs(jobs: readonly Job[]): string {
  const hash = createHash('sha256');
  for (let start = 0; start < jobs.length; start += JOBS_AT_ONCE) {
    const facts = jobs.slice(start, start + JOBS_AT_ONCE).map((job) => {
      const always = [job.rule, job.version, job.inputs, job.outputs, signedParameters(job)];
      return job.identity || job.readsWarnings ? [...always, job.identity, job.readsWarnings] : always;
    });
    hash.update(JSON.stringify(facts));
  }
  return hash.digest('hex');
}

class StampList {
  /** Size, modified and changed for each path; a size of -1 for a missing file. */
  readonly numbers: Float64Array;

  constructor(readonly paths: readonly string[]) {
    this.numbers = new Float64Array(3 * paths.length);
  }

  set(index: number, stamp: Stamp | null): void {
    this.numbers[3 * index] = stamp?.size ?? -1;
    this.numbers[3 * index + 1] = stamp?.modified ?? 0;
    this.numbers[3 * index + 2] = stamp?.changed ?? 0;
  }

  digest(disk: Disk, reminders: string): string {
    return createHash('sha256')
      .update(this.numbers)
      .update(reminders)
      .update(JSON.stringify(disk.stamp(JOURNAL)))
      .digest('hex');
  }

  *[Symbol.iterator](): Iterator<[string, Stamp | null]> {
    for (const [index, path] of this.paths.entries()) {
      const [size, modified, changed] = this.numbers.subarray(3 * index, 3 * index + 3);
      yield [path, size < 0 ? null : { size, modified, changed }];
    }
  }
}
