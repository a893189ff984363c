import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { defineCommand } from '../arguments/command.js';
import { last } from '../arguments/option-values.js';
import { counted, say, shownPath, warn } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

const SMALL_RNA_REMARK =
  'the reads hold miRNAs; for a config that counts them, run gerald init with --mirbase FOLDER --species CODE';

export const init = defineCommand({
  name: 'init',
  summary: 'Look at a run folder or a folder of read files, and write a commented config for it',
  usage: 'RUN_FOLDER [--genome FASTA] [--mirbase FOLDER --species CODE] [-o FILE]',
  options: {
    genome: { type: 'string', requiresArg: true, coerce: last<string>, describe: 'A reference to align to' },
    mirbase: {
      type: 'string',
      requiresArg: true,
      coerce: last<string>,
      describe: "For small RNA: a folder with miRBase's hairpin.fa and mature.fa",
    },
    species: {
      type: 'string',
      requiresArg: true,
      coerce: last<string>,
      describe: "With --mirbase: the species' code, as in hsa, or its Latin name. Commas separate several",
    },
    output: {
      alias: 'o',
      type: 'string',
      default: 'config.txt',
      coerce: last<string>,
      describe: 'The config to write. It must not exist',
    },
  },
  examples: [
    ['gerald init /data/080415_MACH1_0007 --genome yeast.fa', 'Then: gerald run config.txt'],
    ['gerald init fastq --mirbase mirbase --species hsa', 'Counts human miRNAs, whatever the kit'],
  ],

  async handler([folder, ...others], { genome, output, mirbase, species }) {
    if (folder === undefined || others.length > 0) throw new UsageError('name one run folder');
    if (existsSync(output)) throw new UsageError(`${output} exists; name another file with -o`);
    if (genome !== undefined && !existsSync(genome)) throw new UsageError(`--genome: there is no ${genome}`);
    if ((mirbase === undefined) !== (species === undefined))
      throw new UsageError('--mirbase and --species go together, as in --mirbase mirbase/ --species hsa');
    const { findMirbase, holdsMirnas } = await import('../../rules/plan/inspect-mirnas.js');
    const mirnas =
      mirbase && species ? await findMirbase(resolve(mirbase), species.trim().split(/\s*,\s*/)) : undefined;
    const { inspectRun } = await import('../../rules/plan/inspect.js');
    const { starterConfig } = await import('../../configs/language/starter.js');
    const run = await inspectRun(resolve(folder), genome && resolve(genome));
    const base = dirname(resolve(output));
    const written = (path: string): string =>
      relative(base, path).startsWith('..') ? resolve(path) : relative(base, path) || '.';
    const samples = (run.samples ?? []).map(({ rows, ...sample }) => ({
      ...sample,
      rows: rows.map((files) => files.map(written)),
    }));
    const sheet = samples.length > 1 ? unusedName(base, 'samples', '.csv') : undefined;
    const firstFile = run.samples?.[0].rows[0][0];
    const looksLikeSmallRna = !mirnas && firstFile !== undefined && (await holdsMirnas(firstFile));
    const remarks = [...(run.remarks ?? []), ...(looksLikeSmallRna ? [SMALL_RNA_REMARK] : [])];
    const text = starterConfig({
      level: run.level,
      folder: run.folder && written(run.folder),
      alternatives: run.alternatives.map(written),
      lanes: run.lanes,
      samples,
      sheet: run.sheet ? written(run.sheet) : sheet,
      isRunFolder: run.isRunFolder,
      pooled: run.pooled,
      remarks,
      outFolder: unusedName(base, 'results'),
      genome: genome && written(genome),
      mirbase: mirnas && { ...mirnas, hairpins: written(mirnas.hairpins), mature: written(mirnas.mature) },
    });
    writeFileSync(output, text, { flag: 'wx' });
    if (sheet) {
      const { sampleTableText } = await import('../../formats/instrument/sample-sheet/sheet.js');
      writeFileSync(join(base, sheet), sampleTableText(samples), { flag: 'wx' });
    }
    for (const remark of remarks) warn(`gerald: notice: ${remark}`);
    const files = sheet ? `${output} and ${shownPath(join(base, sheet))}` : output;
    const amount = [counted((run.pooled ?? samples).length, 'sample'), counted(run.lanes.length, 'lane')]
      .filter((text) => !text.startsWith('0'))
      .join(' on ');
    say(`Wrote ${files}, for ${amount} of ${run.level}. Build it with: gerald run ${output}`);
  },
});

function unusedName(folder: string, stem: string, ending = ''): string {
  let name = stem + ending;
  for (let count = 2; existsSync(join(folder, name)); count++) name = `${stem}-${count}${ending}`;
  return name;
}
