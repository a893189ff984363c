import { closeSync, fstatSync, openSync, readSync, rmSync } from 'node:fs';
import { describeError } from '../errors.js';
import { sealOutputs, type Assignment, type Outcome } from './executor.js';
import type { CommandAction, CommandWord } from '../job.js';

const LOG_BYTES = 1 << 16;
const GRACE_MILLISECONDS = 200;

/** Runs external programs, each in a process group of its own, so that stopping one reaches its children too. */
export class CommandRunner {
  readonly #groups = new Map<number, Promise<unknown>>();
  readonly #killAll = (): void => this.#signal('SIGKILL');
  #isClosed = false;

  constructor(private readonly folder: string) {
    process.on('exit', this.#killAll);
  }

  async run(assignment: Assignment): Promise<Outcome> {
    const { execa } = await import('execa');
    const began = performance.now();
    const action = assignment.action as CommandAction;
    const logPath = `${assignment.outputs[0]}.messages`;
    const descriptors: number[] = [];
    let log = '';
    try {
      if (this.#isClosed) throw new Error('the build was stopped');
      const [program, ...words] = action.command.map((word) => expand(word, assignment));
      descriptors.push(openSync(logPath, 'w+'));
      if (action.stdout !== undefined) descriptors.push(openSync(assignment.outputs[action.stdout], 'w'));
      const child = execa(program, words, {
        cwd: this.folder,
        detached: true,
        reject: false,
        env: { GERALD_THREADS: String(assignment.threads) },
        // The child writes to the files itself. execa's types know only the descriptors up to 9.
        stdio: ['ignore', descriptors.at(-1) as 1, descriptors[0] as 2],
      });
      if (child.pid !== undefined) this.#groups.set(child.pid, child);
      const result = await child;
      if (child.pid !== undefined) {
        // What it left running could go on writing to an output.
        signalGroup(child.pid, 'SIGKILL');
        this.#groups.delete(child.pid);
      }
      log = tail(descriptors[0]);
      if (result.code === 'ENOENT') throw new Error(`the program ${program} was not found`);
      if (result.signal) throw new Error(`${program} was ended by ${result.signal}${lastLine(log)}`);
      if (result.exitCode === undefined) throw new Error(`${program} could not be started (${result.code})`);
      if (result.failed) throw new Error(`${program} exited with status ${result.exitCode}${lastLine(log)}`);
      const digests = await sealOutputs(assignment.outputs);
      return { ok: true, digests, log, notes: [], milliseconds: performance.now() - began };
    } catch (error) {
      return { ok: false, cause: describeError(error), log, notes: [], milliseconds: performance.now() - began };
    } finally {
      for (const descriptor of descriptors) closeSync(descriptor);
      rmSync(logPath, { force: true });
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.#signal('SIGTERM');
    const grace = new Promise((resolve) => setTimeout(resolve, GRACE_MILLISECONDS).unref());
    await Promise.race([Promise.all(this.#groups.values()), grace]);
    this.#killAll();
    process.off('exit', this.#killAll);
  }

  #signal(signal: NodeJS.Signals): void {
    for (const group of this.#groups.keys()) signalGroup(group, signal);
  }
}

function signalGroup(group: number, signal: NodeJS.Signals): void {
  try {
    process.kill(-group, signal);
  } catch {
    // The whole group has ended.
  }
}

function expand(word: CommandWord, { inputs, outputs }: Assignment): string {
  if (typeof word === 'string') return word;
  const path = 'input' in word ? inputs[word.input] : outputs[word.output];
  const ending = word.without ?? '';
  if (!path?.endsWith(ending)) throw new Error(`the command word ${JSON.stringify(word)} fits no file of the job`);
  return path.slice(0, path.length - ending.length);
}

/** The end of a log. */
export function tail(descriptor: number): string {
  const { size } = fstatSync(descriptor);
  const bytes = Buffer.alloc(Math.min(size, LOG_BYTES));
  return bytes.toString('utf8', 0, readSync(descriptor, bytes, 0, bytes.length, size - bytes.length));
}

function lastLine(log: string): string {
  const line = log.trim().split('\n').at(-1);
  return line ? `: ${line.slice(0, 300)}` : '';
}
