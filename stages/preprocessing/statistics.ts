import { DISCARD_REASONS, type DiscardReason, type PreprocessingCounts } from '../../formats/miro/counts.js';

export const KEYS_OF_REASONS: Readonly<Record<DiscardReason, string>> = {
  filter: 'QF_PARAMS',
  uncalled: 'MAX_N',
  complexity: 'MIN_COMPLEXITY',
  short: 'MIN_LENGTH',
  long: 'MAX_LENGTH and TRIM',
  rare: 'MIN_COUNTS',
};

/** The manual's block, letter for letter, since scripts read it. Why reads were discarded follows. */
export function preprocessingStatistics(counts: PreprocessingCounts): string {
  const discards = Object.entries(DISCARD_REASONS).map(
    ([reason, label]) => `Discarded, ${label}: ${counts.discarded[reason as DiscardReason]}`,
  );
  return [
    'PREPROCESS STATISTICS:',
    `Total reads initialy found: ${counts.reads}`,
    `Total reads passing preprocessing: ${counts.passed.reads}`,
    `Unique sequences: ${counts.passed.sequences}`,
    ...profileLines('WITH', counts.withAdaptor),
    ...profileLines('WITHOUT', counts.withoutAdaptor),
    '',
    `Total reads discarded: ${counts.reads - counts.passed.reads}`,
    ...discards,
    '',
  ].join('\n');
}

function profileLines(kind: string, profile: PreprocessingCounts['withAdaptor']): string[] {
  const [sequences, reads] = [sum(profile, 'sequences'), sum(profile, 'reads')];
  return [
    '',
    `Statistics for reads ${kind} an identified adaptor`,
    `Total reads: ${reads}`,
    `Unique sequences: ${sequences}`,
    `Average counts per sequence: ${(reads / (sequences || 1)).toFixed(2)}`,
    '',
    'Read length profile:',
    'length\tseq\treads',
    ...profile.map((row) => `${row.length}\t${row.sequences}\t${row.reads}`),
  ];
}

/** Signs that a setting does not suit the reads. `spell` gives a key as the user would write it. */
export function preprocessingDoubts(
  { reads, passed, discarded, withAdaptor }: PreprocessingCounts,
  removesAdaptor: boolean,
  spell = (key: string): string => key,
): string[] {
  if (reads === 0) return ['the input holds no reads'];
  const doubts = (Object.keys(DISCARD_REASONS) as DiscardReason[])
    .filter((reason) => reason !== 'filter' && discarded[reason] > (reads - discarded.filter) / 2)
    .map(
      (reason) =>
        `${discarded[reason]} of ${reads} reads were discarded (${DISCARD_REASONS[reason]}); see ${KEYS_OF_REASONS[reason].replace(/[A-Z_]+/g, spell)}`,
    );
  if (discarded.filter === reads) doubts.push(`none of the ${reads} reads passed the quality filter`);
  if (removesAdaptor && sum(withAdaptor, 'reads') < passed.reads / 20)
    doubts.push(
      `the adaptor was found in only ${sum(withAdaptor, 'reads')} of ${passed.reads} reads; see ${spell('ADAPTOR')} and ${spell('KIT')}`,
    );
  return doubts;
}

function sum(profile: PreprocessingCounts['withAdaptor'], field: 'sequences' | 'reads'): number {
  return profile.reduce((total, row) => total + row[field], 0);
}
