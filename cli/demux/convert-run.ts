// What `gerald demux` does: finds the run and its sheet, has the FASTQ files made, and says how it went.
import { existsSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { WARNING_PREFIX } from '../../engine/job.js';
import { makeFolder, openUmaskFor } from '../../engine/system/group-access.js';
import { usableThreads } from '../../engine/system/machine.js';
import { readRunFolder, type RunFolder } from '../../formats/instrument/bcl/run-folder.js';
import { readSampleSheet, type SampleSheet } from '../../formats/instrument/sample-sheet/sheet.js';
import { InputError } from '../../formats/io/input-error.js';
import { inScratchFolder } from '../../formats/io/scratch-folder.js';
import { demultiplexRun, type RunListener, type RunRequest } from '../../stages/demultiplexing/demultiplex-run.js';
import { chooseLanes, someOf } from '../../stages/demultiplexing/choose-lanes.js';
import { statsJson } from '../../stages/demultiplexing/statistics.js';
import type { DemuxFlags } from '../arguments/demux-options.js';
import { UsageError } from '../arguments/usage-error.js';
import { installOutput, note } from '../outputs.js';
import { counted, say, shownPath, warn } from '../terminal/terminal.js';
import { laneSummary } from './summary.js';

/** Each thread holds a few descriptors, and one thread writes what all the others make. */
const MOST_THREADS = 32;
const FASTQ_NAME = /_S\d+(_L00\d)?_[RI]\d_001\.fastq\.gz$/;

export async function convertRun(path: string, flags: DemuxFlags): Promise<void> {
  const run = await readRunFolder(path, flags['input-dir']);
  const sheet = await findSheet(run, flags['sample-sheet']);
  const { lanes, faults } = chooseWork(run, sheet, flags);
  const output = flags['output-dir'] ?? run.baseCalls;
  if (output === '' || statSync(output, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new UsageError(`--output-dir takes a folder, and "${output}" is none`);
  makeFolder(resolve(output));
  const progress = new Progress(lanes);
  for (const { lane, error } of faults) progress.leaveOut(error, `lane ${lane}`);

  const restoreUmask = openUmaskFor(output);
  await inScratchFolder(output, async (scratch) => {
    const request: RunRequest = {
      lanes,
      scratch,
      mergesLanes: flags['no-lane-splitting'] ?? sheet?.settings.mergesLanes ?? false,
      effort: (flags['fastq-compression-level'] ?? 4) > 4 ? 'thorough' : 'quick',
      threads: Math.min(MOST_THREADS, usableThreads(flags.jobs ?? (flags['processing-threads'] || undefined))),
      keepsFailed: flags['with-failed-reads'],
      ignoresCalls: flags['ignore-missing-bcls'],
      ignoresFilter: flags['ignore-missing-filter'],
      ignoresPositions: flags['ignore-missing-positions'],
    };
    const { files, outcomes } = await demultiplexRun(request, progress);
    for (const [name, written] of files) await install(written, join(output, name));
    const stats = flags['stats-dir'] ?? join(output, 'Stats');
    await installText(join(stats, 'Stats.json'), statsJson(outcomes));
    await installText(
      join(stats, 'Summary.txt'),
      `${outcomes.map((outcome) => laneSummary(outcome, 'whole')).join('\n\n')}\n`,
    );
    for (const outcome of outcomes) {
      say(`${laneSummary(outcome, 'short')}\n`);
      for (const warning of outcome.warnings) note(`${WARNING_PREFIX}lane ${outcome.plan.lane}: ${warning}`);
    }
    warnOfOlderFiles(
      output,
      files.map(([name]) => name),
    );
    say(
      `${counted(files.length, 'FASTQ file')} in ${shownPath(output)}; every sample's count is in ${shownPath(join(stats, 'Summary.txt'))}`,
    );
  }).finally(restoreUmask);
  if (progress.leftOut.length === 0) return;
  const remedy = 'mend the files named above, or see the --ignore-missing options';
  warn(`gerald: the FASTQ files are incomplete: they lack ${someOf(progress.leftOut)}; ${remedy}`);
  process.exitCode = 1;
}

async function findSheet({ top, baseCalls }: RunFolder, named: string | undefined): Promise<SampleSheet | undefined> {
  const path = named ?? [top, baseCalls].map((folder) => join(folder, 'SampleSheet.csv')).find(existsSync);
  if (path === undefined)
    return void note(`${WARNING_PREFIX}there is no SampleSheet.csv, so all reads are undetermined`);
  const sheet = await readSampleSheet(path);
  if (sheet.dialect === 'table')
    throw new InputError(path, undefined, 'this sheet lists read files; a run folder needs one with indexes');
  for (const { line, message } of sheet.warnings) note(`${WARNING_PREFIX}${path}:${line}: ${message}`);
  return sheet;
}

function chooseWork(
  run: RunFolder,
  sheet: SampleSheet | undefined,
  flags: DemuxFlags,
): Pick<RunRequest, 'lanes'> & Pick<RunFolder, 'faults'> {
  const isChosen = (lane: number, tile: number | string): boolean =>
    flags.tiles?.some((pattern) =>
      [tile, String(tile).padStart(4, '0')].some((number) => pattern.test(`s_${lane}_${number}`)),
    ) ?? true;
  const chosen = chooseLanes(run, sheet, isChosen);
  for (const warning of chosen.warnings) note(WARNING_PREFIX + warning);
  if (chosen.lanes.length === 0) {
    if (chosen.faults.length > 0) throw chosen.faults[0].error;
    const names = run.tiles.map(({ lane, number }) => `s_${lane}_${number}`);
    throw new UsageError(
      `${flags.tiles ? '--tiles and the sheet leave' : 'the sheet leaves'} none of the run's tiles, which are ${someOf(names)}`,
    );
  }
  if (flags['with-failed-reads'] && run.tiles[0].kind === 'cbcl')
    throw new UsageError(
      '--with-failed-reads cannot be used with CBCL files, from which the instrument leaves the failed clusters out',
    );
  const masks = flags['use-bases-mask'];
  const lanes = chosen.lanes.map(({ request, tiles }) => {
    const text = masks?.get(request.lane) ?? masks?.get(0);
    const options = {
      mask: text === undefined ? undefined : { text, source: '--use-bases-mask' },
      mismatches: flags['barcode-mismatches'],
      stringency: flags['adapter-stringency'],
      leastTrimmedLength: flags['minimum-trimmed-read-length'],
      maskShortReads: flags['mask-short-adapter-reads'],
      writesIndexReads: flags['create-fastq-for-index-reads'],
    };
    return { request: { ...request, options }, tiles };
  });
  return { lanes, faults: chosen.faults };
}

class Progress implements RunListener {
  readonly leftOut: string[] = [];
  readonly #named = new Set<string>();
  readonly #total: number;
  #done = 0;

  constructor(lanes: RunRequest['lanes']) {
    this.#total = lanes.reduce((sum, { tiles }) => sum + tiles.length, 0);
  }

  notice(lane: number, message: string): void {
    this.#show('');
    note(message.replace(/^(warning: )?/, `$1lane ${lane}: `));
  }

  tileEnded({ lane, number }: { lane: number; number: number }, fault: InputError | undefined): void {
    if (fault) this.leaveOut(fault, `s_${lane}_${number}`);
    this.#show(++this.#done < this.#total ? `${this.#done} of ${this.#total} tiles` : '');
  }

  leaveOut(fault: InputError, what: string): void {
    this.#show('');
    if (!this.#named.has(fault.file)) warn(`gerald: ${fault.message}`);
    this.#named.add(fault.file);
    this.leftOut.push(what);
  }

  #show(text: string): void {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${text}`);
  }
}

async function install(from: string, to: string): Promise<void> {
  makeFolder(resolve(dirname(to)));
  await installOutput(from, to);
}

/** Through a scratch folder beside it, since --stats-dir may be on another disk. */
async function installText(path: string, text: string): Promise<void> {
  makeFolder(resolve(dirname(path)));
  await inScratchFolder(dirname(path), (scratch) => {
    writeFileSync(join(scratch, 'text'), text);
    return installOutput(join(scratch, 'text'), path);
  });
}

/** After a sheet was corrected, the files of a renamed sample would pass for results. */
function warnOfOlderFiles(output: string, names: readonly string[]): void {
  const written = new Set(names);
  const folders = [...new Set(['.', ...names.map((name) => dirname(name))])];
  const older = folders
    .flatMap((folder) => readdirSync(join(output, folder)).map((name) => join(folder, name)))
    .filter((name) => FASTQ_NAME.test(name) && !written.has(name));
  if (older.length > 0)
    note(
      `${WARNING_PREFIX}these files in ${shownPath(output)} are not from this conversion, and are left as they are: ${someOf(older)}`,
    );
}
