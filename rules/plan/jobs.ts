// From a config to the engine's jobs: asks every rule, the user's first.
import { relative, resolve } from 'node:path';
import type { Parameters } from '../../configs/language/parameters.js';
import { LANES } from '../../configs/language/settings.js';
import { EngineError } from '../../engine/errors.js';
import { Graph } from '../../engine/graph.js';
import type { Job } from '../../engine/job.js';
import { INTERMEDIATE_FOLDER, tileKey } from '../files.js';
import { jobPath, realPath, type Request } from '../folder/request.js';
import { PIPELINE } from '../makefile.js';
import type { Lane, ReadSet, Run, VendorLevel } from '../model.js';
import type { FlatJob, PipelineJob } from '../rule.js';
import { describeTiles, goalSpellings, previewTargets, selectTiles } from './preview.js';
import { planRun, type PlannedRun } from './run.js';
import type { UserRule } from './user-rules.js';

const GROUPS = LANES.map((lane) => `lane ${lane}`);
/** Workers load the rules as one file. This module lies in `dist/rules/plan/`, or is itself part of a bundle. */
const BUNDLED_MAKEFILE = new URL(
  import.meta.url.endsWith('/bundle/main.js') ? 'makefile.js' : '../../bundle/makefile.js',
  import.meta.url,
).href;

export interface Plan extends PlannedRun {
  readonly root: string;
  /** The keys that hold for the whole flow cell. */
  readonly parameters: Parameters;
  /** None if a diagnostic is an error. */
  readonly jobs: readonly PipelineJob[];
  /** What `all` means in a preview. */
  readonly previewTargets?: readonly string[];
  /** That of the folder which makes this one's input. */
  readonly upstream?: Plan;
  /** Rule names in the pipeline's order. */
  readonly stages: readonly string[];
}

export interface PlanOptions {
  /** The value of `TILE=`. */
  readonly tiles?: string;
  /** What the user asked for. A file among them is made even if VENDOR_FILES leaves it out. */
  readonly goals?: readonly string[];
  /** Leaves RULES unloaded, so that none of the config's code runs. */
  readonly runsNoCode?: boolean;
}

/** Writes nothing. */
export async function planJobs(request: Request, root: string, options: PlanOptions = {}): Promise<Plan> {
  return jobsFor(request, root, await planRun(request, root), options);
}

/** The jobs of read sets that are planned already. Built-in rules take them from those and the config alone. */
export async function jobsFor(
  request: Request,
  root: string,
  planned: PlannedRun,
  options: PlanOptions,
): Promise<Plan> {
  const { userRules, diagnostics } = await loadUserRules(request, root, planned, options);
  const { above } = planned;
  const upstream =
    above && (await jobsFor(above.request, above.root, above.planned, { runsNoCode: options.runsNoCode }));
  const stages = [...new Set([...PIPELINE.map(({ name }) => name), ...userRules.keys()])];
  const plan = { ...planned, diagnostics, root, parameters: request.config.chip, upstream, stages };
  if (diagnostics.some(({ severity }) => severity === 'error')) return { ...plan, jobs: [] };

  const selection = options.tiles === undefined ? undefined : await selectTiles(options.tiles, planned);
  const run = runOf(request, root, planned, selection, userRules);

  const jobsByRule = new Map<string, PipelineJob[]>();
  const path = (written: string): string => jobPath(request.locate(written), root);
  for (const rule of userRules.values()) {
    const jobs = withControlLanes(rule.name, run, (ofRun) => rule.jobs(ofRun, selection, path));
    jobsByRule.set(rule.name, pipelineJobs(jobs, rule));
  }
  const userJobs = [...jobsByRule.values()].flat();
  const goals = options.goals?.flatMap((goal) => goalSpellings(goal, root)) ?? [];
  const builtInRun = {
    ...run,
    ...vendorFileChoices(
      new Set([...goals, ...userJobs.flatMap(({ inputs }) => inputs)]),
      new Set(userJobs.flatMap(({ outputs }) => outputs)),
    ),
  };
  for (const { name, version, jobs } of PIPELINE) {
    if (userRules.has(name)) continue;
    const action = { module: BUNDLED_MAKEFILE, export: `RULES_BY_NAME.${name}.run` };
    jobsByRule.set(name, pipelineJobs(withControlLanes(name, builtInRun, jobs), { name, version, action }));
  }

  const jobs = stages.flatMap((name) => jobsByRule.get(name)!);
  protectInputs(jobs, [...planned.lanes, ...planned.sets], root);
  if (!selection) return { ...plan, jobs };
  const targets = previewTargets(jobs, selection, planned);
  if (targets.length === 0)
    throw new EngineError('target', `nothing is made for TILE=${options.tiles}. ${describeTiles(planned)}`);
  return { ...plan, jobs, previewTargets: targets };
}

async function loadUserRules(
  request: Request,
  root: string,
  { diagnostics }: PlannedRun,
  { runsNoCode }: PlanOptions,
): Promise<{ userRules: ReadonlyMap<string, UserRule>; diagnostics: PlannedRun['diagnostics'] }> {
  const origin = request.config.chip.origin('RULES');
  const modules = request.config.chip.get('RULES')?.map((written) => request.locate(written, origin).absolute);
  if (!modules) return { userRules: new Map(), diagnostics };
  if (runsNoCode) {
    const message =
      'a dry run does not load RULES, so it shows the built-in rules alone; gerald status and -q include them';
    return { userRules: new Map(), diagnostics: [...diagnostics, { severity: 'notice', origin, message }] };
  }
  const { rules, keys } = await (await import('./user-rules.js')).readUserRules(modules, root);
  const isStillUnknown = (key: string | undefined): boolean => !key || !keys.includes(key);
  return { userRules: rules, diagnostics: diagnostics.filter(({ unknownKey }) => isStillUnknown(unknownKey)) };
}

/** The run with every vendor file in its place, which is how RULES modules see it. */
function runOf(
  request: Request,
  root: string,
  { sets, lanes, sheet, splits, signal }: PlannedRun,
  selection: ReadonlySet<string> | undefined,
  userRules: ReadonlyMap<string, UserRule>,
): Run {
  const { chip } = request.config;
  const temp = chip.get('TEMP');
  const narrowed = (set: ReadSet): ReadSet => ({
    ...set,
    tiles: set.allTiles.filter((tile) => selection!.has(tileKey(tile))),
    isPreview: true,
  });
  return {
    sets: selection ? sets.map(narrowed).filter(({ tiles }) => tiles.length > 0) : sets,
    allSets: sets,
    lanes,
    sheet,
    splits,
    isPreview: selection !== undefined,
    isSelected: (tile) => selection?.has(tileKey(tile)) ?? true,
    signal,
    parameters: chip,
    root,
    temp: temp === undefined ? undefined : request.locate(temp).absolute,
    isReplaced: (rule) => userRules.has(rule),
    vendorFile: (_set, _level, path) => path,
    workingFile: (_set, _level, path) => path,
  };
}

/** `named` are the files that a target or a RULES job asks for, and `claimed` those that a RULES job makes. */
function vendorFileChoices(
  named: ReadonlySet<string>,
  claimed: ReadonlySet<string>,
): Pick<Run, 'vendorFile' | 'workingFile'> {
  const isWanted = ({ vendorFiles }: ReadSet, level: VendorLevel, path: string): boolean =>
    vendorFiles === 'all' || vendorFiles === level || named.has(path);
  const isClaimed = (path: string): boolean => claimed.size > 0 && claimed.has(path);
  return {
    vendorFile: (set, level, path) => (isWanted(set, level, path) && !isClaimed(path) ? path : undefined),
    workingFile: (set, level, path) =>
      isWanted(set, level, path) || isClaimed(path) ? path : `${INTERMEDIATE_FOLDER}/${path}`,
  };
}

/** A rule's jobs. A preview that leaves out a control lane still gets those that lead to the lane's quality table. */
function withControlLanes(rule: string, run: Run, jobsOf: (run: Run) => readonly FlatJob[]): readonly FlatJob[] {
  const own = jobsOf(run);
  if (!run.isPreview) return own;
  const sources = run.sets.flatMap(({ recalibration }) => recalibration);
  const stems = new Set(sources.map((source) => source && 'stem' in source && source.stem));
  for (const { stem } of run.sets) stems.delete(stem);
  const controls = run.allSets.filter(({ stem }) => stems.has(stem));
  if (controls.length === 0) return own;
  const made = new Set(own.map(({ outputs }) => outputs[0]));
  const leadsToTable = (job: FlatJob): unknown => job.intermediate ?? job.tile ?? rule === 'qtable';
  const all = jobsOf({ ...run, sets: [...run.sets, ...controls] });
  return [...own, ...all.filter((job) => leadsToTable(job) && !made.has(job.outputs[0]))];
}

function pipelineJobs(
  jobs: readonly FlatJob[],
  rule: { name: string } & Pick<Job, 'version' | 'action' | 'identity'>,
): PipelineJob[] {
  return jobs.map((job) => ({
    rule: rule.name,
    version: rule.version,
    inputs: job.inputs,
    outputs: job.outputs,
    parameters: job.parameters,
    hints: job.hints,
    identity: rule.identity,
    action: job.command ? { command: job.command, stdout: job.stdout } : rule.action,
    threads: job.threads,
    borrowsThreads: job.borrowsThreads,
    memory: job.memory,
    memoryPerThread: job.memoryPerThread,
    setUp: job.setUp,
    intermediate: job.intermediate,
    readsWarnings: job.readsWarnings,
    group: job.sample === undefined ? GROUPS[job.lane! - 1] : `sample ${job.sample}`,
    lane: job.lane,
    sample: job.sample,
    tiles: typeof job.tile === 'string' ? [job.tile] : (job.tile ?? []),
  }));
}

/** Read files can have the very names that results get, and can be reached through links. */
function protectInputs(jobs: readonly PipelineJob[], lanes: readonly Pick<Lane, 'input'>[], root: string): void {
  const tiles = lanes.flatMap(({ input }) => (input.has.coordinates ? [] : input.tiles));
  const files = tiles.flatMap(({ input }) => input.calls);
  // After a lost journal, a folder of references may hold results that are no longer known as such.
  const references = new Set(
    jobs.flatMap((job) => (job.rule === 'squash' ? job.inputs : [])).filter((path) => !/^(\.\.)?\//.test(path)),
  );
  const inputs = new Set(files.flatMap((path) => [path, relative(root, realPath(resolve(root, path)))]));
  if (inputs.size + references.size === 0) return;
  const clash = jobs
    .flatMap((job) => job.outputs.filter((output) => inputs.has(output) || (!job.identity && references.has(output))))
    .at(0);
  if (clash)
    throw new EngineError(
      'graph',
      `${resolve(root, clash)} is an input, and a result would overwrite it; choose another OUT_DIR`,
    );
}

/** The files of the folder above that these targets need, as that folder names them. */
export function upstreamNeeds({ root, jobs, upstream }: Plan, targets: readonly string[] | undefined): string[] {
  if (!upstream) return [];
  const graph = new Graph(jobs);
  const made = new Set(upstream.jobs.flatMap(({ outputs }) => outputs));
  const sources = [...graph.sources(graph.needed(targets)).keys()];
  return sources
    .map((path) => relative(upstream.root, realPath(resolve(root, path))))
    .filter((there) => made.has(there));
}
