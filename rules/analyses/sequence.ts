// The reads are filtered and exported, as in every analysis, and nothing more.
import type { Analysis } from './analysis.js';

export const sequence: Analysis = {
  modes: { sequence: { reads: 1 }, sequence_pair: { reads: 2, forOneRead: 'sequence' } },
  plan: () => ({ references: [] }),
};
