import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { editCount, editLimitsFor } from '../../configs/values/alignment.js';
import { KEYS } from '../../configs/keys/index.js';
import { limitsOn, thisMachine } from '../../engine/system/machine.js';
import type { AlignerOptions } from '../../stages/alignment/aligner.js';
import { BUILD_OPTIONS } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { asUsage, last, wholeNumber } from '../arguments/option-values.js';
import { warn } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

const PATH = { type: 'string', demandOption: true, requiresArg: true, coerce: last<string> } as const;

export const align = defineCommand({
  name: 'align',
  summary: 'Align one file of reads, outside a build',
  usage: '--aligner eland|gem|seqmap --genome G --input F --output F [options]',
  options: {
    aligner: {
      choices: ['eland', 'gem', 'seqmap'],
      default: 'eland',
      coerce: last<string>,
      describe: 'eland writes eland_result lines; gem and seqmap write .map lines',
    },
    genome: { ...PATH, describe: 'A squashed folder, which has its index; or FASTA, which is indexed first' },
    input: { ...PATH, describe: 'FASTQ, FASTA, seq, qseq or scarf' },
    output: { ...PATH, describe: 'A name that ends in .sam or .bam gets that format' },
    jobs: BUILD_OPTIONS.jobs,
    'seed-length': {
      type: 'string',
      coerce: wholeNumber('--seed-length', 8, 32),
      describe: 'eland: how many of the first bases to align [default: 32]',
    },
    'max-edits': {
      type: 'string',
      coerce: (value: string | string[]) => asUsage('--max-edits', () => editCount.parse(last(value), () => {})),
      describe: `gem: ${KEYS.GEM_MAX_EDITS.help}`,
    },
    'max-indels': {
      type: 'string',
      coerce: wholeNumber('--max-indels', 0, 40),
      describe: `gem: ${KEYS.GEM_MAX_INDELS.help}`,
    },
    'max-hits': {
      type: 'string',
      coerce: wholeNumber('--max-hits', 1),
      describe: `gem: the most hits to list for a read [default: ${KEYS.GEM_MAX_HITS.default}]`,
    },
    all: { type: 'boolean', describe: 'gem: find all hits within the limit, not only the best' },
  },
  examples: [['gerald align --aligner gem --genome hg18 --input a.fq.gz --output a.bam', 'Sorted, with its index']],

  async handler(words, flags) {
    const { genome, input, output } = flags;
    if (words.length > 0)
      throw new UsageError(`unexpected "${words[0]}"; files are named with --genome, --input and --output`);
    const foreign =
      flags.aligner === 'eland'
        ? (['max-edits', 'max-indels', 'max-hits', 'all'] as const)
        : (['seed-length'] as const);
    const misplaced = foreign.find((name) => flags[name] !== undefined);
    if (misplaced) throw new UsageError(`--${misplaced} is not an option of ${flags.aligner}`);
    if (!statSync(dirname(output), { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`the folder of ${output} does not exist`);

    const limits = asUsage('--max-edits', () =>
      editLimitsFor(flags.aligner, { mostEdits: flags['max-edits'], mostIndels: flags['max-indels'] }),
    );
    const aligner: AlignerOptions =
      flags.aligner === 'eland'
        ? { method: 'eland', seedLength: flags['seed-length'] ?? 32 }
        : {
            method: 'gem',
            ...limits,
            findsAll: flags.all ?? false,
            mostListed: flags['max-hits'] ?? Number(KEYS.GEM_MAX_HITS.default),
          };
    const { alignFile } = await import('../align-file.js');
    const note = (message: string): void => warn(`gerald: notice: ${message}`);
    const { threads, memory } = limitsOn(thisMachine(), { threads: flags.jobs });
    await alignFile({ genome, input, output, aligner, threads, memory, note });
  },
});
