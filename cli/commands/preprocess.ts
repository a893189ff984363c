import { statSync, writeFileSync } from 'node:fs';
import { KEYS } from '../../configs/keys/index.js';
import { integer } from '../../configs/values/value-types.js';
import type { KitChoice } from '../../formats/miro/layout.js';
import type { KitRequest } from '../../stages/preprocessing/kits/choose-kit.js';
import type { ReadFile } from '../../formats/reads/read-files.js';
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
      help: 'Reads in any format, such as FASTQ, seq.txt or BAM. Several are tallied together.',
    },
    output: { type: filePath, isRequired: true, help: 'FASTA of the distinct reads, each named id||Count=n.' },
    outputNoAdaptor: {
      type: filePath,
      help: 'Takes the reads that have no adaptor, which otherwise go to the output.',
    },
    interleaved: KEYS.INTERLEAVED,
    temp: TEMP_OPTION,
    max_N: KEYS.MAX_N,
    min_length: KEYS.MIN_LENGTH,
    max_length: KEYS.MAX_LENGTH,
    min_counts: KEYS.MIN_COUNTS,
    kit: {
      type: KEYS.KIT.type,
      help: "The library kit, which says where a read's insert lies. auto tells it from the reads.",
    },
    adaptor: {
      ...KEYS.ADAPTOR,
      help: "The 3' adaptor, which is cut off where it is found. N is any base. With --kit, it replaces the kit's.",
    },
    cut_5: KEYS.CUT_5,
    cut_3: KEYS.CUT_3,
    poly_a: KEYS.POLY_A,
    poly_g: KEYS.POLY_G,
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
    ['gerald preprocess --input a.fq.gz --output a.fa --kit auto', 'Tells the kit from the reads'],
    ['gerald preprocess --print-settings > settings.txt', 'Starts a settings file'],
  ],

  async handler(options, settingsFile) {
    const { input, temp, min_length, max_length, remove_adaptor } = options;
    if (min_length > max_length) throw new UsageError(`--min_length is above --max_length, which is ${max_length}`);
    if (options.outputNoAdaptor !== undefined && !remove_adaptor)
      note('warning: no adaptor is looked for, so every read goes to --outputNoAdaptor');
    const outputs = [options.output, options.outputNoAdaptor, options.logfile];
    checkInputs(input);
    checkOutputs(outputs, [...input, settingsFile]);
    checkFolder('--temp', temp);
    const sources = await (await import('../interleaved.js')).firstReadsOf(input, options.interleaved);
    const { layout, summary, remarks } = await settleKit(options, sources);
    const settings = {
      ...layout,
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
      const counts = await stage.preprocess({
        sources,
        output: output!,
        noAdaptorOutput,
        settings,
        temp,
        memory,
        note,
      });
      const used = options.kit ? { ...options, adaptor: layout.ADAPTOR, layout: summary.layout } : options;
      const log = `${settingsLog('PREPROCESS SETTINGS:', used)}\n${preprocessingStatistics(counts)}`;
      if (logFile !== undefined) writeFileSync(logFile, log);
      return { counts, log };
    });
    if (options.logconsole) (outputs.includes('/dev/stdout') ? warn : say)(log.trimEnd());
    for (const remark of remarks) note(remark);
    for (const doubt of preprocessingDoubts(counts, Boolean(layout.ADAPTOR ?? layout.POLY_A), flagOf))
      note(`warning: ${doubt}`);
  },
});

function flagOf(key: string): string {
  return `--${key.toLowerCase().replace(/_n$/, '_N')}`;
}

interface KitOptions {
  readonly kit: KitRequest['KIT'];
  readonly adaptor: string;
  readonly remove_adaptor: boolean;
  readonly cut_5: number | undefined;
  readonly cut_3: number | undefined;
  readonly poly_a: number | undefined;
  readonly poly_g: number | undefined;
}

async function settleKit(options: KitOptions, input: readonly ReadFile[]): Promise<KitChoice & { remarks: string[] }> {
  const { chooseKit } = await import('../../stages/preprocessing/kits/choose-kit.js');
  const { sampleReads } = await import('../../stages/preprocessing/kits/read-sample.js');
  const { remove_adaptor } = options;
  const kit = remove_adaptor ? options.kit : undefined;
  if (kit === 'auto' && !input.some(({ path }) => statSync(path).isFile()))
    throw new UsageError('--kit auto has to read the input twice, so it takes no pipe; name the kit, or give a file');
  // A settings file that was printed to be filled in has the default adaptor in it.
  const isAdaptorUsed = remove_adaptor && (!kit || options.adaptor !== KEYS.ADAPTOR.default);
  const request = {
    KIT: kit,
    ADAPTOR: isAdaptorUsed ? options.adaptor : undefined,
    CUT_5: options.cut_5,
    CUT_3: options.cut_3,
    POLY_A: options.poly_a,
    POLY_G: options.poly_g,
  };
  // This command does not count molecules.
  const asFlags = (lines: readonly string[]): string =>
    lines
      .filter((line) => !line.startsWith('UMI'))
      .map((line) => line.replace(/^\S+/, flagOf))
      .join(' ');
  const { notices, doubts, ...choice } = chooseKit(request, await sampleReads(input), [], asFlags);
  return { ...choice, remarks: [...notices, ...doubts.map((doubt) => `warning: ${doubt}`)] };
}
