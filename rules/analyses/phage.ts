// phageAlign, which tries every place: on a small genome, on a few known templates, or on a list of expression tags.
import { basename } from 'node:path';
import type { Anchoring } from '../../stages/alignment/phage/sites.js';
import type { Alignment, AnalysisPlan } from '../model.js';
import { refuse } from '../plan/checks.js';
import type { Analysis } from './analysis.js';

/** phageAlign's time grows with the reference, and the manuals send larger ones to ELAND. */
const MOST_ADVISED_BASES = 1_000_000;

export interface PhagePlan extends AnalysisPlan {
  readonly alignment: Alignment;
  /** The reference is a list of tags, and a read must start where a tag does. */
  readonly hasTags: boolean;
  /** Undefined if the reference decides: one entry is a circle, as a phage or a BAC is, and several are not. */
  readonly anchoring: Anchoring | undefined;
}

export const phage: Analysis<PhagePlan> = {
  // Tags leave too many chances of a wrong match for their errors to be trusted.
  modes: {
    default: { reads: 1, leastBases: 1, qualityTable: 'always' },
    monotemplate: { reads: 1, leastBases: 1, qualityTable: 'on request' },
    expression: { reads: 1, leastBases: 1, qualityTable: 'on request' },
  },

  plan(parameters, planning, references) {
    const analysis = parameters.get('ANALYSIS');
    const hasTags = analysis !== 'default';
    const written = parameters.get('GENOME_FILE');
    if (written === undefined) {
      const fix = `set it to a file of ${hasTags ? 'tags, one a line' : 'the reference'}, in GENOME_DIR or with its own path`;
      return refuse(['ANALYSIS'], parameters, planning, { message: `ANALYSIS ${analysis} needs GENOME_FILE`, fix });
    }
    const kind = hasTags ? 'tag' : 'sequence';
    const reference = references.scanned('GENOME_FILE', parameters.get('GENOME_DIR'), kind, parameters);
    if (!hasTags && reference.estimatedBases > MOST_ADVISED_BASES) {
      planning.report({
        severity: 'notice',
        origin: parameters.origin('GENOME_FILE'),
        message: 'phageAlign tries every position, which is slow for a reference of over a million bases',
        fix: 'ANALYSIS eland is made for those',
      });
    }
    const contaminants = references.contaminants(parameters);
    const isCircular = parameters.get('GENOME_CIRCULAR');
    const shape = isCircular === undefined ? undefined : isCircular ? 'circular' : 'anywhere';
    return {
      references: contaminants ? [reference, contaminants] : [reference],
      alignment: { kind: 'phage', reference, title: basename(written), contaminants },
      hasTags,
      anchoring: hasTags ? 'start' : shape,
    };
  },
};
