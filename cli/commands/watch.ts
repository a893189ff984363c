import { BUILD_OPTIONS } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { interruptibly } from '../build/interruption.js';
import { positiveNumber } from '../arguments/option-values.js';
import { UsageError } from '../arguments/usage-error.js';
import { sortWords } from '../arguments/words.js';

const { jobs, memory, retries, explain, 'max-load': maxLoad, 'keep-going': keepGoing } = BUILD_OPTIONS;

export const watch = defineCommand({
  name: 'watch',
  summary: 'Build tiles as the instrument writes them, and the whole run when it ends',
  usage:
    'config.txt [options] [KEY=value...]\n\nKeeps preview/report.html current until Run.completed appears in EXPT_DIR or the run folder.',
  options: {
    poll: { type: 'boolean', describe: 'Find changes by scanning alone, as NFS needs' },
    settle: {
      type: 'string',
      default: '2',
      coerce: positiveNumber('--settle'),
      describe: 'Seconds for which a file must stay unchanged before it is used',
    },
    jobs,
    'keep-going': keepGoing,
    'max-load': maxLoad,
    memory,
    retries,
    explain,
  },
  examples: [
    ['gerald watch config.txt', 'Follow a run'],
    ['gerald watch config.txt --poll --executor slurm', 'Follow one on NFS, and build on a cluster'],
  ],
  takesSettings: true,

  handler: (words, { poll, settle, ...flags }) =>
    interruptibly(async (signal) => {
      const { goals, invocation, tiles } = sortWords(words, flags.memory);
      if (goals.length !== 1) throw new UsageError('name one config file, as in: gerald watch config.txt');
      if (tiles !== undefined) throw new UsageError('watch takes every tile that arrives, so TILE= does not apply');
      const { watchRun } = await import('../watch/watch-run.js');
      await watchRun(goals[0], invocation, {
        flags: { ...flags, 'dry-run': false, question: false, 'always-make': false, trace: undefined },
        polls: poll ?? false,
        settleMilliseconds: 1000 * settle,
        signal,
      });
    }),
});
