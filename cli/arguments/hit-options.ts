// The options of the commands that read hits in the order of their positions.
import { statSync } from 'node:fs';
import type { InferredOptionTypes } from 'yargs';
import type { HitLimits } from '../../stages/clustering/hit-filter.js';
import { keyOption } from './key-option.js';
import { UsageError } from './usage-error.js';
import { PATH } from '../outputs.js';
import { checkedHitFiles } from './expression-options.js';

export const INPUT_OPTION = {
  type: 'string',
  requiresArg: true,
  coerce: (value: string | string[]) => [value].flat(),
  describe: 'An _unambiguous.txt or _ambiguous.txt file of gerald map. May be repeated',
} as const;

export const HIT_OPTIONS = {
  strand: { ...keyOption('strand', 'STRAND'), describe: 'The strands whose hits are used: F, R or RF' },
  min_length: { ...keyOption('min_length', 'MIN_LENGTH'), describe: 'Shorter reads are ignored' },
  max_length: { ...keyOption('max_length', 'MAX_LENGTH'), describe: 'Longer reads are ignored' },
  max_mm: { ...keyOption('max_mm', 'MAX_MM'), describe: 'Hits with more mismatches are ignored' },
  max_ambiguity: {
    ...keyOption('max_ambiguity', 'MAX_AMBIGUITY'),
    describe: 'Reads with more equally good places are ignored',
  },
  tempdir: { ...PATH, describe: 'A folder for the sorted hits. Without it, that of the output' },
} as const;

/** Words without an option are inputs too, so that a shell's pattern can follow --input. */
export function hitOptionsFor(
  words: readonly string[],
  flags: InferredOptionTypes<typeof HIT_OPTIONS & { input: typeof INPUT_OPTION }>,
): HitLimits & { inputs: readonly string[] } {
  const { tempdir, min_length: leastLength, max_length: mostLength } = flags;
  if (!flags.input && words.length === 0) throw new UsageError('name a file of hits with --input');
  if (tempdir !== undefined && !statSync(tempdir, { throwIfNoEntry: false })?.isDirectory())
    throw new UsageError(`--tempdir takes a folder, and "${tempdir}" is none`);
  checkRange(flags, 'min_length', 'max_length');
  return {
    inputs: checkedHitFiles([...(flags.input ?? []), ...words]),
    strands: flags.strand,
    leastLength,
    mostLength,
    mostMismatches: flags.max_mm,
    mostPlaces: flags.max_ambiguity,
  };
}

export function checkRange<Name extends string>(
  flags: Readonly<Record<NoInfer<Name>, number | undefined>>,
  least: Name,
  most: Name,
): void {
  if (flags[least]! > flags[most]!) throw new UsageError(`--${least} is above --${most}, which is ${flags[most]}`);
}
