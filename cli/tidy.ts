// The goals that remove or compress files.
import { join } from 'node:path';
import { clean, cleanIntermediate, compress, uncompress, type Tidied } from '../engine/housekeeping.js';
import { Graph } from '../engine/graph.js';
import type { Plan } from '../rules/plan-jobs.js';
import { counted, say, shownPath, warn } from './terminal.js';

/** Packed already, or meant to be opened where they lie. */
const NOT_COMPRESSED = /\.(gz|bz2|bam|bai|genome|index|html?|pdf|png)$/;

export async function tidy(goal: string, plan: Plan, signal: AbortSignal): Promise<void> {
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
