import type { MappingCounts, Tally } from '../../../formats/miro/counts.js';
import { cellText } from '../../../formats/io/table-text.js';
import { LONGEST_READ, SHORTEST_READ } from '../gem/query.js';
import type { MappingLimits } from './miro-aligner.js';

const UNSEARCHED = `shorter than ${SHORTEST_READ} or longer than ${LONGEST_READ} bases`;

export interface MappingTitle {
  readonly sample: string;
  readonly reference: string;
  readonly aligner: string;
}

/** In the style of the preprocessing statistics: `seq` counts distinct sequences, and `reads` what they stand for. */
export function mappingStatistics(title: MappingTitle, limits: MappingLimits, counts: MappingCounts): string {
  const { mostEdits, mostIndels, mostListed } = limits;
  const row = (label: string, { sequences, reads }: Tally): string =>
    [label, sequences, reads, ((100 * reads) / (counts.total.reads || 1)).toFixed(2)].join('\t');
  return [
    'MAPPING STATISTICS:',
    `Sample: ${cellText(title.sample)}`,
    `Reference: ${cellText(title.reference)}`,
    `Aligner: ${title.aligner}`,
    `Most mismatches: ${mostEdits > 0 && mostEdits < 1 ? `${Number((100 * mostEdits).toFixed(4))}%` : mostEdits}`,
    `Most indels among them: ${mostIndels}`,
    '',
    'result\tseq\treads\t% of reads',
    row('total', counts.total),
    row('unambiguous', counts.unambiguous),
    row('ambiguous', counts.ambiguous),
    row('no match', counts.noMatch),
    '',
    `Reads with no match that are ${UNSEARCHED}: ${counts.unsearched.reads}`,
    `Ambiguous reads of which only the first ${mostListed} places are listed: ${counts.partlyListed.reads}`,
    '',
    'Mismatch profile:',
    'mismatches\tunambiguous seq\tunambiguous reads\tambiguous seq\tambiguous reads',
    ...counts.byMismatches.map(({ unambiguous, ambiguous }, mismatches) =>
      [mismatches, unambiguous.sequences, unambiguous.reads, ambiguous.sequences, ambiguous.reads].join('\t'),
    ),
    '',
  ].join('\n');
}

/** Signs that the reads do not suit the search, or the reference. */
export function mappingDoubts({ sample, reference }: MappingTitle, counts: MappingCounts): string[] {
  const { total, noMatch, unsearched } = counts;
  const doubts: string[] = [];
  if (unsearched.reads > 0)
    doubts.push(`${unsearched.reads} reads of ${sample} are ${UNSEARCHED}, and were not searched`);
  if (total.reads > unsearched.reads && noMatch.reads === total.reads)
    doubts.push(`warning: none of the ${total.reads} reads of ${sample} matches ${reference}`);
  return doubts;
}
