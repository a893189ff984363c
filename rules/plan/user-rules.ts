// RULES modules: loading them, and what they are shown of a run. docs/rules.md states all of it as a promise.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Parameters } from '../../configs/language/parameters.js';
import { describeError } from '../../engine/errors.js';
import { identifyModule, type Job } from '../../engine/job.js';
import { InputError } from '../../formats/io/input-error.js';
import { resultFile, setFile, stemOf, tileFile, tileKey } from '../files.js';
import { RULES_BY_NAME } from '../makefile.js';
import type { Lane, ReadSet, Run, Tile } from '../model.js';
import type { FlatJob } from '../rule.js';
import { chipSamples } from '../steps/chip-seq/samples.js';
import { bamSamples } from '../steps/results/bam.js';
import { textJobsOf } from './text-jobs.js';
import { goodTiles } from './tiles.js';

interface ShownTile extends Tile {
  file(ending: string, read?: number): string;
}

interface ShownLane extends Lane {
  readonly analysis: string;
  readonly sample: string | undefined;
  /** Empty for a lane that is not analysed. */
  readonly reads: readonly number[];
  readonly tiles: readonly ShownTile[];
  readonly allTiles: readonly ShownTile[];
  readonly goodTiles: readonly ShownTile[];
  file(ending: string, read?: number): string;
}

/** A sample that has a BAM file. */
interface ShownSample extends Pick<ReadSet, 'analysis' | 'parameters' | 'reads'> {
  readonly name: string;
  readonly fileName: string;
  readonly group: string;
  readonly bam: string;
  control: ShownSample | undefined;
  readonly isControl: boolean;
  readonly chipSeq: { readonly bigWig: string; readonly quality: string; readonly coverage: string } | undefined;
}

interface Context extends Pick<Run, 'isPreview' | 'signal'> {
  readonly lanes: readonly ShownLane[];
  readonly samples: readonly ShownSample[];
  readonly parameters: Parameters;
  readonly file: (name: string) => string;
  readonly path: (written: string) => string;
}

/** As a module exports it. One that replaces another rule may leave out `jobs`, and keep that rule's. */
interface ExportedRule extends Pick<FlatJob, 'command' | 'stdout'> {
  readonly name?: string;
  readonly version?: number;
  readonly keys?: readonly string[];
  jobs?(context: Context): Iterable<FlatJob>;
  readonly run?: unknown;
}

export interface UserRule extends Pick<Job, 'version' | 'action' | 'identity'> {
  readonly name: string;
  /** `selection` has the keys of a preview's tiles, and `path` gives the job path of a file that the config names. */
  jobs(run: Run, selection: ReadonlySet<string> | undefined, path: Context['path']): FlatJob[];
}

/** Runs the modules that RULES names. Gives their rules by name, and the config keys that they declare. */
export async function readUserRules(
  modules: readonly string[],
  root: string,
): Promise<{ rules: Map<string, UserRule>; keys: string[] }> {
  const rules = new Map<string, UserRule>();
  const keys: string[] = [];
  for (const module of modules) {
    const fail = (reason: string): InputError => new InputError(module, undefined, reason);
    if (!existsSync(module)) throw fail('RULES names this file, but it does not exist');
    const exports = (await import(pathToFileURL(module).href).catch((error) => {
      throw located(module, error);
    })) as { rules?: unknown };
    if (!Array.isArray(exports.rules)) throw fail('the module must export an array named rules');
    const identity = identifyModule(module, root);

    for (const [index, rule] of (exports.rules as (ExportedRule | null)[]).entries()) {
      if (typeof rule?.name !== 'string' || !Number.isInteger(rule.version))
        throw fail(`rule ${index + 1} needs a name and a whole-number version`);
      const { name } = rule;
      const replaced = rules.get(name) ?? builtInJobs(name);
      if (typeof rule.jobs !== 'function' && !replaced) {
        const names = new Set([...Object.keys(RULES_BY_NAME), ...rules.keys()]);
        throw fail(`rule ${name} needs a jobs function, as it replaces none of: ${[...names].join(', ')}`);
      }
      const jobs: UserRule['jobs'] = (...facts) => {
        try {
          const stated = typeof rule.jobs === 'function' ? rule.jobs(contextOf(...facts)) : replaced!.jobs(...facts);
          return [...stated].map((job) => complete(job, rule, replaced && basename(module)));
        } catch (error) {
          throw located(module, error, `rule ${name}: `);
        }
      };
      const action = { module, export: `rules.${index}.run` };
      rules.set(name, { name, version: rule.version!, identity, action, jobs });
      keys.push(...(rule.keys ?? []).map((key) => key.toUpperCase()));
    }
  }
  return { rules, keys };
}

function builtInJobs(name: string): Pick<UserRule, 'jobs'> | undefined {
  const jobs = textJobsOf(name) ?? (Object.hasOwn(RULES_BY_NAME, name) ? RULES_BY_NAME[name].jobs : undefined);
  return jobs && { jobs };
}

/** Each sample of a sheet is shown as a lane of its own, with the number of the lane that it is in. */
function contextOf(run: Run, selection: ReadonlySet<string> | undefined, path: Context['path']): Context {
  const ofLanes = run.lanes.map((lane) => ({
    lane,
    set: run.sets.find((set) => set.lane === lane.number && !set.sheetSample),
  }));
  const ofSamples = run.sets
    .filter(({ sheetSample }) => sheetSample)
    .map((set) => ({ lane: { number: set.lane, parameters: set.parameters, input: set.input }, set }));
  const shown = [...ofLanes, ...ofSamples].flatMap(
    ({ lane, set }: { lane: Lane; set: ReadSet | undefined }): ShownLane[] => {
      const allTiles = lane.input.tiles.map((tile): ShownTile => ({
        ...tile,
        name: tileKey(tile),
        file: (ending, read) => tileFile(tile, ending, read),
      }));
      // A preview may bring along a control lane, which is then whole.
      const isPreview = set?.isPreview ?? run.isPreview;
      const tiles = isPreview ? allTiles.filter(({ name }) => selection!.has(name)) : allTiles;
      if (tiles.length === 0) return [];
      const naming = { stem: stemOf(lane.number, set?.sheetSample), reads: set?.reads ?? [], isPreview };
      return [
        {
          ...lane,
          analysis: lane.parameters.get('ANALYSIS'),
          sample: set?.sample,
          reads: naming.reads,
          tiles,
          allTiles,
          goodTiles: goodTiles({ lane: lane.number, parameters: lane.parameters, tiles }),
          file: (ending, read) => setFile(naming, ending, read),
        },
      ];
    },
  );
  const { isPreview, signal, parameters } = run;
  const file = (name: string): string => resultFile(run, name);
  return { lanes: shown, samples: shownSamples(run), isPreview, signal, parameters, file, path };
}

function shownSamples(run: Run): ShownSample[] {
  const samples = bamSamples(run);
  const chipSeq = new Map(chipSamples(run).map((sample) => [sample.bam, sample]));
  const controls = samples.map(({ name, sheetSample }) => (sheetSample?.control === name ? '' : sheetSample?.control));
  const shown = samples.map(({ name, fileName, sheetSample, bam, sets }): ShownSample => {
    const [{ analysis, parameters, reads }] = sets;
    const chip = chipSeq.get(bam);
    return {
      ...{ name, fileName, group: sheetSample?.group ?? '', analysis, parameters, reads, bam },
      control: undefined,
      isControl: chip?.facts.isControl ?? controls.includes(name),
      chipSeq: chip && { bigWig: chip.bigWig, ...chip.files },
    };
  });
  for (const [index, sample] of shown.entries()) sample.control = shown.find(({ name }) => name === controls[index]);
  return shown;
}

/** A replacement's module is a parameter, so that its results are never taken for those of the rule that it replaces. */
function complete(job: FlatJob, rule: ExportedRule, replacement: string | undefined): FlatJob {
  if (!isPathList(job.inputs) || !isPathList(job.outputs) || job.outputs.length === 0) {
    throw new Error('each job needs inputs and outputs as arrays of paths, with at least one output');
  }
  const command = job.command ?? rule.command;
  if (command === undefined ? typeof rule.run !== 'function' : !Array.isArray(command) || command.length === 0) {
    throw new Error('it needs a run function, or a command as an array of words');
  }
  if (replacement === undefined && command === job.command) return job;
  const parameters = replacement === undefined ? job.parameters : { ...job.parameters, RULES: replacement };
  return { ...job, command, stdout: job.stdout ?? rule.stdout, parameters };
}

function isPathList(paths: unknown): boolean {
  return Array.isArray(paths) && paths.every((path) => typeof path === 'string' && path !== '');
}

/** With the module's line, where the stack has it. */
function located(path: string, error: unknown, prefix = ''): InputError {
  const line = /^:(\d+)/.exec(
    String((error as Error | undefined)?.stack).split(pathToFileURL(path).href)[1] ?? '',
  )?.[1];
  return new InputError(path, line ? Number(line) : undefined, prefix + describeError(error));
}
