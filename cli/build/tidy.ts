// The goals that remove or compress files.
import { join, resolve } from 'node:path';
import pLimit from 'p-limit';
import { clean, cleanIntermediate, compress, uncompress, type Tidied } from '../../engine/state/housekeeping.js';
import { Graph } from '../../engine/graph.js';
import { thisMachine } from '../../engine/system/machine.js';
import { Workspace } from '../../engine/state/workspace.js';
import type { Plan } from '../../rules/plan/jobs.js';
import { convertImage } from '../../stages/image-analysis/image-compression.js';
import { counted, say, shownPath, warn } from '../terminal/terminal.js';

/** Packed already, or meant to be opened where they lie. */
const NOT_COMPRESSED = /\.(gz|bz2|bam|bai|genome|index|html?|pdf|png)$/;

export async function tidy(goal: string, plan: Plan, signal: AbortSignal): Promise<void> {
  if (goal.endsWith('_images')) return convertImages(goal, plan, signal);
  const options = { root: plan.root, signal };
  let tidied: Tidied;
  if (goal === 'clean') {
    const graph = new Graph(plan.jobs);
    tidied = await clean({ ...options, keep: [...graph.sources(graph.order).keys()] });
  } else if (goal === 'clean_intermediate') tidied = await cleanIntermediate(plan.jobs, options);
  else if (goal === 'compress') tidied = await compress({ ...options, select: (path) => !NOT_COMPRESSED.test(path) });
  else tidied = await uncompress(options);

  for (const path of tidied.kept) {
    warn(
      `gerald: notice: ${shownPath(join(plan.root, path))} was left alone: it is not as gerald wrote it, or its new name is taken`,
    );
  }
  say(`${goal}: ${counted(tidied.files.length, 'file')} ${goal.startsWith('clean') ? 'removed' : `${goal}ed`}`);
}

/** The one place where inputs are changed, and only when asked by name. It holds the lock, so no build reads them meanwhile. */
function convertImages(goal: string, { root, signal: plan }: Plan, signal: AbortSignal): Promise<void> {
  const images = plan?.tiles.flatMap((tile) => tile.images ?? []) ?? [];
  return Workspace.change({ root, signal }, async () => {
    const convert = async (path: string): Promise<boolean> =>
      !signal.aborted && convertImage(resolve(root, path), goal === 'compress_images');
    const limit = pLimit(thisMachine().cores);
    const results = await Promise.allSettled(images.map((path) => limit(convert, path)));
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    say(
      `${goal}: ${counted(results.filter((result) => result.status === 'fulfilled' && result.value).length, 'image')} converted`,
    );
  });
}
