// GEM: every place of a whole read within so many edits, gaps included; and the places of pairs and of clipped reads.
import { basename } from 'node:path';
import type { Parameters } from '../../configs/language/parameters.js';
import { editLimitsFor, type EditLimits } from '../../configs/values/alignment.js';
import { SHORTEST_READ } from '../../stages/alignment/gem/query.js';
import type { IndexedGenome, Planning, ReadSet, Run } from '../model.js';
import { attempt } from '../plan/checks.js';
import { defineRule, type Rule } from '../rule.js';
import { gemClip, gemPair } from '../steps/align/gem-pair.js';
import {
  runSearch,
  searchJobs,
  type SearchInputs,
  type SearchOutputs,
  type SearchPlan,
} from '../steps/align/search.js';
import type { Analysis } from './analysis.js';

export interface GemPlan extends SearchPlan {
  readonly editLimits: EditLimits;
}

export type GemParameters = {
  GEM_MAX_EDITS?: number;
  GEM_MAX_INDELS?: number;
  GEM_STRATA: 'best' | 'all';
  GEM_MAX_HITS: number;
};

const PAIR_KEYS = ['GEM_CLIP', 'GEM_MAX_EDITS', 'GEM_MAX_INDELS'];

/** Those that get their `.map` files, or their placements, from the search of whole reads. */
function wholeReadSets({ sets }: Run): ReadSet<GemPlan>[] {
  return sets.filter((set): set is ReadSet<GemPlan> => {
    const { editLimits, clipping, alignment } = set.plan as Partial<GemPlan>;
    return editLimits !== undefined && (alignment?.kind === 'gem' || !clipping);
  });
}

/** A tile's reads, passing or not -> their hits and placements. */
const search: Rule = defineRule<SearchInputs, SearchOutputs, GemParameters>({
  name: 'gem',
  version: 2,

  jobs: (run) =>
    wholeReadSets(run).flatMap((set) => {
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

export interface GemChoices {
  readonly isPaired: boolean;
  /** Holds where the config does not set GEM_CLIP. */
  readonly clips: boolean;
  /** Whether the read set has `.map` files. Pairs have none. */
  readonly hasMap: boolean;
}

/** For any analysis that aligns as GEM does: the rules of `gem` serve every read set whose plan has these fields. */
export function planGem(
  parameters: Parameters,
  planning: Planning,
  genome: IndexedGenome,
  title: string,
  { isPaired, hasMap, ...defaults }: GemChoices,
): GemPlan | undefined {
  const given = { mostEdits: parameters.get('GEM_MAX_EDITS'), mostIndels: parameters.get('GEM_MAX_INDELS') };
  const editLimits = attempt(['GEM_MAX_EDITS'], parameters, planning, () =>
    editLimitsFor(parameters.get('ALIGNER'), given),
  );
  if (!editLimits) return undefined;
  const clips = parameters.get('GEM_CLIP') ?? defaults.clips;
  const output = hasMap ? ({ kind: 'gem' } as const) : ({ kind: 'placements', needsBam: true } as const);
  return {
    references: [genome],
    alignment: { ...output, reference: genome, title },
    genome,
    editLimits,
    ...((isPaired || clips) && { clipping: { clips, ...editLimits } }),
  };
}

export const gem: Analysis<GemPlan> = {
  modes: {
    gem: { reads: 1, leastBases: SHORTEST_READ },
    gem_pair: { reads: 2, leastBases: SHORTEST_READ, forOneRead: 'gem' },
  },
  usesKey: (key, mode) => key === 'ALIGNER' || (mode === 'gem' ? key.startsWith('GEM_') : PAIR_KEYS.includes(key)),
  rules: [search, gemClip, gemPair],

  plan(parameters, planning, references) {
    const genome = references.elandGenome(parameters);
    const isPaired = parameters.get('ANALYSIS') === 'gem_pair';
    const choices = { isPaired, clips: isPaired, hasMap: !isPaired };
    return genome && planGem(parameters, planning, genome, basename(parameters.get('ELAND_GENOME')!), choices);
  },
};
