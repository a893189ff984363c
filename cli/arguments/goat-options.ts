// The flags of goat_pipeline.py and bustard.py, and the config lines that they stand for.
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import type { InferredOptionTypes } from 'yargs';
import { KEYS } from '../../configs/keys/index.js';
import { quoted } from '../../configs/language/words.js';
import { last } from './option-values.js';

const all = (value: string | string[]): string[] => [value].flat();
const ONE = { type: 'string', requiresArg: true, coerce: last<string> } as const;
const MANY = { type: 'string', requiresArg: true, coerce: all } as const;

export const BUSTARD_OPTIONS = {
  make: { type: 'boolean', describe: 'Make the folders. Without this, nothing is written' },
  cycles: { ...ONE, describe: KEYS.CYCLES.help },
  tiles: { ...ONE, describe: KEYS.TILES.help },
  matrix: { ...MANY, describe: KEYS.MATRIX.help },
  phasing: { ...MANY, describe: KEYS.PHASING.help },
  prephasing: { ...MANY, describe: KEYS.PREPHASING.help },
  'control-lane': { ...ONE, describe: KEYS.CONTROL_LANE.help },
  'new-read-cycle': { ...ONE, describe: 'The first cycle of read 2' },
  'base-caller': { ...ONE, describe: KEYS.BASE_CALLER.help },
  compression: { ...ONE, describe: 'none, gzip (the default) or bzip2' },
  GERALD: { ...MANY, describe: 'A config to analyse the calls with; may be repeated' },
} as const;

export const GOAT_OPTIONS = {
  ...BUSTARD_OPTIONS,
  offsets: {
    ...ONE,
    describe: "A file of channel offsets to start from; default for the instrument's or the run's; or auto",
  },
  nobasecall: { type: 'boolean', describe: 'Only analyse the images' },
  directory: {
    ...ONE,
    describe: 'An earlier Firecrest folder, to be renamed and given the cycles that have come since',
  },
} as const;

export type GoatFlags = InferredOptionTypes<typeof BUSTARD_OPTIONS> & Partial<InferredOptionTypes<typeof GOAT_OPTIONS>>;
export type Settings = Record<string, string | undefined>;

/** Those that say which data there are. */
export function inputSettings(flags: GoatFlags): Settings {
  return {
    CYCLES: flags.cycles,
    TILES: flags.tiles,
    NEW_READ_CYCLE: flags['new-read-cycle'],
    COMPRESSION: flags.compression,
  };
}

export function callingSettings(flags: GoatFlags): Settings {
  const withAbsolutePath = (word: string): string =>
    word.replace(
      /^([12]:)?(.*)$/s,
      (_, read = '', value: string) => `${read}${existsSync(value) && !/^[12]$/.test(value) ? resolve(value) : value}`,
    );
  return {
    MATRIX: flags.matrix?.map(withAbsolutePath).map(quoted).join(' '),
    PHASING: flags.phasing?.join(' '),
    PREPHASING: flags.prephasing?.join(' '),
    CONTROL_LANE: flags['control-lane'],
    BASE_CALLER: flags['base-caller'],
    COMPRESSION: flags.compression,
  };
}
