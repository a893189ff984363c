import { basename, dirname } from 'node:path';
import { defineCommand } from '../arguments/command.js';
import { keyOption } from '../arguments/key-option.js';
import { say, warn } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { PATH, writeWhole } from '../outputs.js';
import { HIT_OPTIONS, hitOptionsFor, INPUT_OPTION } from '../arguments/hit-options.js';

export const tracks = defineCommand({
  name: 'tracks',
  summary: 'Write hits as BED and WIG, for genome browsers and peak callers',
  usage: '--input HITS [--input HITS ...] --output PREFIX [options]',
  options: {
    input: INPUT_OPTION,
    output: { ...PATH, demandOption: true, describe: 'Gets .bed and .wig after it' },
    span: keyOption('span', 'SPAN'),
    name: { ...PATH, describe: 'What a browser calls the tracks. Without it, the name of the output' },
    reference: { ...PATH, describe: 'What the reads were mapped to. With it, no item ends past its chromosome' },
    ...HIT_OPTIONS,
  },
  examples: [['gerald tracks --input ctcf_unambiguous.txt --span 50 --output ctcf', 'Writes ctcf.bed and ctcf.wig']],

  async handler(words, flags) {
    const hits = hitOptionsFor(words, flags);
    const prefix = flags.output.replace(/\.(bed|wig)$/, '');
    if (/(^|\/)\.*$/.test(prefix)) throw new UsageError('--output takes the start of a file name, as in tracks/liver');
    const name = flags.name ?? basename(prefix);
    const { lengthsOf, writeTracks } = await import('../../stages/clustering/tracks.js');
    const { findGenome } = await import('../../stages/genome/genome-source.js');
    const { packGenome } = await import('../../stages/genome/pack-genome.js');
    const genome =
      flags.reference === undefined ? undefined : await packGenome(findGenome(flags.reference).files, true);
    const statistics = await writeWhole([`${prefix}.bed`, `${prefix}.wig`], hits.inputs, ([bed, wig]) =>
      writeTracks({
        ...hits,
        bed,
        wig,
        name,
        description: name,
        span: flags.span,
        warn: (message) => warn(`gerald: warning: ${message}`),
        lengths: genome && lengthsOf(genome.entries),
        temporary: flags.tempdir ?? dirname(bed),
      }),
    );
    say(statistics.trimEnd());
  },
});
