// ANALYSIS gem: a tile's reads, passing or not -> its _gem.map.
import { aligned, runSearch, searchJobs } from '../aligned-lanes.js';
import type { Rule } from '../rule.js';

interface RunParameters {
  GEM_MAX_EDITS?: number;
  GEM_MAX_INDELS?: number;
  GEM_STRATA: 'best' | 'all';
  GEM_MAX_HITS: number;
}

export const rule: Rule<RunParameters> = {
  name: 'gem',
  version: 1,

  jobs: ({ lanes }) =>
    aligned(lanes, 'gem').flatMap((lane) => {
      const { mostEdits, mostIndels } = lane.plan.editLimits!;
      return searchJobs(lane, {
        ...(mostEdits !== undefined && { GEM_MAX_EDITS: mostEdits }),
        ...(mostIndels !== undefined && { GEM_MAX_INDELS: mostIndels }),
        GEM_STRATA: lane.parameters.get('GEM_STRATA'),
        GEM_MAX_HITS: lane.parameters.get('GEM_MAX_HITS'),
      });
    }),

  run(task) {
    const {
      GEM_MAX_EDITS: mostEdits,
      GEM_MAX_INDELS: mostIndels,
      GEM_STRATA,
      GEM_MAX_HITS: mostListed,
    } = task.parameters;
    return runSearch(task, task.inputs.slice(2), {
      method: 'gem',
      mostEdits,
      mostIndels,
      findsAll: GEM_STRATA === 'all',
      mostListed,
    });
  },
};
