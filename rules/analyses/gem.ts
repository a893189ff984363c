// GEM: every place of a whole read within so many edits, gaps included.
import { basename } from 'node:path';
import { editLimitsFor, type EditLimits } from '../../configs/values/alignment.js';
import { SHORTEST_READ } from '../../stages/alignment/gem/query.js';
import { attempt } from '../plan/checks.js';
import { defineRule, type Rule } from '../rule.js';
import {
  runSearch,
  searchJobs,
  type SearchInputs,
  type SearchOutputs,
  type SearchPlan,
} from '../steps/align/search.js';
import { setsOf, type Analysis } from './analysis.js';

export interface GemPlan extends SearchPlan {
  readonly editLimits: EditLimits;
}

export type GemParameters = {
  GEM_MAX_EDITS?: number;
  GEM_MAX_INDELS?: number;
  GEM_STRATA: 'best' | 'all';
  GEM_MAX_HITS: number;
};

/** A tile's reads, passing or not -> their hits and placements. */
const search: Rule = defineRule<SearchInputs, SearchOutputs, GemParameters>({
  name: 'gem',
  version: 2,

  jobs: (run) =>
    setsOf(run, gem).flatMap((set) => {
      const { mostEdits, mostIndels } = set.plan.editLimits;
      return searchJobs(set, {
        ...(mostEdits !== undefined && { GEM_MAX_EDITS: mostEdits }),
        ...(mostIndels !== undefined && { GEM_MAX_INDELS: mostIndels }),
        GEM_STRATA: set.parameters.get('GEM_STRATA'),
        GEM_MAX_HITS: set.parameters.get('GEM_MAX_HITS'),
      });
    }),

  run(task) {
    const { parameters } = task;
    return runSearch(task, {
      method: 'gem',
      mostEdits: parameters.GEM_MAX_EDITS,
      mostIndels: parameters.GEM_MAX_INDELS,
      findsAll: parameters.GEM_STRATA === 'all',
      mostListed: parameters.GEM_MAX_HITS,
    });
  },
});

export const gem: Analysis<GemPlan> = {
  modes: { gem: { reads: 1, leastBases: SHORTEST_READ } },
  usesKey: (key) => key.startsWith('GEM_') || key === 'ALIGNER',
  rules: [search],

  plan(parameters, planning, references) {
    const genome = references.elandGenome(parameters);
    const given = { mostEdits: parameters.get('GEM_MAX_EDITS'), mostIndels: parameters.get('GEM_MAX_INDELS') };
    const editLimits = attempt(['GEM_MAX_EDITS'], parameters, planning, () =>
      editLimitsFor(parameters.get('ALIGNER'), given),
    );
    if (!genome || !editLimits) return undefined;
    const title = basename(parameters.get('ELAND_GENOME')!);
    return { references: [genome], alignment: { kind: 'gem', reference: genome, title }, genome, editLimits };
  },
};
