import type { KeyName } from '../../configs/keys/index.js';
import type { Lane } from '../lane.js';
import type { Report } from '../rule.js';
import { pools, type MiroLane } from './samples.js';

/** The keys of the steps after pooling. */
const SAMPLE_KEYS: readonly KeyName[] = [
  ...(['ANALYSIS', 'ALIGNER', 'MAX_MM', 'GEM_MAX_EDITS', 'GEM_MAX_INDELS', 'GEM_MAX_HITS', 'TRACKS', 'SPAN'] as const),
  ...(['CLUSTERS', 'STRAND', 'MAX_AMBIGUITY', 'THRESHOLD', 'MIN_COUNT', 'WINDOW', 'STEP'] as const),
  ...(['MIN_CLUSTERLENGTH', 'MAX_CLUSTERLENGTH', 'MAX_5_SMEAR', 'MAX_3_SMEAR'] as const),
];

/** Lanes that are pooled may be preprocessed each in its own way, but must agree in all that follows. */
export function checkSamples(lanes: readonly Lane[], report: Report): void {
  const references = ({ plan }: MiroLane): string => plan.miro.references.map(({ packed }) => packed).join('\n');
  for (const [first, ...others] of pools(lanes)) {
    for (const lane of others) {
      const differing = SAMPLE_KEYS.filter((key) => lane.parameters.get(key) !== first.parameters.get(key));
      if (references(lane) !== references(first)) differing.push('REFERENCES');
      for (const key of differing) {
        report({
          severity: 'error',
          origin: lane.parameters.origin('SAMPLE') ?? first.parameters.origin('SAMPLE'),
          message: `lanes ${first.number} and ${lane.number} are pooled as one sample, but differ in ${key}`,
          fix: `give them one ${key}, or a SAMPLE each`,
        });
      }
    }
  }
}
