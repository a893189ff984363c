import { build, survey } from '../../index.js';
import { digestOf, MemoryDisk, MemoryFiles } from './memory-disk.js';

/** A job for the rig. Its output is a function of its name, version, parameters and input contents. */
export function job(outputs, inputs = [], extra = {}) {
  const names = [outputs].flat();
  const action = { module: 'rig', export: names[0] };
  return { rule: names[0].replace(/\d+/g, ''), version: 1, inputs, outputs: names, action, ...extra };
}

/** `parameters.outcomes` folds the result into that many values, so that a change often stops there. */
export function resultOf({ outputs, version, parameters }, inputTexts, index) {
  const digest = digestOf(
    JSON.stringify([outputs[index], version, Object.entries(parameters ?? {}).sort(), inputTexts]),
  );
  return parameters?.outcomes ? String(parseInt(digest.slice(0, 6), 16) % parameters.outcomes) : digest;
}

/** Lets all promises and immediates that are due run. No time passes. */
export async function settle() {
  for (let turn = 0; turn < 20; turn++) await new Promise((resolve) => setImmediate(resolve));
}

/** The engine on an in-memory disk, with jobs that do what the test says. */
export class Rig {
  store = new MemoryFiles();
  /** Of the latest build. */
  disk;
  ran = [];
  events = [];
  batches = [];
  released = [];
  /** By job name: called in mid-job, after the inputs were read. It may throw, or hold the job with a promise. */
  during = {};
  milliseconds = {};
  jobNotes = {};
  /** With `holdAll`, the jobs that have started and wait for `finish`. */
  held = new Map();
  holdAll = false;

  constructor(sources = {}) {
    for (const [path, text] of Object.entries(sources)) this.store.put(path, text);
  }

  options(extra = {}) {
    this.disk = Object.assign(new MemoryDisk(this.store), extra.diskFaults);
    return { root: this.disk.root, disk: this.disk, clock: this.store.clock, ...extra };
  }

  build(jobs, extra = {}) {
    [this.ran, this.events, this.batches] = [[], [], []];
    const { events } = this;
    const options = this.options(extra);
    const machine = { cores: 1, memory: Infinity, load: () => 0 };
    const onEvent = (event) => {
      events.push(event);
      extra.onEvent?.(event);
    };
    return build(jobs, { machine, executor: this.executor(jobs, options.disk), ...options, onEvent });
  }

  async survey(jobs, extra = {}) {
    const verdicts = await survey(jobs, this.options(extra));
    return Object.fromEntries(verdicts.map(({ job, state }) => [job.outputs[0], state]));
  }

  reasons() {
    const started = this.events.filter(({ type }) => type === 'started');
    return Object.fromEntries(started.map(({ job, reasons }) => [job.outputs[0], reasons]));
  }

  notes() {
    return this.events.filter(({ type }) => type === 'note').map(({ message }) => message);
  }

  async running() {
    await settle();
    return [...this.held.keys()].sort();
  }

  async finish(name) {
    this.held.get(name)();
    this.held.delete(name);
    await settle();
  }

  executor(jobs, disk) {
    const byName = new Map(jobs.map((one) => [one.outputs[0], one]));
    const { ran, batches } = this;
    let isClosed = false;
    const runOne = async ({ action, inputs, outputs }) => {
      const name = action.export;
      const common = { notes: this.jobNotes[name] ?? [], milliseconds: this.milliseconds[name] ?? 1000 };
      ran.push(name);
      try {
        const texts = inputs.map((path) => disk.existing(path).text);
        for (const path of outputs) disk.write(path, 'half-written');
        await this.during[name]?.();
        if (this.holdAll) await new Promise((resolve) => this.held.set(name, resolve));
        if (isClosed) return undefined;
        const results = outputs.map((path, index) => resultOf(byName.get(name), texts, index));
        outputs.forEach((path, index) => {
          disk.write(path, results[index]);
          disk.backdate(path);
        });
        return { ok: true, digests: results.map(digestOf), ...common };
      } catch (error) {
        return { ok: false, cause: error.message, log: 'the stack', ...common };
      }
    };
    return {
      run: async (batch, listener) => {
        batches.push(batch.map(({ action, threads }) => ({ name: action.export, threads })));
        for (const [index, assignment] of batch.entries()) {
          listener.started(index);
          const outcome = await runOne(assignment);
          if (isClosed) return;
          listener.finished(index, outcome);
        }
      },
      release: (key) => this.released.push(key),
      close: async () => void (isClosed = true),
    };
  }
}
