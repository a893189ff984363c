import { existsSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { KEYS } from '../../configs/keys/index.js';
import { mappingLimits } from '../../configs/values/miro.js';
import { integer } from '../../configs/values/value-types.js';
import { limitsOn, thisMachine } from '../../engine/system/machine.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { findGenome, genomeTitle } from '../../stages/genome/genome-source.js';
import { asUsage } from '../arguments/option-values.js';
import { say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { checkFolder, checkInputs, checkOutputs, identityOf, note, writeInto, writeNamedFiles } from '../outputs.js';
import { filePath, LOG_OPTIONS, settingsCommand, settingsLog, TEMP_OPTION } from '../arguments/settings-command.js';

export const map = settingsCommand({
  name: 'map',
  summary: 'Map lanes of preprocessed reads to references, and sort them by ambiguity',
  usage: '--input [SAMPLE=]READS ... --reference R ... --output FOLDER [options]',
  defaultFiles: ['Settings/Settings_Mapping.txt', 'Settings/Settings_Multimapper.txt'],
  options: {
    input: {
      type: filePath,
      isRepeated: true,
      isRequired: true,
      help: 'The output of gerald preprocess, or other reads; once for each lane. Lanes with one SAMPLE= are pooled.',
    },
    reference: {
      type: filePath,
      isRepeated: true,
      isRequired: true,
      help: 'A FASTA file, a folder of them, or a squashed folder; once for each reference.',
    },
    output: { type: filePath, isRequired: true, help: 'The folder to write into.' },
    aligner: { ...KEYS.ALIGNER, help: 'eland allows 2 mismatches; seqmap 5 edits; gem up to a third of the read.' },
    max_mm: KEYS.MAX_MM,
    max_indels: { ...KEYS.GEM_MAX_INDELS, default: '0', help: 'How many of the mismatches may be indels.' },
    max_hits: KEYS.GEM_MAX_HITS,
    interleaved: KEYS.INTERLEAVED,
    temp: TEMP_OPTION,
    ...LOG_OPTIONS,
    jobs: { type: integer(1, 1024), help: 'How many threads to use. Without it, all cores.' },
  },
  aliases: { jobs: 'j' },
  examples: [
    ['gerald map --input s_1.fa --reference hairpin.fa --reference genome/ --output mapping', 'Two references'],
    [
      'gerald map --input liver=s_1.fa --input liver=s_2.fa --reference mature.fa --output mapping',
      'Two lanes, pooled',
    ],
  ],

  async handler(options, settingsFile) {
    const { aligner, output, logfile, temp } = options;
    asUsage('--max_mm', () => mappingLimits(aligner, options.max_mm, options.max_indels));
    const limits = { mostEdits: options.max_mm, mostIndels: options.max_indels, mostListed: options.max_hits };
    const samples = samplesOf(options.input);
    const references = options.reference.map((path) => ({ name: genomeTitle(resolve(path)), ...findGenome(path) }));
    for (const remark of references.flatMap(({ remarks = [] }) => remarks)) note(remark);
    const identities = options.reference.map(identityOf);
    const repeated = options.reference.find((_, index) => identities.indexOf(identities[index]) < index);
    if (repeated) throw new UsageError(`the reference ${repeated} is named twice`);
    for (const { files } of samples) checkInputs(files);
    checkFolder('--temp', temp);

    const { mapSamples, planMapping } = await import('../map-samples.js');
    const plan = await planMapping(samples, references);
    const inputs = [...[...samples, ...references].flatMap(({ files }) => files), settingsFile];
    checkOutputs([...plan.fileNames.map((name) => join(output, name)), logfile], inputs);
    await writeInto(output, plan.fileNames, inputs, (paths) =>
      writeNamedFiles([logfile], async ([logFile]) => {
        const pathOf = (name: string): string => paths[plan.fileNames.indexOf(name)];
        const { threads, memory } = limitsOn(thisMachine(), { threads: options.jobs });
        const statistics = await mapSamples(plan, {
          pathOf,
          aligner,
          limits,
          interleaved: options.interleaved,
          temp,
          threads,
          memory,
          note,
        });
        const log = [settingsLog('MAPPING SETTINGS:', options), ...statistics].join('\n');
        if (logFile !== undefined) writeFileSync(logFile, log);
        if (options.logconsole) say(log);
      }),
    );
  },
});

function samplesOf(inputs: readonly string[]): { name: string; files: string[] }[] {
  const samples = new Map<string, { files: string[]; isNamed: boolean }>();
  for (const input of inputs) {
    const equals = existsSync(input) ? -1 : input.indexOf('=');
    const [path, isNamed] = [filePath.parse(input.slice(equals + 1).trim(), note), equals > 0];
    const name = isNamed ? input.slice(0, equals).trim() : stemOf(path);
    const sample = samples.get(name) ?? { files: [], isNamed };
    if (sample.files.push(path) > 1 && !(isNamed && sample.isNamed))
      throw new UsageError(
        `${sample.files[0]} and ${path} would both be the sample ${name}; write SAMPLE= before each, with one name to pool them`,
      );
    samples.set(name, sample);
  }
  return Array.from(samples, ([name, { files }]) => ({ name, files }));
}

function stemOf(path: string): string {
  const name = withoutCompressionSuffix(basename(path));
  return name.replace(/(_preprocessed|_pooled)?\.(fa|fasta|fq|fastq|txt)$/i, '') || name;
}
