import type { Assignment } from './executor.js';
import type { Job } from '../job.js';
import { locate } from '../system/node-disk.js';
import { fileName } from '../state/staleness.js';

/** Temporary names keep the outputs' endings and share a prefix, as programs that write `PREFIX.*` need. */
export function temporariesOf(job: Job, prefix: string): string[] {
  const names = job.outputs.map(fileName);
  const isAmbiguous = names.length > 1 && new Set(names).size < names.length;
  return names.map((name, index) => `${prefix}${isAmbiguous ? `-${index}` : ''}.${name}`);
}

export function assign(job: Job, root: string, prefix: string, threads: number): Assignment {
  return {
    action: job.action,
    inputs: job.inputs.map((path) => locate(root, path)),
    outputs: temporariesOf(job, locate(root, prefix)),
    parameters: job.parameters ?? {},
    hints: job.hints,
    threads,
    setUpKey: job.setUp?.key,
  };
}
