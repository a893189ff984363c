import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { cleanIntermediate, compress, uncompress } from '../../index.js';
import { job, resultOf, Rig } from '../support/engine-rig.js';

const SOURCES = ['s0', 's1', 's2'];
const pick = fc.nat(1000);
const node = fc.record({
  inputs: fc.array(pick, { maxLength: 3 }),
  outputs: fc.integer({ min: 1, max: 2 }),
  outcomes: fc.constantFrom(0, 0, 2),
  intermediate: fc.boolean(),
  threads: fc.integer({ min: 1, max: 2 }),
});
const ACTIONS = [
  'edit',
  'touch',
  'delete',
  'alter',
  'parameter',
  'version',
  'rewire',
  'toggle',
  'build',
  'partial',
  'interrupt',
  'kill',
  'fail',
  'editDuring',
  'cleanIntermediate',
  'compress',
  'uncompress',
  'killedTidying',
];
const step = fc.tuple(fc.constantFrom(...ACTIONS), pick, pick);

/** A graph under change, and a record of what each job last saw that owes nothing to the engine's journal. */
class History {
  rig = new Rig(Object.fromEntries(SOURCES.map((path) => [path, 'v0'])));
  lastSeen = new Map();
  /** Outputs that the history has deleted or altered since their job last ran. */
  spoiled = new Set();
  cleaned = new Set();
  counts = { run: 0, upToDate: 0 };

  constructor(nodes) {
    this.nodes = nodes.map((one) => ({ ...one, value: 0, version: 1, isOn: true }));
    this.rig.milliseconds = Object.fromEntries(nodes.map((_, index) => [`j${index}a`, index % 2 ? 1 : 500]));
  }

  jobs() {
    const files = [...SOURCES];
    return this.nodes.flatMap(({ inputs, outputs, outcomes, value, isOn, ...rest }, index) => {
      if (!isOn) return [];
      const names = [`j${index}a`, `j${index}b`].slice(0, outputs);
      const made = job(names, [...new Set(inputs.map((input) => files[input % files.length]))], {
        ...rest,
        parameters: { outcomes, value },
      });
      files.push(...names);
      return [made];
    });
  }

  /** What a clean build leaves, worked out without the engine. */
  cleanBuild() {
    const files = Object.fromEntries(SOURCES.map((path) => [path, this.rig.store.get(path)]));
    for (const one of this.jobs()) {
      one.outputs.forEach(
        (path, index) =>
          (files[path] = resultOf(
            one,
            one.inputs.map((input) => files[input]),
            index,
          )),
      );
    }
    return files;
  }

  async build(options = {}) {
    const seen = new Map();
    const revived = [];
    const started = [];
    const onEvent = (event) => {
      options.onEvent?.(event);
      const name = event.job?.outputs[0];
      if (event.type === 'started') {
        const { version, parameters, inputs, outputs } = event.job;
        seen.set(name, JSON.stringify([version, parameters, inputs, inputs.map((path) => this.rig.store.get(path))]));
        started.push(event.job);
        const isNeeded = seen.get(name) !== this.lastSeen.get(name) || outputs.some((path) => this.spoiled.has(path));
        if (!isNeeded) revived.push(event.job);
      }
      if (event.type !== 'finished') return;
      this.lastSeen.set(name, seen.get(name));
      for (const path of event.job.outputs) this.spoiled.delete(path);
    };
    const summary = await this.rig.build(this.jobs(), { threads: 2, retireOrphans: true, ...options, onEvent });
    // The only excuse for running with nothing changed is to bring back a cleaned file that something wants.
    for (const { outputs } of revived) {
      const isWanted = (path) =>
        summary.skipped > 0 || options.targets?.includes(path) || started.some(({ inputs }) => inputs.includes(path));
      expect({
        needless: outputs,
        isExcused: outputs.some((path) => this.cleaned.has(path) && isWanted(path)),
      }).toEqual({ needless: outputs, isExcused: true });
    }
    for (const path of this.cleaned) if (this.rig.store.files.has(path)) this.cleaned.delete(path);
    this.counts.run += summary.run;
    this.counts.upToDate += summary.upToDate;
    return summary;
  }

  /** A kill may lose the record of whatever it was working on. */
  async killed(work, writesLeft) {
    await work({ diskFaults: { writesLeft } }).catch((error) => expect(error.message).toMatch(/killed/));
    for (const name of this.rig.ran) this.lastSeen.delete(name);
  }

  async tidy(which, extra = {}) {
    const options = this.rig.options(extra);
    if (which === 'compress') return compress(options);
    if (which === 'uncompress') return uncompress(options);
    const current = this.jobs();
    for (const { intermediate, outputs } of current)
      for (const path of outputs) if (intermediate) this.cleaned.add(path);
    // Retired files go for good.
    for (const name of this.lastSeen.keys())
      if (this.isRetired(name) || this.isRetired(name.replace('a', 'b'))) this.lastSeen.delete(name);
    return cleanIntermediate(current, options);
  }

  isRetired(path) {
    return ['', '.compressed.gz'].some((suffix) => this.rig.store.files.has(`.gerald/retired/${path}${suffix}`));
  }

  async apply([action, first, second]) {
    const { store } = this.rig;
    const jobs = this.jobs();
    const chosen = jobs[first % jobs.length];
    const output = chosen.outputs[second % chosen.outputs.length];
    const one = this.nodes[first % this.nodes.length];
    const source = SOURCES[first % SOURCES.length];
    store.time += second % 2 ? 0 : 50;
    if (action === 'edit') store.put(source, `v${second % 3}`);
    if (action === 'touch') for (const [path, text] of Object.entries(store.visible())) store.put(path, text);
    if (action === 'delete' && (store.files.delete(output) || store.files.delete(`${output}.gz`)))
      this.spoiled.add(output);
    if (action === 'alter' && store.files.has(output)) {
      store.put(output, 'x'.repeat(store.get(output).length));
      this.spoiled.add(output);
    }
    if (action === 'parameter') one.value = second % 3;
    if (action === 'version') one.version = 1 + (second % 2);
    if (action === 'rewire') one.inputs = [second, ...one.inputs.slice(1)];
    // A file that was edited by hand is not the engine's to take away, so its job stays.
    if (action === 'toggle' && one !== this.nodes[0] && ![...this.spoiled].some((path) => store.get(path)?.[0] === 'x'))
      one.isOn = !one.isOn;
    if (action === 'build') await this.build();
    if (action === 'partial') await this.build({ targets: [output] });
    if (action === 'interrupt') {
      const controller = new AbortController();
      let events = second % 12;
      await this.build({ signal: controller.signal, onEvent: () => events-- === 0 && controller.abort() });
    }
    if (action === 'kill')
      await this.killed((faults) => this.rig.build(jobs, { threads: 2, retireOrphans: true, ...faults }), second % 40);
    if (action === 'fail' || action === 'editDuring') {
      const edit = () => store.put(source, `v${second % 3}`);
      this.rig.during = { [chosen.outputs[0]]: action === 'fail' ? () => Promise.reject(new Error('failed')) : edit };
      // Nobody can know which content such a job saw.
      const readers = jobs.filter(({ inputs }) => action === 'editDuring' && inputs.includes(source));
      const forgetReaders = () => readers.forEach(({ outputs }) => this.lastSeen.delete(outputs[0]));
      forgetReaders();
      await this.build({ keepGoing: second % 2 === 0 });
      this.rig.during = {};
      forgetReaders();
    }
    if (['cleanIntermediate', 'compress', 'uncompress'].includes(action)) await this.tidy(action);
    if (action === 'killedTidying') {
      this.rig.ran = [];
      await this.killed(
        (faults) => this.tidy(['cleanIntermediate', 'compress', 'uncompress'][first % 3], faults),
        second % 20,
      );
    }
  }
}

test('after any history, a full build gives the bytes of a clean one, and no job ever runs needlessly', async () => {
  const totals = { run: 0, upToDate: 0 };
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 1, maxLength: 9 }),
    fc.array(step, { maxLength: 30, size: 'max' }),
    async (nodes, steps) => {
      const history = new History(nodes);
      await history.build();
      for (const one of steps) await history.apply(one);
      expect(await history.build()).toMatchObject({ failed: 0, skipped: 0 });
      expect((await history.build()).run).toBe(0);
      await history.tidy('uncompress');
      const [found, expected] = [history.rig.store.visible(), history.cleanBuild()];
      for (const path of history.cleaned) if (!(path in found)) delete expected[path];
      expect(found).toEqual(expected);
      totals.run += history.counts.run;
      totals.upToDate += history.counts.upToDate;
    },
  );
  await fc.assert(property, { seed: Number(process.env.SEED ?? 20080415), numRuns: Number(process.env.RUNS ?? 1500) });
  expect(Math.min(totals.run, totals.upToDate)).toBeGreaterThan(5000);
});
