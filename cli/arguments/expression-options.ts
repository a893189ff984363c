// The options and words that several of these commands take.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import type { CountOptions } from '../../stages/expression/count-reads.js';
import { systemFonts } from '../../stages/expression/figures/plot-files.js';
import { findGenome } from '../../stages/genome/genome-source.js';
import { keyOption } from './key-option.js';
import { last } from './option-values.js';
import { UsageError } from './usage-error.js';
import { identityOf, note, OUTPUT_OPTION, PATH } from '../outputs.js';

export const HITS_USAGE =
  '[SAMPLE=]HITS ...\n\nHITS are the _unambiguous.txt and _ambiguous.txt files of gerald map. Files with one sample name are pooled; ' +
  "without SAMPLE=, the name is the start of the file's.";

export const REFERENCE_OPTION = { ...PATH, demandOption: true, describe: 'What the reads were mapped to' } as const;

export const COUNTING_OPTIONS = {
  reference: REFERENCE_OPTION,
  output: OUTPUT_OPTION,
  mature: keyOption('mature', 'MATURE_MIRNAS'),
  gff: keyOption('gff', 'MIRNA_GFF'),
  species: keyOption('species', 'MIRNA_SPECIES'),
  'count-by': keyOption('count-by', 'COUNT_BY'),
  ambiguous: keyOption('ambiguous', 'AMBIGUOUS_READS'),
  'locus-min-reads': keyOption('locus-min-reads', 'LOCUS_MIN_READS'),
} as const;

export const MIRNAS_OPTION = {
  type: 'string',
  demandOption: true,
  requiresArg: true,
  coerce: (value: string | string[]) => [value].flat().flatMap((list) => list.split(/[\s,]+/).filter(Boolean)),
  describe: 'Names, patterns with * and ?, or top:10, with commas between them',
} as const;

export const FONT_OPTION = {
  type: 'string',
  requiresArg: true,
  coerce: (value: string | string[]) => [value].flat(),
  describe: 'A .ttf or .otf file, for names in other scripts than Latin. May be repeated',
} as const;

export const DECIMAL_MARK_OPTION = {
  choices: ['point', 'comma'],
  coerce: last<'point' | 'comma'>,
  describe: "What marks decimals in the table's numbers. Without it, they tell",
} as const;

export function fontsFor(given: readonly string[] = []): string[] {
  return [...given, ...systemFonts()];
}

export function countOptionsFor(
  words: readonly string[],
  flags: InferredOptionTypes<typeof COUNTING_OPTIONS>,
): CountOptions & { inputs: (string | undefined)[] } {
  const { reference, mature, gff } = flags;
  if (flags['count-by'] === 'mature' && (mature ?? gff) === undefined)
    throw new UsageError('--count-by mature needs --mature or --gff');
  const samples = new Map<string, string[]>();
  for (const word of words) {
    const equals = existsSync(word) ? -1 : word.lastIndexOf('=');
    const path = word.slice(equals + 1);
    const name = equals > 0 ? word.slice(0, equals) : sampleOf(path);
    samples.set(name, [...(samples.get(name) ?? []), path]);
  }
  const files = checkedHitFiles([...samples.values()].flat());
  for (const remark of findGenome(reference).remarks ?? []) note(remark);
  return {
    reference: { source: reference },
    samples: Array.from(samples, ([name, hits]) => ({ name, hits })),
    mature,
    annotation: gff,
    species: flags.species ?? [],
    countBy: flags['count-by'],
    ambiguous: flags.ambiguous,
    leastLocusReads: flags['locus-min-reads'],
    note,
    inputs: [reference, mature, gff, ...files],
  };
}

export function checkedHitFiles(paths: readonly string[]): readonly string[] {
  if (paths.length === 0) throw new UsageError('name at least one file of hits');
  const identities = paths.map(identityOf);
  const repeated = paths.find((_, index) => identities[index] && identities.indexOf(identities[index]) < index);
  if (repeated) throw new UsageError(`${repeated} is named twice, so its reads would count twice`);
  return paths;
}

function sampleOf(path: string): string {
  const name = withoutCompressionSuffix(basename(path));
  return name.replace(/(_against_.*|[_.](un)?ambiguous(\.txt)?|\.txt)$/, '') || name;
}

export function oneFile(words: readonly string[], what: string): string {
  if (words.length !== 1) throw new UsageError(`name one ${what}`);
  return words[0];
}
