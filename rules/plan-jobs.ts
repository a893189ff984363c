import { relative, resolve } from 'node:path';
import type { Diagnostic } from '../configs/language/diagnostics.js';
import type { Parameters } from '../configs/language/parameters.js';
import { LANES } from '../configs/language/settings.js';
import { EngineError } from '../engine/errors.js';
import { Graph } from '../engine/graph.js';
import { BUILT_IN_RULES } from './built-in-rules.js';
import { resultPath, type Lane } from './lane.js';
import { jobPath, realPath } from './folder/paths.js';
import { planLanes, type PlannedLanes } from './plan-lanes.js';
import { jobsWithControlLanes } from './recalibration.js';
import type { Request } from './folder/request.js';
import type { JobSpec, LoadedRule, PipelineJob, RuleContext } from './rule.js';
import { describeTiles, previewTargets, selectTiles } from './selection.js';
import { withUserRules } from './user-rules.js';

const GROUPS = LANES.map((lane) => `lane ${lane}`);

export interface Plan extends PlannedLanes {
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
  /** Leaves RULES unloaded, so that none of the config's code runs. */
  readonly runsNoCode?: boolean;
}

/** From a config to its jobs. Writes nothing. */
export async function planJobs(request: Request, root: string, options: PlanOptions = {}): Promise<Plan> {
  return jobsFor(request, root, await planLanes(request, root), options);
}

async function jobsFor(request: Request, root: string, planned: PlannedLanes, options: PlanOptions): Promise<Plan> {
  const { rules, diagnostics } = await loadRules(request, planned.diagnostics, options);
  const { above } = planned;
  const upstream =
    above && (await jobsFor(above.request, above.root, above.planned, { runsNoCode: options.runsNoCode }));
  const plan = {
    ...planned,
    diagnostics,
    root,
    parameters: request.config.chip,
    upstream,
    stages: rules.map(({ name }) => name),
  };
  if (diagnostics.some(({ severity }) => severity === 'error')) return { ...plan, jobs: [] };

  const selection = options.tiles === undefined ? undefined : await selectTiles(options.tiles, planned.lanes);
  const context: RuleContext = {
    lanes: selection
      ? planned.lanes.map((lane) => lane.narrowedTo(selection)).filter(({ tiles }) => tiles.length > 0)
      : planned.lanes,
    isPreview: selection !== undefined,
    signal: planned.signal,
    parameters: request.config.chip,
    file: (name) => resultPath(name, selection !== undefined),
    path: (written) => jobPath(request.locate(written), root),
  };
  const jobs = rules.flatMap((rule) => {
    const action = { module: rule.module, export: rule.export };
    return jobsWithControlLanes(rule, context, planned.lanes).map((spec) => toJob(spec, rule, action));
  });
  protectInputs(jobs, planned.lanes, root);
  if (!selection) return { ...plan, jobs };
  const targets = previewTargets(jobs, selection);
  if (targets.length === 0)
    throw new EngineError('target', `nothing is made for TILE=${options.tiles}. ${describeTiles(planned.lanes)}`);
  return { ...plan, jobs, previewTargets: targets };
}

async function loadRules(
  request: Request,
  diagnostics: readonly Diagnostic[],
  { runsNoCode }: PlanOptions,
): Promise<{ rules: readonly LoadedRule[]; diagnostics: readonly Diagnostic[] }> {
  const origin = request.config.chip.origin('RULES');
  const modules = request.config.chip.get('RULES')?.map((written) => request.locate(written, origin).absolute);
  if (!modules) return { rules: BUILT_IN_RULES, diagnostics };
  if (runsNoCode) {
    const message =
      'a dry run does not load RULES, so it shows the built-in rules alone; gerald status and -q include them';
    return { rules: BUILT_IN_RULES, diagnostics: [...diagnostics, { severity: 'notice', origin, message }] };
  }
  const { rules, keys } = await withUserRules(BUILT_IN_RULES, modules);
  return { rules, diagnostics: diagnostics.filter(({ unknownKey }) => !unknownKey || !keys.includes(unknownKey)) };
}

function toJob(spec: JobSpec, rule: LoadedRule, action: PipelineJob['action']): PipelineJob {
  return {
    rule: rule.name,
    version: rule.version,
    inputs: spec.inputs,
    outputs: spec.outputs,
    parameters: spec.parameters,
    action: spec.command ? { command: spec.command, stdout: spec.stdout } : action,
    threads: spec.threads,
    memory: spec.memory,
    setUp: spec.setUp,
    intermediate: spec.intermediate,
    group: spec.lane === undefined ? undefined : GROUPS[spec.lane - 1],
    lane: spec.lane,
    tiles: typeof spec.tile === 'string' ? [spec.tile] : (spec.tile ?? []),
  };
}

/** Read files can have the very names that results get, and can be reached through links. */
function protectInputs(jobs: readonly PipelineJob[], lanes: readonly Lane[], root: string): void {
  const files = lanes.flatMap(({ input }) => (input.kind === 'files' ? input.tiles.flatMap(({ calls }) => calls) : []));
  const inputs = new Set(files.flatMap((path) => [path, relative(root, realPath(resolve(root, path)))]));
  if (inputs.size === 0) return;
  const clash = jobs.flatMap((job) => job.outputs).find((output) => inputs.has(output));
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
