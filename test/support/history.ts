// Random histories of a build folder on the in-memory disk. What is expected of the engine is worked out here, and owes
// nothing to its journal.
import { deepStrictEqual, match, ok } from 'node:assert/strict';
import fc from 'fast-check';
import { clean, cleanIntermediate, cleanRetired, compress, uncompress } from '../../index.js';
import { job, resultOf, Rig } from './engine-rig.js';

const SOURCES = ['s0', 's1', 's2'];
const TIDYING = ['cleanIntermediate', 'compress', 'uncompress', 'cleanRetired', 'clean'];
const ACTIONS = [
  ...['edit', 'touch', 'delete', 'alter', 'plant', 'archive', 'restore', 'loseJournal'],
  ...['parameter', 'version', 'rewire', 'toggle'],
  ...['build', 'build', 'build', 'partial', 'interrupt', 'kill', 'fail', 'editDuring', 'plantDuring'],
  ...TIDYING,
  'killedTidying',
];
const pick = fc.nat(1000);
const node = fc.record({
  inputs: fc.array(pick, { maxLength: 3 }),
  outputs: fc.integer({ min: 1, max: 2 }),
  outcomes: fc.constantFrom(0, 0, 2),
  intermediate: fc.boolean(),
  threads: fc.integer({ min: 1, max: 2 }),
  group: fc.constantFrom(undefined, 'one', 'two'),
});
const step = fc.tuple(fc.constantFrom(...ACTIONS), pick, pick);

class History {
  rig = new Rig(Object.fromEntries(SOURCES.map((path) => [path, `${path} v0`])));
  /** What each job saw when it last ran. */
  lastSeen = new Map();
  /** Outputs that the history has deleted or altered since their job last ran. */
  spoiled = new Set();
  cleaned = new Set();
  /** The text of each source that is away. */
  archived = new Map();
  /** Texts that the user wrote. They must always be somewhere. */
  foreign = new Set();
  /** By text, results that were current when their source was archived: that source. */
  irreplaceable = new Map();
  /** Files may be left that the engine does not know or must not take away. */
  mayHaveStrays = false;

  constructor(
    nodes,
    public counts,
  ) {
    this.nodes = nodes.map((one) => ({ ...one, value: 0, version: 1, isOn: true }));
    this.rig.milliseconds = Object.fromEntries(nodes.map((_, index) => [`j${index}a`, index % 2 ? 1 : 500]));
  }

  /** As with a lane or a tile, a job loses the inputs that were archived, and leaves the graph if it has none left. */
  jobs() {
    const files = [...SOURCES];
    const gone = new Set(this.archived.keys());
    return this.nodes.flatMap(({ inputs, outputs, outcomes, value, isOn, ...rest }, index) => {
      if (!isOn) return [];
      const names = [`j${index}a`, `j${index}b`].slice(0, outputs);
      const wanted = [...new Set(inputs.map((input) => files[input % files.length]))];
      const left = wanted.filter((path) => !gone.has(path));
      files.push(...names);
      if (left.length > 0 || wanted.length === 0)
        return [job(names, left, { ...rest, parameters: { outcomes, value } })];
      for (const name of names) gone.add(name);
      return [];
    });
  }

  cleanBuild() {
    const present = SOURCES.filter((path) => !this.archived.has(path));
    const files = Object.fromEntries(present.map((path) => [path, this.rig.store.get(path)]));
    for (const one of this.jobs()) {
      const texts = one.inputs.map((input) => files[input]);
      one.outputs.forEach((path, index) => (files[path] = resultOf(one, texts, index)));
    }
    return files;
  }

  async build(options = {}) {
    const seen = new Map();
    const unchanged = [];
    const started = [];
    const onEvent = (event) => {
      options.onEvent?.(event);
      const name = event.job?.outputs[0];
      if (event.type === 'started') {
        const { version, parameters, inputs, outputs } = event.job;
        seen.set(name, JSON.stringify([version, parameters, inputs, inputs.map((path) => this.rig.store.get(path))]));
        started.push(event.job);
        const isNeeded = seen.get(name) !== this.lastSeen.get(name) || outputs.some((path) => this.spoiled.has(path));
        if (!isNeeded && !options.isDisturbed) unchanged.push(event.job);
      }
      if (event.type !== 'finished') return;
      this.lastSeen.set(name, seen.get(name));
      for (const path of event.job.outputs) this.spoiled.delete(path);
    };
    const summary = await this.rig.build(this.jobs(), { threads: 2, retireOrphans: true, ...options, onEvent });
    // The only excuse for running with nothing changed is to bring back a cleaned file that something wants.
    const isWanted = (path) =>
      summary.skipped > 0 || options.targets?.includes(path) || started.some(({ inputs }) => inputs.includes(path));
    for (const { outputs } of unchanged) {
      ok(
        outputs.some((path) => this.cleaned.has(path) && isWanted(path)),
        `${outputs} ran needlessly`,
      );
    }
    if (summary.failed + summary.skipped === 0 && !summary.interrupted && !options.targets) this.checkNothingIsStale();
    this.counts.run += summary.run;
    this.counts.upToDate += summary.upToDate;
    this.counts.keptAside += this.rig.notes().filter((note) => note.includes('not as gerald wrote it')).length;
    this.counts.saved += this.rig.notes().filter((note) => note.includes('cannot be made again')).length;
    return summary;
  }

  checkNothingIsStale() {
    for (const [path, text] of Object.entries(this.cleanBuild())) {
      const found = this.rig.store.get(path);
      if (found !== undefined) deepStrictEqual([path, found], [path, text]);
      else ok(this.cleaned.has(path) || this.rig.store.get(`${path}.gz`) === `gzip:${text}`, `${path} is missing`);
    }
  }

  checkNothingIsLost() {
    const held = new Set(Array.from(this.rig.store.files.values(), ({ text }) => text.replace(/^gzip:/, '')));
    for (const text of [...this.foreign, ...this.irreplaceable.keys()]) ok(held.has(text), `"${text}" is lost`);
    for (const path of SOURCES) ok(this.archived.has(path) || this.rig.store.files.has(path), `${path} is lost`);
  }

  /** A kill may lose the record of whatever it was working on. */
  async killed(work, writesLeft) {
    this.rig.ran = [];
    const faults = { diskFaults: { writesLeft } };
    const onKill = (error) => {
      match(error.message, /killed/);
      this.counts.kills++;
    };
    await work(faults).catch(onKill);
    for (const name of this.rig.ran) this.lastSeen.delete(name);
  }

  async tidy(goal, extra = {}) {
    const options = this.rig.options(extra);
    if (goal === 'compress') return compress(options);
    if (goal === 'uncompress') return uncompress(options);
    if (goal === 'cleanIntermediate') {
      for (const one of this.jobs()) for (const path of one.outputs) if (one.intermediate) this.cleaned.add(path);
      return cleanIntermediate(this.jobs(), options);
    }
    // These two are plainly told to delete what gerald made, whether or not it can be made again.
    for (const [path, { text }] of this.rig.store.files) {
      if (goal !== 'clean' && !path.startsWith('.gerald/retired/')) continue;
      this.irreplaceable.delete(text.replace(/^gzip:/, ''));
      this.lastSeen.delete(`${/j\d+/.exec(path)}a`);
    }
    if (goal === 'cleanRetired') return cleanRetired(options);
    this.lastSeen.clear();
    return clean(options);
  }

  /** What the user overwrites or deletes is not gerald's loss. */
  replace(path, text) {
    const old = this.rig.store.get(path)?.replace(/^gzip:/, '');
    this.foreign.delete(old);
    this.irreplaceable.delete(old);
    if (text === undefined) return this.rig.store.files.delete(path);
    this.rig.store.put(path, text);
    this.foreign.add(text);
    this.mayHaveStrays = true;
    this.counts.planted++;
    return true;
  }

  plant(path, length = 0) {
    this.replace(path, `mine ${this.counts.planted}`.padEnd(length, '.'));
    this.spoiled.add(/j\d+[ab]/.exec(path)[0]);
  }

  async archive(source) {
    await this.build();
    const results = this.cleanBuild();
    const made = new Set([source]);
    for (const { inputs, outputs, parameters } of this.jobs()) {
      // A result that is folded into a few values tells nothing of its inputs.
      if (parameters.outcomes || !inputs.some((path) => made.has(path))) continue;
      for (const path of outputs) {
        made.add(path);
        const isHeld = this.rig.store.files.has(path) || this.rig.store.get(`${path}.gz`) === `gzip:${results[path]}`;
        if (isHeld) this.irreplaceable.set(results[path], source);
        if (isHeld) this.counts.irreplaceable++;
      }
    }
    this.archived.set(source, results[source]);
    this.rig.store.files.delete(source);
    this.mayHaveStrays = true;
  }

  async apply([action, first, second]) {
    const { store } = this.rig;
    const jobs = this.jobs();
    const one = this.nodes[first % this.nodes.length];
    const source = SOURCES[first % SOURCES.length];
    const edit = () => this.archived.has(source) || store.put(source, `${source} v${second % 3}`);
    store.time += second % 2 ? 0 : 50;
    if (action === 'edit') edit();
    if (action === 'touch') for (const [path, text] of Object.entries(store.visible())) store.put(path, text);
    if (action === 'archive' && !this.archived.has(source)) await this.archive(source);
    if (action === 'restore' && this.archived.has(source)) {
      store.put(source, this.archived.get(source));
      this.archived.delete(source);
      for (const [text, lacks] of this.irreplaceable) if (lacks === source) this.irreplaceable.delete(text);
    }
    if (action === 'loseJournal') {
      if (second % 2) store.files.delete('.gerald/journal');
      else store.put('.gerald/journal', '');
      this.lastSeen.clear();
      this.mayHaveStrays = true;
      this.counts.lostJournals++;
    }
    if (action === 'parameter') one.value = second % 3;
    if (action === 'version') one.version = 1 + (second % 2);
    if (action === 'rewire') one.inputs = [second, ...one.inputs.slice(1)];
    if (action === 'toggle') one.isOn = !one.isOn;
    if (action === 'build') await this.build();
    if (action === 'interrupt') {
      const controller = new AbortController();
      let events = second % 12;
      await this.build({ signal: controller.signal, onEvent: () => events-- === 0 && controller.abort() });
    }
    if (action === 'kill')
      await this.killed((faults) => this.rig.build(jobs, { threads: 2, retireOrphans: true, ...faults }), second % 40);
    if (TIDYING.includes(action)) await this.tidy(action);
    if (action === 'killedTidying') await this.killed((faults) => this.tidy(TIDYING[first % 5], faults), second % 20);
    if (action === 'plant') {
      const name = `j${first % this.nodes.length}${'ab'[second % 2]}`;
      this.plant([name, `${name}.gz`, `.gerald/retired/${name}`][second % 3]);
    }
    if (jobs.length === 0) return;

    const chosen = jobs[first % jobs.length];
    const output = chosen.outputs[second % chosen.outputs.length];
    if (action === 'delete' && (this.replace(output) || this.replace(`${output}.gz`))) this.spoiled.add(output);
    if (action === 'alter' && store.files.has(output)) this.plant(output, store.get(output).length);
    if (action === 'partial') await this.build({ targets: [output] });
    const disturbances = {
      fail: () => Promise.reject(new Error('failed')),
      editDuring: edit,
      plantDuring: () => this.plant(jobs[second % jobs.length].outputs[0]),
    };
    if (action in disturbances) {
      this.rig.during = { [chosen.outputs[0]]: disturbances[action] };
      await this.build({ keepGoing: second % 2 === 0, isDisturbed: action !== 'fail' });
      this.rig.during = {};
      // Nobody can know which content a job saw, if a file changed under it.
      if (action !== 'fail') for (const name of this.rig.ran) this.lastSeen.delete(name);
    }
  }

  async finish() {
    const { failed, skipped } = await this.build();
    deepStrictEqual([failed, skipped, (await this.build()).run], [0, 0, 0]);
    await this.tidy('uncompress');
    this.checkNothingIsLost();
    const found = this.rig.store.visible();
    const expected = this.cleanBuild();
    for (const path of this.cleaned) if (!(path in found)) delete expected[path];
    if (this.mayHaveStrays) for (const path of Object.keys(found)) if (!(path in expected)) delete found[path];
    deepStrictEqual(found, expected);
  }
}

/** Throws with the shortest history that breaks a guarantee. Gives how often each kind of event came about. */
export async function checkHistories(seed, histories) {
  const counts = {
    run: 0,
    upToDate: 0,
    planted: 0,
    keptAside: 0,
    irreplaceable: 0,
    saved: 0,
    lostJournals: 0,
    kills: 0,
  };
  const property = fc.asyncProperty(
    fc.array(node, { minLength: 1, maxLength: 9 }),
    fc.array(step, { maxLength: 30, size: 'max' }),
    async (nodes, steps) => {
      const history = new History(nodes, counts);
      await history.build();
      for (const one of steps) {
        await history.apply(one);
        history.checkNothingIsLost();
      }
      await history.finish();
    },
  );
  await fc.assert(property, { seed, numRuns: histories });
  return counts;
}
