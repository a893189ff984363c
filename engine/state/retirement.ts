// What becomes of outputs that no job makes any more, after a complete build.
import type { Graph } from '../graph.js';
import type { Reminders } from './at-rest.js';
import { pairsOf, type JobRecord } from './journal.js';
import type { Lineage } from './lineage.js';
import type { Shelf } from './shelf.js';
import { RETIRED_FOLDER, type Workspace } from './workspace.js';

/**
 * Takes them out of sight, so that the folder is what a clean build would leave and nobody takes an outdated result for
 * a current one. They are kept, because the job may come back. Inputs stay in place, and so do the results of data that
 * were archived.
 */
export async function retireOrphans(
  graph: Graph,
  workspace: Workspace,
  shelf: Shelf,
): Promise<{ retired: string[]; archived: Reminders['archived'] }> {
  const { files, journal } = workspace;
  const isOrphan = (path: string): boolean => graph.producerOf(path) === undefined;
  const records = [...journal.table('job').values()].filter(([, , , , outputs]) =>
    outputs.some((path, index) => index % 2 === 0 && isOrphan(path)),
  );
  const retired: string[] = [];
  const staying: string[] = [];
  if (records.length === 0 && journal.table('claim').size === 0) return { retired, archived: undefined };

  const lineage = await shelf.guard.lineage();
  const archived = archivedOutputs(graph, records, shelf, lineage);
  let lacks: string | undefined;
  for (const [path, digests] of workspace.madeFiles()) {
    if (!isOrphan(path) || path.startsWith(`${RETIRED_FOLDER}/`)) continue;
    files.refresh(path);
    const copy = shelf.isAway(path) ? shelf.copyOf(path) : { path, isRetired: false };
    if (!copy || copy.isRetired || !isOrphan(copy.path)) continue;
    files.refresh(copy.path);
    const digest = await shelf.digest(path);
    if (digest === null || !digests.includes(digest)) continue;
    if (shelf.guard.isInput(path) || shelf.guard.isInput(copy.path)) continue;
    if (archived.has(path) && lineage.lacks(path, digest)) {
      lacks ??= lineage.lacks(path, digest);
      staying.push(copy.path);
    } else {
      await shelf.retire(path, digest);
      retired.push(path);
    }
  }
  return { retired, archived: lacks === undefined ? undefined : { paths: staying, lacks } };
}

/**
 * The outputs of groups, such as lanes, that left the graph whole because their sources are gone. Where a group has lost
 * only some sources, its results were made anew, and the older files are outdated. Jobs of no group count as archived
 * if a final result is among them.
 */
function archivedOutputs(graph: Graph, records: readonly JobRecord[], shelf: Shelf, lineage: Lineage): Set<string> {
  if (lineage.isEmpty) return new Set();
  const groups = new Set(graph.jobs.map((job) => job.group));
  const intermediateRules = new Set(graph.jobs.flatMap((job) => (job.intermediate ? job.rule : [])));
  const irreplaceable = records.filter((record) =>
    pairsOf(record[4]).some(([path, digest]) => lineage.lacks(path, digest) && !shelf.copyOf(path)?.isRetired),
  );
  const keepsUngrouped = irreplaceable.some((record) => !record[6]?.group && !intermediateRules.has(record[0]));
  const archived = irreplaceable.filter((record) => (record[6]?.group ? !groups.has(record[6].group) : keepsUngrouped));
  return new Set(archived.flatMap((record) => pairsOf(record[4]).map(([path]) => path)));
}
