// ELAND: every place of a read's seed with up to two mismatches, on a genome of any size.
import { basename } from 'node:path';
import { SHORTEST_SEED } from '../../stages/alignment/eland/seeds.js';
import type { Alignment } from '../model.js';
import { namedFile } from '../plan/checks.js';
import { defineRule, type Rule } from '../rule.js';
import {
  runSearch,
  searchJobs,
  type SearchInputs,
  type SearchOutputs,
  type SearchPlan,
} from '../steps/align/search.js';
import { setsOf, type Analysis } from './analysis.js';

export interface ElandPlan extends SearchPlan {
  readonly alignment: Alignment & { readonly kind: 'eland' | 'extended' };
  /** The file that ELAND_REPEAT names. */
  readonly repeatWords: string | undefined;
}

export type ElandParameters = { ELAND_SEED_LENGTH: number; ELAND_MAX_MATCHES?: number[]; ELAND_REPEAT?: true };

/** A tile's reads, passing or not -> their hits, and for ANALYSIS eland their placements. */
const search: Rule = defineRule<SearchInputs, SearchOutputs, ElandParameters>({
  name: 'eland',
  version: 2,

  jobs: (run) =>
    setsOf(run, eland).flatMap((set) => {
      const { alignment, repeatWords } = set.plan;
      const parameters = {
        ELAND_SEED_LENGTH: set.parameters.get('ELAND_SEED_LENGTH'),
        ...(alignment.kind === 'extended' && { ELAND_MAX_MATCHES: set.parameters.get('ELAND_MAX_MATCHES') }),
        ...(repeatWords && { ELAND_REPEAT: true as const }),
      };
      return searchJobs(set, parameters, repeatWords);
    }),

  run(task) {
    const { ELAND_SEED_LENGTH: seedLength, ELAND_MAX_MATCHES: mostListed } = task.parameters;
    return runSearch(task, { method: 'eland', seedLength, mostListed });
  },
});

// Read files given to ELAND are mostly a finished s_L_sequence.txt, whose qualities are calibrated already.
const MODE = { leastBases: SHORTEST_SEED, qualityTable: 'for tiles' } as const;

export const eland: Analysis<ElandPlan> = {
  modes: {
    eland: { ...MODE, reads: 1 },
    eland_extended: { ...MODE, reads: 1 },
    eland_pair: { ...MODE, reads: 2, forOneRead: 'eland_extended' },
  },
  usesKey: (key) => key.startsWith('ELAND_'),
  rules: [search],

  plan(parameters, planning, references) {
    const genome = references.elandGenome(parameters);
    const contaminants = references.contaminants(parameters);
    if (!genome) return undefined;
    const kind = parameters.get('ANALYSIS') === 'eland' ? 'eland' : 'extended';
    const words = parameters.get('ELAND_REPEAT');
    return {
      references: contaminants ? [genome, contaminants] : [genome],
      alignment: { kind, reference: genome, title: basename(parameters.get('ELAND_GENOME')!), contaminants },
      genome,
      repeatWords: words && namedFile(words, 'ELAND_REPEAT', parameters, planning),
    };
  },
};
