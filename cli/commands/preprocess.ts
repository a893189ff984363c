import { writeFileSync } from 'node:fs';
import { KEYS } from '../../configs/keys/index.js';
import { integer } from '../../configs/values/value-types.js';
import { COLLAPSING_BYTES } from '../../stages/preprocessing/memory-limits.js';
import { say, warn } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { note, checkFolder, checkInputs, checkOutputs, writeNamedFiles } from '../outputs.js';
import { filePath, LOG_OPTIONS, settingsCommand, settingsLog, TEMP_OPTION } from '../arguments/settings-command.js';

const MEGABYTE = 2 ** 20;

export const preprocess = settingsCommand({
  name: 'preprocess',
  summary: 'Cut the adaptor off reads, filter them, and tally the identical ones',
  usage: '--input READS --output FASTA [options]',
  defaultFiles: ['Settings/Settings_Preprocessing.txt'],
  options: {
    input: {
      type: filePath,
      isRepeated: true,
      isRequired: true,
      help: 'seq.txt, qseq, FASTQ or FASTA, compressed or not. Several are tallied together.',
    },
    output: { type: filePath, isRequired: true, help: 'FASTA of the distinct reads, each named id||Count=n.' },
    outputNoAdaptor: {
      type: filePath,
      help: 'Takes the reads that have no adaptor, which otherwise go to the output.',
    },
    temp: TEMP_OPTION,
    max_N: KEYS.MAX_N,
    min_length: KEYS.MIN_LENGTH,
    max_length: KEYS.MAX_LENGTH,
    min_counts: KEYS.MIN_COUNTS,
    adaptor: KEYS.ADAPTOR,
    trim: KEYS.TRIM,
    min_complexity: KEYS.MIN_COMPLEXITY,
    remove_adaptor: { type: KEYS.REMOVE_ADAPTOR.type, default: '1', help: 'Whether to look for the adaptor.' },
    ...LOG_OPTIONS,
    memory: {
      type: integer(1, 4096),
      default: String(COLLAPSING_BYTES / MEGABYTE),
      help: 'The megabytes that distinct reads may take before they go to disk.',
    },
  },
  aliases: { max_N: 'max_n' },
  examples: [
    ['gerald preprocess --input s_1_seq.txt --output s_1.fa', "With MIRO's adaptor"],
    [
      'gerald preprocess --input a.fq.gz --output a.fa --adaptor TGGAATTCTCGGGTGCCAAGG',
      'With that of TruSeq small RNA',
    ],
    ['gerald preprocess --print-settings > settings.txt', 'Starts a settings file'],
  ],

  async handler(options, settingsFile) {
    const { input: sources, temp, min_length, max_length, remove_adaptor } = options;
    if (min_length > max_length) throw new UsageError(`--min_length is above --max_length, which is ${max_length}`);
    if (options.outputNoAdaptor !== undefined && !remove_adaptor)
      note('warning: no adaptor is looked for, so every read goes to --outputNoAdaptor');
    const outputs = [options.output, options.outputNoAdaptor, options.logfile];
    checkInputs(sources);
    checkOutputs(outputs, [...sources, settingsFile]);
    checkFolder('--temp', temp);
    const settings = {
      ADAPTOR: remove_adaptor ? options.adaptor : undefined,
      MAX_N: options.max_N,
      MIN_LENGTH: min_length,
      MAX_LENGTH: max_length,
      TRIM: options.trim,
      MIN_COMPLEXITY: options.min_complexity,
      MIN_COUNTS: options.min_counts,
    };

    const stage = await import('../../stages/preprocessing/preprocess.js');
    const { preprocessingDoubts, preprocessingStatistics } = await import('../../stages/preprocessing/statistics.js');
    const { counts, log } = await writeNamedFiles(outputs, async ([output, noAdaptorOutput, logFile]) => {
      const memory = options.memory * MEGABYTE;
      const counts = await stage.preprocess({ sources, output: output!, noAdaptorOutput, settings, temp, memory });
      const log = `${settingsLog('PREPROCESS SETTINGS:', options)}\n${preprocessingStatistics(counts)}`;
      if (logFile !== undefined) writeFileSync(logFile, log);
      return { counts, log };
    });
    if (options.logconsole) (outputs.includes('/dev/stdout') ? warn : say)(log.trimEnd());
    const flagOf = (key: string): string => `--${key.toLowerCase().replace(/_n$/, '_N')}`;
    for (const doubt of preprocessingDoubts(counts, remove_adaptor, flagOf)) note(`warning: ${doubt}`);
  },
});
