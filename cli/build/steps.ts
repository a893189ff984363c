// From the goals on a command line to the steps that carry them out.
import type { Plan } from '../../rules/plan/jobs.js';
import { goalTargets } from '../../rules/plan/preview.js';

const TIDYING_GOALS = ['clean', 'clean_intermediate', 'clean_retired', 'compress', 'uncompress'];
const IMAGE_GOALS = ['compress_images', 'uncompress_images'];

/** A named goal, or files to build; undefined for all of them. */
export type Step = string | { targets: string[] | undefined };

/** These need only the journal, so they work even if the input has gone. */
export function needsNoPlan(goals: readonly string[]): boolean {
  return goals.length > 0 && goals.every((goal) => goal !== 'clean_intermediate' && TIDYING_GOALS.includes(goal));
}

/** `recursive` stands for the goals that TARGET= lists. */
export function expandRecursive(goals: readonly string[], target: string | undefined): string[] {
  return goals.flatMap((goal) => (goal === 'recursive' ? (target?.match(/\S+/g) ?? 'all') : goal));
}

/** Goals in their order, with neighbouring targets as one build. Throws for an unknown goal, before anything is done. */
export function stepsOf(goals: readonly string[], plan: Plan): Step[] {
  const steps: Step[] = [];
  // The vendor's manual has this spelling.
  for (const goal of goals.length > 0 ? goals.map((word) => word.replace(/^ucompress/, 'uncompress')) : ['all']) {
    if (goal === 'self_test' || TIDYING_GOALS.includes(goal) || IMAGE_GOALS.includes(goal)) {
      steps.push(goal);
      continue;
    }
    const targets = goal === 'all' ? plan.previewTargets?.slice() : goalTargets(goal, plan);
    const previous = steps.at(-1);
    if (typeof previous !== 'object') steps.push({ targets });
    else previous.targets = previous.targets && targets && [...previous.targets, ...targets];
  }
  return steps;
}
