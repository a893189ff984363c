// These act only on files whose content is what the engine wrote. A file that somebody has edited is theirs.
import pLimit from 'p-limit';
import { someOf } from '../events.js';
import { Graph } from '../graph.js';
import type { Job } from '../job.js';
import { filesBelow, Guard, REPLACED_FOLDER } from './guard.js';
import { Shelf } from './shelf.js';
import { AT_REST, CLUSTER_FOLDER, LOG_FOLDER, RETIRED_FOLDER, Workspace, type WorkspaceOptions } from './workspace.js';

/** zlib works in Node's pool of four threads. */
const PARALLEL_FILES = 4;

export interface Tidied {
  readonly files: string[];
  /** Files that were left alone, because they are no longer as the engine wrote them or their new name is taken. */
  readonly kept: string[];
}

/** Removes every file that the engine made in this folder, except inputs and those named in `keep`. */
export function clean(options: WorkspaceOptions & { readonly keep?: readonly string[] }): Promise<Tidied> {
  const inputs = (): string[] => [...(options.inputs?.() ?? []), ...(options.keep ?? [])];
  return tidy({ ...options, inputs }, undefined, async (workspace, shelf) => {
    const { journal } = workspace;
    const tidied: Tidied = { files: [], kept: [] };
    for (const [path, digests] of workspace.madeFiles()) {
      workspace.signal.throwIfAborted();
      if (!shelf.guard.isInput(path)) await removeWithCopy(workspace, shelf, path, digests, tidied);
    }
    for (const table of ['job', 'claim'] as const)
      for (const key of journal.table(table).keys()) journal.delete(table, key);
    for (const path of [LOG_FOLDER, CLUSTER_FOLDER, AT_REST]) workspace.disk.remove(path);
    return tidied;
  });
}

/** Removes the outputs of intermediate jobs, unless they could not be made again. Results stay up to date. */
export function cleanIntermediate(jobs: readonly Job[], options: WorkspaceOptions): Promise<Tidied> {
  return tidy(options, new Graph(jobs), async (workspace, shelf) => {
    const intermediate = new Set(jobs.flatMap((job) => (job.intermediate ? job.outputs : [])));
    const isChosen = (path: string): boolean => intermediate.has(path) && !shelf.wasDiscarded(path);
    const { ours, kept } = await sortOut(workspace, shelf, isChosen);
    const lineage = await shelf.guard.lineage();
    const irreplaceable = [...ours].filter(([path, digest]) => lineage.lacks(path, digest));
    for (const [path] of irreplaceable) ours.delete(path);
    if (irreplaceable.length > 0) {
      const lacks = lineage.lacks(...irreplaceable[0])!;
      workspace.note(
        `kept, as they cannot be made again without ${lacks}: ${someOf(irreplaceable.map(([path]) => path))}`,
      );
    }
    await shelf.discard(ours);
    return { files: [...ours.keys()], kept };
  });
}

/** Deletes what was retired, whether or not it could be made again. */
export function cleanRetired(options: WorkspaceOptions): Promise<Tidied> {
  return tidy(options, undefined, async (workspace, shelf) => {
    const files: string[] = [];
    for (const path of shelf.paths()) {
      workspace.signal.throwIfAborted();
      const copy = shelf.copyOf(path);
      if (!copy?.isRetired || shelf.guard.isInput(copy.path)) continue;
      if (await shelf.guard.remove(copy.path, copy.digest)) files.push(copy.path);
      await shelf.drop(path);
    }
    for (const [path, digests] of workspace.journal.table('claim')) {
      if (!path.startsWith(`${RETIRED_FOLDER}/`) || shelf.guard.isInput(path)) continue;
      for (const digest of digests) if (await shelf.guard.remove(path, digest)) files.push(path);
      workspace.journal.delete('claim', path);
    }
    return { files, kept: retiredFiles(workspace) };
  });
}

/** How much is in the retired folder. It takes no lock. */
export function measureRetired(options: WorkspaceOptions): { files: number; bytes: number } {
  const workspace = Workspace.inspect(options);
  const sizes = retiredFiles(workspace).map((path) => workspace.disk.stamp(path)?.size ?? 0);
  return { files: sizes.length, bytes: sizes.reduce((sum, size) => sum + size, 0) };
}

/** Replaces the outputs that `select` accepts with gzipped copies. The folder stays up to date, and can be built. */
export function compress(options: WorkspaceOptions & { readonly select?: (path: string) => boolean }): Promise<Tidied> {
  return tidy(options, undefined, async (workspace, shelf) => {
    const select = options.select ?? ((path: string): boolean => !path.endsWith('.gz'));
    const { ours, kept } = await sortOut(
      workspace,
      shelf,
      (path) => select(path) && !shelf.isAway(path) && !path.startsWith(`${RETIRED_FOLDER}/`),
    );
    const files: string[] = [];
    await inParallel(workspace, ours.keys(), async (path) => {
      ((await shelf.compress(path, ours.get(path)!)) ? files : kept).push(path);
    });
    return { files: files.sort(), kept: kept.sort() };
  });
}

export function uncompress(options: WorkspaceOptions): Promise<Tidied> {
  return tidy(options, undefined, async (workspace, shelf) => {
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

function tidy(
  options: WorkspaceOptions,
  graph: Graph | undefined,
  work: (workspace: Workspace, shelf: Shelf) => Promise<Tidied>,
): Promise<Tidied> {
  return Workspace.change(options, async (workspace) => {
    const guard = new Guard(workspace, graph);
    guard.nameUnknownFiles();
    return work(workspace, new Shelf(workspace, guard)).finally(() => guard.report());
  });
}

function retiredFiles(workspace: Workspace): string[] {
  return [RETIRED_FOLDER, REPLACED_FOLDER].flatMap((folder) => filesBelow(workspace, `${folder}/`));
}

async function removeWithCopy(
  { files }: Workspace,
  shelf: Shelf,
  path: string,
  digests: readonly string[],
  tidied: Tidied,
): Promise<void> {
  const digest = await files.digest(path);
  if (digest !== null)
    tidied[digests.includes(digest) && (await shelf.guard.remove(path, digest)) ? 'files' : 'kept'].push(path);
  const copy = shelf.copyOf(path);
  if (copy && shelf.guard.isInput(copy.path)) return;
  if (copy && files.size(copy.path) !== null)
    tidied[(await shelf.guard.remove(copy.path, copy.digest)) ? 'files' : 'kept'].push(copy.path);
  await shelf.drop(path);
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
    const isInput = (): boolean => [path, shelf.copyOf(path)?.path ?? path].some((file) => shelf.guard.isInput(file));
    const digest = isChosen(path) && !isInput() ? await shelf.digest(path) : null;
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
