// These act only on files whose content is what the engine wrote. A file that somebody has edited is theirs.
import pLimit from 'p-limit';
import type { Job } from '../job.js';
import { Shelf } from './shelf.js';
import { CLUSTER_FOLDER, LOG_FOLDER, Workspace, type WorkspaceOptions } from './workspace.js';

/** zlib works in Node's pool of four threads. */
const PARALLEL_FILES = 4;

export interface Tidied {
  readonly files: string[];
  /** Files that were left alone, because they are no longer as the engine wrote them or their new name is taken. */
  readonly kept: string[];
}

/** Removes every file that the engine made in this folder, except those named in `keep`. */
export function clean(options: WorkspaceOptions & { readonly keep?: readonly string[] }): Promise<Tidied> {
  return Workspace.change(options, async (workspace) => {
    const { files, journal } = workspace;
    const shelf = new Shelf(workspace);
    const keep = new Set(options.keep);
    const tidied: Tidied = { files: [], kept: [] };
    for (const [path, digests] of workspace.madeFiles()) {
      workspace.signal.throwIfAborted();
      if (keep.has(path)) continue;
      const [digest, copy] = [await files.digest(path), shelf.copyOf(path)];
      if (digest !== null) tidied[digests.includes(digest) ? 'files' : 'kept'].push(path);
      else if (copy && files.size(copy.path) !== null)
        tidied[(await shelf.digest(path)) ? 'files' : 'kept'].push(copy.path);
      if (digest !== null && digests.includes(digest)) files.remove(path);
      await shelf.drop(path);
      workspace.removeEmptyParents(path);
    }
    for (const table of ['job', 'claim'] as const)
      for (const key of journal.table(table).keys()) journal.delete(table, key);
    for (const folder of [LOG_FOLDER, CLUSTER_FOLDER]) workspace.disk.remove(folder);
    return tidied;
  });
}

/** Removes the outputs of intermediate jobs, and retired files. Results stay up to date. */
export function cleanIntermediate(jobs: readonly Job[], options: WorkspaceOptions): Promise<Tidied> {
  return Workspace.change(options, async (workspace) => {
    const shelf = new Shelf(workspace);
    const made = new Set(jobs.flatMap((job) => job.outputs));
    const intermediate = new Set(jobs.flatMap((job) => (job.intermediate ? job.outputs : [])));
    const { ours, kept } = await sortOut(
      workspace,
      shelf,
      (path) => intermediate.has(path) && !shelf.wasDiscarded(path),
    );
    await shelf.discard(ours);
    const retired = shelf.paths().filter((path) => shelf.copyOf(path)?.isRetired && !made.has(path));
    for (const path of retired) await shelf.drop(path);
    return { files: [...ours.keys(), ...retired], kept };
  });
}

/** Replaces the outputs that `select` accepts with gzipped copies. The folder stays up to date, and can be built. */
export function compress(options: WorkspaceOptions & { readonly select?: (path: string) => boolean }): Promise<Tidied> {
  return Workspace.change(options, async (workspace) => {
    const shelf = new Shelf(workspace);
    const select = options.select ?? ((path: string): boolean => !path.endsWith('.gz'));
    const { ours, kept } = await sortOut(workspace, shelf, (path) => select(path) && !shelf.isAway(path));
    const files: string[] = [];
    await inParallel(workspace, ours.keys(), async (path) => {
      ((await shelf.compress(path, ours.get(path)!)) ? files : kept).push(path);
    });
    return { files: files.sort(), kept: kept.sort() };
  });
}

export function uncompress(options: WorkspaceOptions): Promise<Tidied> {
  return Workspace.change(options, async (workspace) => {
    const shelf = new Shelf(workspace);
    const tidied: Tidied = { files: [], kept: [] };
    await inParallel(workspace, shelf.paths(), async (path) => {
      const copy = shelf.copyOf(path);
      if (!shelf.isAway(path)) return shelf.drop(path);
      if (!copy || copy.isRetired || workspace.files.size(copy.path) === null) return;
      if ((await shelf.digest(path)) === null) return void tidied.kept.push(copy.path);
      await shelf.uncompress(path);
      tidied.files.push(path);
    });
    return { files: tidied.files.sort(), kept: tidied.kept.sort() };
  });
}

/** Splits the chosen outputs into those that are still the engine's, with their digests, and the rest. */
async function sortOut(
  workspace: Workspace,
  shelf: Shelf,
  isChosen: (path: string) => boolean,
): Promise<{ ours: Map<string, string>; kept: string[] }> {
  const ours = new Map<string, string>();
  const kept: string[] = [];
  for (const [path, digests] of workspace.madeFiles()) {
    workspace.signal.throwIfAborted();
    const digest = isChosen(path) ? await shelf.digest(path) : null;
    if (digest === null) continue;
    if (digests.includes(digest)) ours.set(path, digest);
    else kept.push(path);
  }
  return { ours, kept };
}

/** Lets what has begun end before a failure is passed on, since the lock goes with it. */
async function inParallel(
  workspace: Workspace,
  paths: Iterable<string>,
  work: (path: string) => Promise<void>,
): Promise<void> {
  const failures: unknown[] = [];
  await pLimit(PARALLEL_FILES).map([...paths], async (path) => {
    if (failures.length === 0 && !workspace.signal.aborted) await work(path).catch((error) => failures.push(error));
  });
  workspace.signal.throwIfAborted();
  if (failures.length > 0) throw failures[0];
}
