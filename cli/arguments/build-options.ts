import type { InferredOptionTypes, Options } from 'yargs';
import { byteCount, last, positiveNumber, wholeNumber } from './option-values.js';

export const FOLDER_OPTION = {
  directory: {
    alias: 'C',
    type: 'string',
    requiresArg: true,
    coerce: last<string>,
    describe: 'The analysis folder [default: the working folder]',
  },
} as const satisfies Record<string, Options>;

export const BUILD_OPTIONS = {
  jobs: {
    alias: 'j',
    type: 'string',
    coerce: wholeNumber('-j', 1),
    describe: 'How many threads to use [default: all cores]; under Slurm, tasks in flight [default: 64]',
  },
  'dry-run': { alias: 'n', type: 'boolean', describe: 'Say what would run, and write nothing' },
  'keep-going': { alias: 'k', type: 'boolean', describe: 'After a failure, build what does not depend on it' },
  question: { alias: 'q', type: 'boolean', describe: 'Run nothing; exit with 1 if work remains' },
  'always-make': { alias: 'B', type: 'boolean', describe: 'Run every job, stale or not' },
  'max-load': {
    alias: ['l', 'load-average'],
    type: 'string',
    coerce: positiveNumber('-l'),
    describe: 'Start no second job while the load is this high',
  },
  memory: {
    type: 'string',
    coerce: byteCount('--memory'),
    describe: "Memory for all jobs together, such as 16G [default: the machine's or its cgroup's]",
  },
  retries: { type: 'string', coerce: wholeNumber('--retries', 0), describe: 'Try a failed job this many more times' },
  explain: { type: 'boolean', describe: 'Say why each job runs' },
  trace: {
    type: 'string',
    requiresArg: true,
    coerce: last<string>,
    describe: "Write a timeline to this file, in Chrome's trace format",
  },
} as const satisfies Record<string, Options>;

export type BuildFlags = InferredOptionTypes<typeof BUILD_OPTIONS>;

export const BUILD_WORDS_HELP = `Further words:
  TILE=PATTERN        Build only these tiles; results over them go to preview/
  KEY=value           Override the config; also 567:KEY=value and --KEY value
  --executor slurm    Run the jobs on a cluster; see the SLURM_ keys in gerald setup --help
  all, s_1, s_1_0007, _0020, FILE
                      Build everything, a lane, a tile, that tile of every lane, or one output
  self_test           Check inputs, genomes, programs, write access and free disk
  clean               Remove the files that gerald made
  clean_intermediate  Remove the per-tile files, here and below; results stay up to date
  clean_retired       Remove the results that are no longer part of the build
  compress, uncompress, compress_images, uncompress_images
  recursive           Make TARGET= (default all) here and in every analysis folder below`;
