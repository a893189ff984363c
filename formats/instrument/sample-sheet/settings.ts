// The settings of an Illumina sample sheet, under the names of bcl2fastq and of BCL Convert.
import { InputError } from '../../io/input-error.js';
import { plainName } from './cells.js';

const MOST_CYCLES = 10_000;
const MOST_ADAPTOR_BASES = 200;
const MOST_ADAPTORS = 20;

/** Only what the sheet states. A name that ends in 1 or 2 is about that read, or that index. */
export interface SheetSettings {
  /** bcl2fastq's `Adapter`, which also holds for read 2 unless that has its own. */
  adaptors?: string[];
  adaptors1?: string[];
  adaptors2?: string[];
  maskedAdaptors?: string[];
  maskedAdaptors2?: string[];
  masksAdaptors?: boolean;
  stringency?: number;
  leastOverlap?: number;
  findsIndels?: boolean;
  leastTrimmedLength?: number;
  maskShortReads?: number;
  mismatches1?: number;
  mismatches2?: number;
  overrideCycles?: string;
  firstCycle1?: number;
  firstCycle2?: number;
  lastCycle1?: number;
  lastCycle2?: number;
  umiStart1?: number;
  umiStart2?: number;
  umiLength1?: number;
  umiLength2?: number;
  trimsUmi?: boolean;
  writesIndexReads?: boolean;
  mergesLanes?: boolean;
  reversesReads?: boolean;
  /** A lane of 0 stands for all. */
  excludedTiles?: { lane: number; first: number; last: number }[];
}

/** It throws what the value should have been. */
type Reader = (value: string) => SheetSettings;

function whole(value: string, least: number, most: number): number {
  const number = /^\d+([.,]0+)?$/.test(value) ? parseInt(value) : NaN;
  if (number >= least && number <= most) return number;
  throw new Error(`a whole number from ${least} to ${most}`);
}

function flag(value: string): boolean {
  if (/^(1|true|t|yes|y|on)$/i.test(value)) return true;
  if (/^(0|false|f|no|n|off)$/i.test(value)) return false;
  throw new Error('1 or 0');
}

function sequences(value: string): string[] {
  const parts = value.toUpperCase().replaceAll(' ', '').split('+');
  const areBases = parts.every((part) => /^[ACGTN]+$/.test(part) && part.length <= MOST_ADAPTOR_BASES);
  if (areBases && parts.length <= MOST_ADAPTORS) return parts;
  throw new Error(`up to ${MOST_ADAPTORS} sequences of up to ${MOST_ADAPTOR_BASES} bases, joined by +`);
}

function stringency(value: string): number {
  const number = Number(value.replace(',', '.'));
  if (number >= 0.5 && number <= 1) return number;
  throw new Error('a number from 0.5 to 1');
}

function tiles(value: string, lane: number): SheetSettings {
  const excludedTiles = value.split('+').map((part) => {
    const range = /^(\d+)(?:-(\d+))?$/.exec(part.replaceAll(' ', ''));
    if (!range) throw new Error('tiles and ranges joined by +, as in 1101+1301-1306');
    return { lane, first: Number(range[1]), last: Number(range[2] ?? range[1]) };
  });
  return { excludedTiles };
}

const READERS: Record<string, Reader> = {
  Adapter: (value) => ({ adaptors: sequences(value) }),
  TrimAdapter: (value) => ({ adaptors: sequences(value) }),
  AdapterRead1: (value) => ({ adaptors1: sequences(value) }),
  AdapterRead2: (value) => ({ adaptors2: sequences(value) }),
  TrimAdapterRead2: (value) => ({ adaptors2: sequences(value) }),
  MaskAdapter: (value) => ({ maskedAdaptors: sequences(value) }),
  MaskAdapterRead2: (value) => ({ maskedAdaptors2: sequences(value) }),
  AdapterBehavior(value) {
    if (!/^(trim|mask)$/i.test(value)) throw new Error('trim or mask');
    return { masksAdaptors: value.toLowerCase() === 'mask' };
  },
  AdapterStringency: (value) => ({ stringency: stringency(value) }),
  MinimumAdapterOverlap: (value) => ({ leastOverlap: whole(value, 1, MOST_ADAPTOR_BASES) }),
  FindAdaptersWithIndels: (value) => ({ findsIndels: flag(value) }),
  MinimumTrimmedReadLength: (value) => ({ leastTrimmedLength: whole(value, 0, MOST_CYCLES) }),
  MaskShortReads: (value) => ({ maskShortReads: whole(value, 0, MOST_CYCLES) }),
  BarcodeMismatchesIndex1: (value) => ({ mismatches1: whole(value, 0, 2) }),
  BarcodeMismatchesIndex2: (value) => ({ mismatches2: whole(value, 0, 2) }),
  OverrideCycles: (value) => ({ overrideCycles: value.replaceAll(' ', '') }),
  TrimUMI: (value) => ({ trimsUmi: flag(value) }),
  CreateFastqForIndexReads: (value) => ({ writesIndexReads: flag(value) }),
  NoLaneSplitting: (value) => ({ mergesLanes: flag(value) }),
  ReverseComplement: (value) => ({ reversesReads: flag(value) }),
  ExcludeTiles: (value) => tiles(value, 0),
};
for (const read of [1, 2]) {
  READERS[`Read${read}StartFromCycle`] = (value) => ({ [`firstCycle${read}`]: whole(value, 1, MOST_CYCLES) });
  READERS[`Read${read}EndWithCycle`] = (value) => ({ [`lastCycle${read}`]: whole(value, 1, MOST_CYCLES) });
  READERS[`Read${read}UMIStartFromCycle`] = (value) => ({ [`umiStart${read}`]: whole(value, 1, MOST_CYCLES) });
  READERS[`Read${read}UMILength`] = (value) => ({ [`umiLength${read}`]: whole(value, 0, MOST_CYCLES) });
}
for (let lane = 1; lane <= 8; lane++) READERS[`ExcludeTilesLane${lane}`] = (value) => tiles(value, lane);

export const SETTING_NAMES = Object.keys(READERS);
const BY_PLAIN_NAME = new Map(SETTING_NAMES.map((name) => [plainName(name), name]));

/** The setting's usual spelling; undefined if gerald has no such setting. */
export function settingName(written: string): string | undefined {
  return BY_PLAIN_NAME.get(plainName(written).replace('behaviour', 'behavior').replace('adaptor', 'adapter'));
}

/** Settings of other programs, or without effect on the reads, which need no warning. */
export function isHarmlessSetting(written: string): boolean {
  return /^(softwareversion|fastqcompressionformat|(flag|filter)pcrduplicates|onlygeneratefastq|custom.*primermix|variant.*)$/.test(
    plainName(written),
  );
}

/** `name` is from `settingName`. An empty value, or `na`, sets nothing. */
export function addSetting(settings: SheetSettings, name: string, value: string, path: string, line: number): void {
  if (/^(na)?$/i.test(value)) return;
  let read: SheetSettings;
  try {
    read = READERS[name](value);
  } catch (error) {
    throw new InputError(path, line, `${name} is "${value}", but must be ${(error as Error).message}`);
  }
  if (read.excludedTiles) {
    (settings.excludedTiles ??= []).push(...read.excludedTiles);
    return;
  }
  const [key] = Object.keys(read) as (keyof SheetSettings)[];
  if (key in settings && JSON.stringify(settings[key]) !== JSON.stringify(read[key]))
    throw new InputError(path, line, `${name} already has another value; keep one of the two`);
  Object.assign(settings, read);
}
