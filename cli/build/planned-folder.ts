// An analysis folder with its config and its jobs, as the commands that build, tidy or look at one need it.
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Diagnostic } from '../../configs/language/diagnostics.js';
import { isAtRest } from '../../engine/build.js';
import type { BuildEvent } from '../../engine/events.js';
import { readStampsEarly, type EarlyStamps } from '../../engine/state/at-rest.js';
import { Workspace, type WorkspaceOptions } from '../../engine/state/workspace.js';
import { chooseFolder } from '../../rules/folder/choose.js';
import { configInputs } from '../../rules/folder/inputs.js';
import { configChange, formerPaths, namesOtherModules } from '../../rules/folder/origin.js';
import { Request } from '../../rules/folder/request.js';
import { CONFIG_COPY, isAnalysisFolder } from '../../rules/folder/setup.js';
import { jobsFor, planJobs, type Plan, type PlanOptions } from '../../rules/plan/jobs.js';
import { planRun } from '../../rules/plan/run.js';
import type { BuildFlags } from '../arguments/build-options.js';
import type { Words } from '../arguments/words.js';
import { reportDiagnostics } from '../terminal/terminal.js';
import { PendingSteps } from './finishing/pending-steps.js';
import { knownPlan, type KnownPlan } from './known-plan.js';

export const SET_UP_FILES = [CONFIG_COPY, 'Makefile'];

export interface PlannedFolder {
  readonly request: Request;
  readonly plan: Plan;
  /** See `namesOtherModules`. It must be asked before the folder is set up anew. */
  readonly hasOtherModules?: boolean;
  readonly earlyStamps?: EarlyStamps;
  /** Set if the build has nothing to do. The plan then lists no jobs. */
  readonly atRest?: KnownPlan & { readonly notes: readonly BuildEvent[] };
}

export async function planFolder(request: Request, root: string, options?: PlanOptions): Promise<PlannedFolder> {
  return {
    request,
    plan: await planJobs(request, root, options),
    hasOtherModules: await namesOtherModules(request, root),
  };
}

/** The same for a command that is about to carry out its goals. It may find, without any jobs, that all is done. */
export async function planForBuild(
  request: Request,
  root: string,
  options: PlanOptions,
  flags: BuildFlags,
): Promise<PlannedFolder> {
  const isPlainBuild =
    options.tiles === undefined &&
    (options.goals ?? []).every((goal) => goal === 'all') &&
    !(flags['dry-run'] || flags.question || flags['always-make'] || flags.trace);
  // The code of a RULES module may write files as it plans, and so may a build of the folder above.
  if (!isPlainBuild || request.config.chip.get('RULES')) return planFolder(request, root, options);
  const earlyStamps = readStampsEarly(root);
  const planned = await planRun(request, root);
  const pending = new PendingSteps(root);
  const known = pending.has('command') || pending.has('mail') ? undefined : knownPlan(request, root, planned);
  const notes: BuildEvent[] = [];
  if (known && (await isAtRest(known.jobsDigest, { root, earlyStamps, onEvent: (event) => notes.push(event) }))) {
    const plan = { ...planned, root, parameters: request.config.chip, stages: [], jobs: [] };
    return { request, plan, atRest: { ...known, notes } };
  }
  const plan = await jobsFor(request, root, planned, options);
  return { request, plan, earlyStamps: plan.upstream || known ? undefined : earlyStamps };
}

/** What the engine must know of the folder, beside its jobs. */
export function workspaceOf({
  request,
  plan,
}: PlannedFolder): Omit<WorkspaceOptions, 'inputs'> & { inputs: () => string[] } {
  const { root, upstream } = plan;
  let withdrawn: Set<string> | undefined;
  const isWithdrawn = (path: string): boolean =>
    upstream !== undefined && (withdrawn ??= unplannedResults(upstream)).has(resolve(root, path));
  return { root, inputs: () => configInputs(request), otherFiles: SET_UP_FILES, isWithdrawn };
}

/** Those that a folder holds but no longer makes, as of a lane whose images were archived. */
function unplannedResults({ root, jobs }: Plan): Set<string> {
  const planned = new Set(jobs.flatMap((job) => job.outputs));
  const made = [...Workspace.inspect({ root }).madeFiles().keys()];
  return new Set(made.filter((path) => !planned.has(path)).map((path) => resolve(root, path)));
}

/** What has changed around a folder since it was set up. */
export async function changesSinceSetUp(request: Request): Promise<Diagnostic[]> {
  return [...(await configChange(request)), ...formerPaths(request).map(({ diagnostic }) => diagnostic)];
}

/** The plan of an analysis folder, or of a config in the folder that `gerald run` would use. */
export async function inspectedFolder(folderOrConfig: string, { invocation, tiles }: Words): Promise<PlannedFolder> {
  const isConfig = statSync(folderOrConfig, { throwIfNoEntry: false })?.isFile();
  const request = await (isConfig
    ? Request.ofConfig(folderOrConfig, invocation)
    : Request.ofFolder(folderOrConfig, invocation));
  const folder = await planFolder(request, chooseFolder(request, true), { tiles });
  const problems = folder.plan.diagnostics.filter(({ severity }) => severity !== 'notice');
  reportDiagnostics([...problems, ...(await changesSinceSetUp(request))]);
  return folder;
}

/** Folders before those inside them. Links are not followed, and a folder that cannot be read is passed over. */
export function analysisFoldersFrom(folder: string): string[] {
  const below = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !/^(\.|Images$)/.test(entry.name),
  );
  const inside = (name: string): string[] => {
    try {
      return analysisFoldersFrom(join(folder, name));
    } catch {
      return [];
    }
  };
  const names = below.map(({ name }) => name).sort();
  return [...(isAnalysisFolder(folder) ? [folder] : []), ...names.flatMap(inside)];
}
