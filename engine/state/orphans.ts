import type { Graph } from '../graph.js';
import type { Shelf } from './shelf.js';
import type { Workspace } from './workspace.js';

/** Moves retired outputs back if a job of this graph makes or reads them, and forgets shelved ones that are back in place. */
export async function reinstateOutputs(graph: Graph, shelf: Shelf): Promise<void> {
  let sources: Map<string, unknown> | undefined;
  const isWanted = (path: string): boolean =>
    graph.producerOf(path) !== undefined || (sources ??= graph.sources(graph.order)).has(path);
  for (const path of shelf.paths()) {
    if (!shelf.isAway(path)) await shelf.drop(path);
    else if (shelf.copyOf(path)?.isRetired && isWanted(path)) await shelf.reinstate(path);
  }
}

/**
 * Takes outputs that no job makes any more out of sight, so that the folder is what a clean build would leave and
 * nobody takes an outdated result for a current one. They are kept, because the job may come back. Gives their paths.
 */
export async function retireOrphans(graph: Graph, workspace: Workspace, shelf: Shelf): Promise<string[]> {
  if (!mayHaveOrphans(graph, workspace)) return [];
  const sources = graph.sources(graph.order);
  const retired: string[] = [];
  for (const [path, digests] of workspace.madeFiles()) {
    if (graph.producerOf(path) !== undefined || sources.has(path)) continue;
    const copy = shelf.copyOf(path);
    if (shelf.isAway(path) && (!copy || copy.isRetired || graph.producerOf(copy.path) !== undefined)) continue;
    const digest = await shelf.digest(path);
    if (digest === null || !digests.includes(digest)) continue;
    shelf.retire(path, digest);
    retired.push(path);
  }
  return retired;
}

function mayHaveOrphans(graph: Graph, { journal }: Workspace): boolean {
  if (journal.table('claim').size > 0) return true;
  for (const record of journal.table('job').values()) {
    const outputs = record[4];
    for (let index = 0; index < outputs.length; index += 2) {
      if (graph.producerOf(outputs[index]) === undefined) return true;
    }
  }
  return false;
}
