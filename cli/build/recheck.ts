// The engine sees to it that results fit the files that their jobs read. But the jobs themselves follow from the config
// and from the files that were there when they were planned, and both can change while a build runs.
import { describeError } from '../../engine/errors.js';
import { signedParameters } from '../../engine/job.js';
import { upstreamNeeds, type Plan } from '../../rules/plan/jobs.js';
import type { PlannedFolder } from './planned-folder.js';

/** Its code makes the command print the message alone, and exit with 1. */
export class StaleError extends Error {
  readonly code = 'STALE_RESULTS';
}

/** The folder as it is planned now, unless the build that has just ended holds for that too. */
export async function ifChanged(
  built: PlannedFolder,
  replan: () => Promise<PlannedFolder>,
  sawEdits: boolean,
): Promise<PlannedFolder | undefined> {
  const stale = (cause: string): StaleError =>
    new StaleError(`the input or the config changed during the build, and no longer fits: ${cause}`);
  const now = await replan().catch((error: unknown) => {
    throw stale(describeError(error));
  });
  const error = now.plan.diagnostics.find(({ severity }) => severity === 'error');
  if (error) throw stale(error.message);
  // A RULES module may give other parameters each time, so those count only if something else has changed.
  const comparesAll = sawEdits || now.request.text !== built.request.text;
  const outline = ({ jobs }: Plan): string =>
    JSON.stringify(jobs.map((job) => (comparesAll ? [job.inputs, job.outputs, signedParameters(job)] : job.inputs)));
  return outline(now.plan) !== outline(built.plan) || (await isUpstreamStale(now.plan, undefined)) ? now : undefined;
}

/** Whether a folder above has work to do for these targets. */
export async function isUpstreamStale(plan: Plan, targets: readonly string[] | undefined): Promise<boolean> {
  const { upstream } = plan;
  if (!upstream) return false;
  const { survey } = await import('../../engine/survey.js');
  const needs = upstreamNeeds(plan, targets);
  const verdicts = await survey(upstream.jobs, { root: upstream.root, targets: needs });
  return verdicts.some(({ state }) => state !== 'up-to-date') || isUpstreamStale(upstream, needs);
}
