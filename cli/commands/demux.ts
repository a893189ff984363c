import { defineCommand } from '../arguments/command.js';
import { DEMUX_OPTIONS } from '../arguments/demux-options.js';
import { UsageError } from '../arguments/usage-error.js';

export const demux = defineCommand({
  name: 'demux',
  summary: "Turn a run folder into each sample's FASTQ files, outside a build",
  usage:
    "[--runfolder-dir RUN] [--output-dir FOLDER] [options]\n\nThe options are bcl2fastq's, and so are the files' names and headers.",
  options: DEMUX_OPTIONS,
  examples: [
    ['gerald demux -R run -o fastq', "Split by the run's SampleSheet.csv"],
    [
      "gerald demux -R run -o fastq --tiles s_1_1101 --use-bases-mask 'Y28n*,I8,n*,Y*'",
      'One tile, and only some cycles',
    ],
  ],

  async handler(words, flags) {
    if (words.length > (flags['runfolder-dir'] === undefined ? 1 : 0))
      throw new UsageError(`unexpected "${words.at(-1)}"; folders are named with --runfolder-dir and --output-dir`);
    const { convertRun } = await import('../demux/convert-run.js');
    await convertRun(flags['runfolder-dir'] ?? words[0] ?? '.', flags);
  },
});
