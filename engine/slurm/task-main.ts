// The program of a task, on a node: `task-main.js FOLDER INDEX`. It needs no config and never opens the journal.
import { appendFileSync, existsSync, readFileSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { restartIfLimited } from '../system/address-space.js';
import type { Stamp } from '../system/disk.js';
import { describeError } from '../errors.js';
import type { Assignment, Outcome } from '../run/executor.js';
import { LocalExecutor } from '../run/local-executor.js';
import { refresh, STOP_FILE, TASK_FORMAT, taskFile, type Description, type Report } from './task-files.js';

/** Until the description, which gives the user's own limit, can be read. */
const DESCRIPTION_WAIT_MILLISECONDS = 120_000;
const RECHECK_MILLISECONDS = 250;
/** How a command's death at the hands of Slurm or the kernel reads, directly or through a shell. */
const KILLED = /^\S+ (was ended by SIG(KILL|TERM)|exited with status (137|143)\b)/;

async function runTask(folder: string, index: number): Promise<void> {
  const path = taskFile(folder, index, 'json');
  if (!(await appears(path, undefined, Date.now() + DESCRIPTION_WAIT_MILLISECONDS)))
    throw new Error(`${path} cannot be seen from this node`);
  const { version, root, fileWaitMilliseconds, jobs } = JSON.parse(readFileSync(path, 'utf8')) as Description;
  if (version !== TASK_FORMAT) throw new Error(`${path} is from another version of gerald`);
  const report = (line: Report, flag = 'a'): void =>
    appendFileSync(taskFile(folder, index, 'results'), `${JSON.stringify(line)}\n`, { flag });
  // Fails for a second start of the same task, whose outputs would mix with the first's.
  report({ type: 'began', node: process.env.SLURMD_NODENAME ?? hostname() }, 'wx');

  const executor = new LocalExecutor(root);
  let setUpKey: string | undefined;
  for (const { assignment, stamps } of jobs) {
    refresh(folder, true);
    if (existsSync(`${folder}/${STOP_FILE}`)) break;
    const deadline = Date.now() + fileWaitMilliseconds;
    for (const [place, input] of assignment.inputs.entries()) {
      if (!(await appears(input, stamps[place], deadline)))
        throw new Error(`${input} did not show on this node within ${fileWaitMilliseconds / 1000} s`);
    }
    if (setUpKey !== undefined && setUpKey !== assignment.setUpKey) executor.release(setUpKey);
    setUpKey = assignment.setUpKey;
    const outcome = await runJob(executor, assignment);
    // That is no fault of the job's. Slurm will say what happened.
    if (!outcome.ok && KILLED.test(outcome.cause)) throw new Error(outcome.cause);
    report({ type: 'result', outcome, sizes: outcome.ok ? assignment.outputs.map((file) => statSync(file).size) : [] });
  }
  report({ type: 'ended' });
}

async function runJob(executor: LocalExecutor, assignment: Assignment): Promise<Outcome> {
  let result!: Outcome;
  await executor.run([assignment], { started: () => {}, finished: (_, outcome) => (result = outcome) });
  return result;
}

/** Waits until this node sees the file as the build did. One that was edited since will do: the build notices that. */
async function appears(path: string, stamp: Stamp | undefined, deadline: number): Promise<boolean> {
  for (let tries = 0; ; tries++) {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats && (!stamp || stats.ctimeMs > stamp.changed)) return true;
    if (stats && stats.size === stamp?.size && stats.mtimeMs === stamp.modified) return true;
    if (tries > 0 && Date.now() > deadline) return false;
    if (tries > 0) await sleep(RECHECK_MILLISECONDS);
    refresh(dirname(path), true);
    refresh(path, false);
  }
}

await restartIfLimited();
// An orderly exit also ends the process groups of commands.
process.on('SIGTERM', () => process.exit(143));
try {
  await runTask(process.argv[2], Number(process.argv[3]));
  process.exit(0);
} catch (error) {
  console.error(describeError(error));
  process.exit(1);
}
