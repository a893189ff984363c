// Writes the folder of a new array, and reads those that a killed build left.
import { createHash, randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { assign } from '../run/executor.js';
import type { ReadyJob } from '../run/remote.js';
import { signedParameters } from '../job.js';
import { CLUSTER_FOLDER } from '../state/workspace.js';
import { canSlurmLogIn } from './commands.js';
import type { PackedArray } from './packing.js';
import { ARRAY_FILE, outputPrefix, TASK_FORMAT, taskFile, type ArrayRecord, type Description } from './task-files.js';

const TASK_PROGRAM = fileURLToPath(new URL('task-main.js', import.meta.url));
/** Paths reach it as arguments, so none is ever quoted for a shell. */
const SCRIPT = '#!/bin/sh\nexec "$@" "${SLURM_ARRAY_TASK_ID:-0}"';
const OWN_LOG = ' >"$3/${SLURM_ARRAY_TASK_ID:-0}.log" 2>&1';

export interface ArrayFolder {
  readonly name: string;
  readonly folder: string;
}

/** Equal only for the same job on inputs that nobody has touched in between. */
export function signatureOf({ job, stamps }: ReadyJob): string {
  const facts = [job.rule, job.version, signedParameters(job), job.inputs, stamps, job.outputs];
  if (job.identity) facts.push({ ...job.identity });
  return createHash('sha256').update(JSON.stringify(facts)).digest('hex').slice(0, 32);
}

export function writeArray(
  root: string,
  { tasks, threads }: PackedArray,
  fileWaitMilliseconds: number,
): ArrayFolder & { readonly script: readonly string[] } {
  const name = `gerald-${randomBytes(6).toString('hex')}`;
  const folder = `${root}/${CLUSTER_FOLDER}/${name}`;
  mkdirSync(folder, { recursive: true });
  tasks.forEach((members, index) => {
    const jobs = members.map(({ job, stamps }, place) => ({
      assignment: assign(job, root, outputPrefix(folder, index, place), threads),
      stamps,
    }));
    const description: Description = { version: TASK_FORMAT, root, fileWaitMilliseconds, jobs };
    writeFileSync(taskFile(folder, index, 'json'), JSON.stringify(description));
  });
  const signatures = tasks.map((members) => members.map(signatureOf));
  const record: ArrayRecord = { version: TASK_FORMAT, root, created: Date.now(), tasks: signatures };
  writeFileSync(`${folder}/task.sh`, `${SCRIPT}${canSlurmLogIn(folder) ? '' : OWN_LOG}\n`);
  writeFileSync(`${folder}/${ARRAY_FILE}`, JSON.stringify(record), { flush: true });
  return { name, folder, script: [`${folder}/task.sh`, process.execPath, TASK_PROGRAM, folder] };
}

/** Oldest first. */
export function readArrays(root: string): (ArrayFolder & ArrayRecord)[] {
  const parent = `${root}/${CLUSTER_FOLDER}`;
  const arrays = (existsSync(parent) ? readdirSync(parent) : []).flatMap((name) => {
    try {
      const record = JSON.parse(readFileSync(`${parent}/${name}/${ARRAY_FILE}`, 'utf8')) as ArrayRecord;
      const isOurs = record.version === TASK_FORMAT && record.root === root && record.tasks.every(Array.isArray);
      return isOurs ? [{ ...record, name, folder: `${parent}/${name}` }] : [];
    } catch {
      // The build was killed before it could submit this one.
      return [];
    }
  });
  return arrays.sort((a, b) => a.created - b.created);
}

export function removeFolder(folder: string): void {
  try {
    rmSync(folder, { recursive: true, force: true, maxRetries: 2 });
  } catch {
    // A dying task still writes there. The next build removes it.
  }
}
