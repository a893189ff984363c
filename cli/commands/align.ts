import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { editCount, editLimitsFor } from '../../configs/values/alignment.js';
import { KEYS } from '../../configs/keys/index.js';
import { limitsOn, thisMachine } from '../../engine/system/machine.js';
import type { AlignerOptions } from '../../stages/alignment/aligner.js';
import { BUILD_OPTIONS } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { keyOption } from '../arguments/key-option.js';
import { asUsage, last, wholeNumber } from '../arguments/option-values.js';
import { warn } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

const PATH = { type: 'string', demandOption: true, requiresArg: true, coerce: last<string> } as const;

export const align = defineCommand({
  name: 'align',
  summary: 'Align one file of reads, or two of pairs, outside a build',
  usage: '--aligner eland|gem|seqmap --genome G --input F [--input2 F] --output F [options]',
  options: {
    aligner: {
      choices: ['eland', 'gem', 'seqmap'],
      coerce: last<string>,
      describe:
        'eland writes eland_result lines; gem and seqmap write .map lines [default: eland; gem with --input2 or --clip]',
    },
    genome: { ...PATH, describe: 'A squashed folder, which has its index; or FASTA, which is indexed first' },
    input: { ...PATH, describe: 'Reads in any format, such as FASTQ, FASTA or BAM' },
    input2: { ...PATH, demandOption: false, describe: 'gem: the mates of those reads, in the same order' },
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
    clip: { type: 'boolean', describe: 'gem: soft-clip a read that does not fit whole [default: yes for pairs]' },
    interleaved: keyOption('interleaved', 'INTERLEAVED'),
    'quality-scale': keyOption('quality-scale', 'QUALITY_SCALE'),
    'mark-duplicates': { type: 'boolean', describe: 'Flag duplicates in SAM or BAM, as samtools markdup does' },
  },
  examples: [
    ['gerald align --aligner gem --genome hg18 --input a.fq.gz --output a.bam', 'Sorted, with its index'],
    ['gerald align --genome hg38 --input a_R1.fq.gz --input2 a_R2.fq.gz --output a.bam', 'Pairs'],
  ],

  async handler(words, flags) {
    const { genome, input, input2: mates, output } = flags;
    const singleOnly = [flags['seed-length'], flags['max-hits'], flags.all].some((value) => value !== undefined);
    const canPair = /\.[sb]am$/i.test(output) && flags.aligner !== 'eland' && !singleOnly;
    const use = canPair ? 'they are aligned as pairs' : 'each is aligned alone, as only gem pairs them, in SAM or BAM';
    const holdsPairs =
      mates === undefined && (await (await import('../interleaved.js')).isInterleaved(input, flags.interleaved, use));
    const isInterleaved = holdsPairs && canPair;
    const isPaired = isInterleaved || mates !== undefined;
    const clips = flags.clip ?? isPaired;
    const isPlacing = clips || isPaired;
    const name = flags.aligner ?? (isPlacing ? 'gem' : 'eland');
    if (words.length > 0)
      throw new UsageError(`unexpected "${words[0]}"; files are named with --genome, --input and --output`);
    const foreign =
      name === 'eland'
        ? (['max-edits', 'max-indels', 'max-hits', 'all', 'input2', 'clip'] as const)
        : (['seed-length'] as const);
    const misplaced = foreign.find((option) => flags[option] !== undefined);
    if (misplaced) throw new UsageError(`--${misplaced} is not an option of ${name}`);
    const listing = (['max-hits', 'all'] as const).find((option) => flags[option] !== undefined);
    if (listing && isPlacing) throw new UsageError(`--${listing} is for .map lines, not for pairs or clipped reads`);
    const forSam = (['input2', 'clip', 'mark-duplicates'] as const).find((option) => flags[option]);
    if (forSam && !/\.[sb]am$/i.test(output))
      throw new UsageError(`with --${forSam}, the output must end in .sam or .bam`);
    if (mates !== undefined && resolve(mates) === resolve(input))
      throw new UsageError('--input and --input2 name the same file; if it holds both mates, leave --input2 out');
    if (!statSync(dirname(output), { throwIfNoEntry: false })?.isDirectory())
      throw new UsageError(`the folder of ${output} does not exist`);

    const limits = asUsage('--max-edits', () =>
      editLimitsFor(name, { mostEdits: flags['max-edits'], mostIndels: flags['max-indels'] }),
    );
    const aligner: AlignerOptions =
      name === 'eland'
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
    const clipping = isPlacing ? { clips, ...limits } : undefined;
    const scale = flags['quality-scale'] === 'auto' ? undefined : flags['quality-scale'];
    const marksDuplicates = flags['mark-duplicates'];
    await alignFile({
      genome,
      input,
      mates,
      isInterleaved,
      output,
      scale,
      aligner,
      clipping,
      marksDuplicates,
      threads,
      memory,
      note,
    });
  },
});
