// The options of `gerald demux`, which are bcl2fastq's.
import type { InferredOptionTypes } from 'yargs';
import { last, wholeNumber } from './option-values.js';
import { UsageError } from './usage-error.js';

type Repeated = string | string[];

const PATH = { type: 'string', requiresArg: true, coerce: last<string> } as const;
/** Accepted so that scripts written for bcl2fastq run unchanged. */
const WITHOUT_EFFECT = { type: 'boolean', hidden: true } as const;

function count(
  option: string,
  describe: string,
): { type: 'string'; coerce: (value: Repeated) => number; describe: string } {
  return { type: 'string', coerce: wholeNumber(option, 0), describe };
}

function mismatches(value: Repeated): number[] {
  if (/^[012](,[012])?$/.test(last(value))) return last(value).split(',').map(Number);
  throw new UsageError(`--barcode-mismatches takes 0, 1 or 2, or one for each index as in 1,0; not "${last(value)}"`);
}

/** By lane, with 0 for all that have none of their own. */
function masks(value: Repeated): Map<number, string> {
  return new Map(
    [value].flat().map((text) => {
      const [, lane = '0', mask] = /^(?:([1-8]):)?(.*)$/s.exec(text)!;
      return [Number(lane), mask];
    }),
  );
}

function tilePatterns(value: Repeated): RegExp[] {
  // A comma parts two patterns, unless it is in a count such as {1,2}.
  return [value]
    .flat()
    .flatMap((text) => text.split(/,(?!\d*\})/))
    .map((pattern) => {
      try {
        if (pattern.trim() !== '') return new RegExp(pattern.trim());
      } catch {
        // It is refused below.
      }
      throw new UsageError(`--tiles takes regular expressions such as s_1_11, and "${pattern}" is none`);
    });
}

function stringency(value: Repeated): number {
  if (Number(last(value)) >= 0.5 && Number(last(value)) <= 1) return Number(last(value));
  throw new UsageError(`--adapter-stringency takes a number from 0.5 to 1, not "${last(value)}"`);
}

export const DEMUX_OPTIONS = {
  'runfolder-dir': { ...PATH, alias: 'R', describe: 'The run folder [default: this folder]' },
  'input-dir': { ...PATH, alias: 'i', describe: 'Its base calls [default: Data/Intensities/BaseCalls]' },
  'output-dir': { ...PATH, alias: 'o', describe: 'The folder to write into [default: that of the base calls]' },
  'stats-dir': { ...PATH, describe: 'The folder for Stats.json [default: Stats, in the output folder]' },
  'sample-sheet': { ...PATH, describe: "[default: the run's SampleSheet.csv]" },
  'barcode-mismatches': {
    type: 'string',
    coerce: mismatches,
    describe: 'For each index: 0, 1 or 2, or as in 1,0 [default: 1, and 0 for samples that would then collide]',
  },
  'use-bases-mask': {
    type: 'string',
    coerce: masks,
    describe: 'What each cycle is for, as in Y*,I8n*,Y*; 2:MASK is for lane 2 alone',
  },
  tiles: {
    type: 'string',
    coerce: tilePatterns,
    describe: 'Regular expressions over names such as s_1_1101, with commas between them',
  },
  'no-lane-splitting': { type: 'boolean', describe: 'Write all lanes of a sample into one file' },
  'create-fastq-for-index-reads': { type: 'boolean', describe: 'Write I1 and I2 files too' },
  'with-failed-reads': { type: 'boolean', describe: "Keep the clusters that failed the instrument's filter" },
  'ignore-missing-bcls': { type: 'boolean', describe: 'Write N for the calls of a missing or damaged file' },
  'ignore-missing-filter': { type: 'boolean', describe: 'Pass all clusters of a missing or damaged filter file' },
  'ignore-missing-positions': {
    type: 'boolean',
    describe: 'Number the clusters of a missing or damaged position file',
  },
  'adapter-stringency': {
    type: 'string',
    coerce: stringency,
    describe: "The share of an adaptor's bases that must match [default: 0.9]",
  },
  'minimum-trimmed-read-length': count(
    '--minimum-trimmed-read-length',
    'Fill a trimmed read up to this length with N [default: 35]',
  ),
  'mask-short-adapter-reads': count(
    '--mask-short-adapter-reads',
    'A read with fewer bases before its adaptor becomes all N [default: 22]',
  ),
  'fastq-compression-level': {
    type: 'string',
    coerce: wholeNumber('--fastq-compression-level', 1, 9),
    describe: 'From 5 on, files are smaller and take longer [default: 4]',
  },
  jobs: {
    alias: 'j',
    type: 'string',
    coerce: wholeNumber('-j', 1),
    describe: 'How many threads to use [default: all cores]',
  },
  'processing-threads': { ...count('--processing-threads', 'The same as -j'), alias: 'p' },
  'loading-threads': {
    ...count('--loading-threads', 'Has no effect, since every thread reads and writes'),
    alias: 'r',
  },
  'writing-threads': { ...count('--writing-threads', 'Has no effect either'), alias: 'w' },
  'demultiplexing-threads': { ...count('--demultiplexing-threads', ''), alias: 'd', hidden: true },
  'min-log-level': { type: 'string', alias: 'l', hidden: true },
  'ignore-missing-controls': WITHOUT_EFFECT,
  'no-bgzf-compression': WITHOUT_EFFECT,
} as const;

export type DemuxFlags = InferredOptionTypes<typeof DEMUX_OPTIONS>;
