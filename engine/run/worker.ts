// The program of a worker thread. It lasts for the whole build, so modules are loaded and compiled once.
import { isAbsolute } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { parentPort } from 'node:worker_threads';
import { describeError } from '../errors.js';
import { sealOutputs, type Assignment, type Outcome } from './executor.js';
import { WARNING_PREFIX, type FunctionAction, type RunningTask } from '../job.js';
import type { FromWorker, ToWorker } from './worker-pool.js';

/** A batch that takes longer was misjudged, and its other jobs are better shared out again. */
const BATCH_MILLISECONDS = 100;

const port = parentPort!;
const modules = new Map<string, unknown>();
let answerSetUp: ((message: ToWorker) => void) | undefined;

port.on('message', (message: ToWorker) => {
  if (message.type === 'run') void runBatch(message.batch);
  else answerSetUp?.(message);
});

// An empty event loop in mid-job means that the job awaits something that can never happen. The port is unreferenced
// during a job so that the thread then exits, and the job fails, rather than hanging the build.
async function runBatch(batch: readonly Assignment[]): Promise<void> {
  const began = performance.now();
  port.unref();
  for (let index = 0, isLast = false; !isLast; index++) {
    const outcome = await runJob(batch[index]);
    isLast = index === batch.length - 1 || !outcome.ok || performance.now() - began > BATCH_MILLISECONDS;
    send({ type: 'finished', outcome, isLast });
  }
  port.ref();
}

async function runJob(assignment: Assignment): Promise<Outcome> {
  const { inputs, outputs, parameters, hints, threads, threadsNow, setUpKey } = assignment;
  const action = assignment.action as FunctionAction;
  const notes: string[] = [];
  let began = performance.now();
  try {
    if (!modules.has(action.module)) {
      modules.set(
        action.module,
        await import(isAbsolute(action.module) ? pathToFileURL(action.module).href : action.module),
      );
      began = performance.now();
    }
    let setUp: Promise<unknown> | undefined;
    await call(action, {
      inputs,
      outputs,
      parameters,
      hints,
      threads,
      threadsNow: () => (threadsNow ? Atomics.load(threadsNow, 0) : threads),
      note: (message) => void notes.push(String(message)),
      warn: (message) => void notes.push(WARNING_PREFIX + String(message)),
      shared: <Value>(load: () => Value | Promise<Value>) => (setUp ??= share(setUpKey, load)) as Promise<Value>,
    });
    const digests = await sealOutputs(outputs);
    return { ok: true, digests, notes, milliseconds: performance.now() - began };
  } catch (error) {
    const milliseconds = performance.now() - began;
    return { ok: false, cause: describeError(error), log: inspect(error), notes, milliseconds };
  }
}

function call(action: FunctionAction, task: RunningTask): unknown {
  let owner: unknown;
  let value = modules.get(action.module);
  for (const key of action.export.split('.')) {
    owner = value;
    value = (value as Record<string, unknown> | undefined)?.[key];
  }
  if (typeof value !== 'function') throw new Error(`${action.module} exports no function ${action.export}`);
  return value.call(owner, task);
}

async function share(key: string | undefined, load: () => unknown): Promise<unknown> {
  if (key === undefined) return load();
  port.ref();
  const answer = await new Promise<ToWorker>((resolve) => {
    answerSetUp = resolve;
    send({ type: 'want-set-up', key });
  });
  answerSetUp = undefined;
  port.unref();
  if (answer.type === 'set-up') return answer.value;
  const value = await load();
  send({ type: 'loaded-set-up', key, value });
  return value;
}

function send(message: FromWorker): void {
  port.postMessage(message);
}
