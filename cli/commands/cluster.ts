import { dirname } from 'node:path';
import { defineCommand } from '../arguments/command.js';
import { keyOption } from '../arguments/key-option.js';
import { say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { PATH, writeWhole } from '../outputs.js';
import { checkRange, HIT_OPTIONS, hitOptionsFor, INPUT_OPTION } from '../arguments/hit-options.js';

export const cluster = defineCommand({
  name: 'cluster',
  summary: 'Cluster overlapping hits, and describe each cluster',
  usage: '--input HITS [--input HITS ...] --output FILE [options]',
  options: {
    input: INPUT_OPTION,
    output: { ...PATH, demandOption: true, describe: 'The table of clusters' },
    threshold: keyOption('threshold', 'THRESHOLD'),
    min_count: keyOption('min_count', 'MIN_COUNT'),
    min_clusterlength: keyOption('min_clusterlength', 'MIN_CLUSTERLENGTH'),
    max_clusterlength: keyOption('max_clusterlength', 'MAX_CLUSTERLENGTH'),
    max_5_smear: keyOption('max_5_smear', 'MAX_5_SMEAR'),
    max_3_smear: keyOption('max_3_smear', 'MAX_3_SMEAR'),
    window: keyOption('window', 'WINDOW'),
    step: keyOption('step', 'STEP'),
    ...HIT_OPTIONS,
  },
  examples: [
    ['gerald cluster --input liver_unambiguous.txt --output clusters.txt', 'Wherever 3 reads overlap'],
    [
      'gerald cluster --input liver_*ambiguous.txt --max_5_smear 1.5 --output sharp.txt',
      "Those with a sharp 5' end, as miRNAs have",
    ],
  ],

  async handler(words, flags) {
    const hits = hitOptionsFor(words, flags);
    checkRange(flags, 'min_clusterlength', 'max_clusterlength');
    checkRange(flags, 'step', 'window');
    if (flags.step > 1 && !flags.window) throw new UsageError('--step needs --window');
    const { clusterHits } = await import('../../stages/clustering/cluster-hits.js');
    const statistics = await writeWhole([flags.output], hits.inputs, ([output]) =>
      clusterHits({
        ...hits,
        output,
        temporary: flags.tempdir ?? dirname(output),
        threshold: flags.threshold,
        leastReads: flags.min_count ?? null,
        leastSpan: flags.min_clusterlength ?? null,
        mostSpan: flags.max_clusterlength ?? null,
        most5Smear: flags.max_5_smear ?? null,
        most3Smear: flags.max_3_smear ?? null,
        window: flags.window ? { width: flags.window, step: flags.step } : null,
      }),
    );
    say(statistics.trimEnd());
  },
});
