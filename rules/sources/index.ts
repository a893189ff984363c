// The kinds of input, and how each lane's is chosen among them.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { ValueError, type Diagnostic } from '../../configs/language/diagnostics.js';
import { LANES } from '../../configs/language/settings.js';
import { describeError } from '../../engine/errors.js';
import type { Located } from '../folder/request.js';
import type { LaneInput, Planning, SignalPlan } from '../model.js';
import { RELATIVE_PATHS } from '../plan/checks.js';
import { calledLanes } from '../plan/signal.js';
import { bcl, pooledRun } from './bcl.js';
import { images } from './images.js';
import { intensities } from './intensities.js';
import { passedOverReads } from './passed-over.js';
import { qseq } from './qseq.js';
import { laneFiles, namedReads } from './read-files.js';
import { seq } from './seq.js';
import { InputFolder, type Source } from './source.js';
import { isTileFile } from './tile-files.js';

/** From the most processed to the least, but for the two uses of a run folder. A lane is read from the first that has it. */
export const SOURCES: readonly Source[] = [pooledRun, qseq, seq, laneFiles, intensities, images, bcl];

const MOST_NAMED_GAPS = 6;

export interface Inputs {
  readonly lanes: Map<number, LaneInput>;
  /** How the calls in `lanes` are made, if they are not there yet. */
  readonly signal?: SignalPlan;
  /** The first source that found something in the folder. */
  readonly source?: Source;
}

/** The input of each lane that has any: its READS, else its files in EXPT_DIR, which `folder` is. */
export async function findInputs(folder: Located | undefined, planning: Planning): Promise<Inputs> {
  const { config } = planning;
  const hasReads = LANES.some((lane) => config.lane(lane).get('READS')) || config.brokenKeys.has('READS');
  // A sheet that could not be read has had its error.
  const hasTable = config.chip.origin('SAMPLE_SHEET') && (planning.sheet?.dialect ?? 'table') === 'table';
  const inputs = await findInFolder(folder, planning, !hasReads && !hasTable);
  for (const lane of LANES) {
    if (!config.lane(lane).get('READS') && !config.lane(lane).get('READS2')) continue;
    const input = await namedReads(lane, planning);
    if (input) inputs.lanes.set(lane, input);
    else inputs.lanes.delete(lane);
  }
  for (const input of config.chip.get('TILES') ? [] : inputs.lanes.values()) reportGaps(input, planning);
  return inputs;
}

async function findInFolder(located: Located | undefined, planning: Planning, isNeeded: boolean): Promise<Inputs> {
  const { chip, brokenKeys } = planning.config;
  const origin = chip.origin('EXPT_DIR');
  const nothing = (problem?: Omit<Diagnostic, 'severity'>): Inputs => {
    if (problem) planning.reportAbsent(problem);
    return { lanes: new Map() };
  };
  if (!located && !chip.get('IMAGES')) {
    const fix =
      'set EXPT_DIR to a folder of images, intensities, base calls or lane files, or name read files in READS';
    return nothing(isNeeded && !brokenKeys.has('EXPT_DIR') ? { message: 'there is no input', fix } : undefined);
  }
  if (located && !statSync(located.absolute, { throwIfNoEntry: false })?.isDirectory()) {
    const fix = existsSync(located.absolute)
      ? 'name the folder that holds it, or put the file in READS'
      : RELATIVE_PATHS;
    return nothing({ origin, message: `EXPT_DIR: ${located.absolute} is not a folder`, fix });
  }

  const folder = located && new InputFolder(located, planning);
  if (planning.upstream?.calling) {
    const lanes = calledLanes(planning.upstream, `${folder!.path}/`);
    return { lanes: new Map(lanes.map((input) => [input.lane, input])), source: qseq };
  }
  try {
    const inputs = await askSources(folder, planning);
    // Files that the config names elsewhere may lie here, and a run folder holds the FASTQ files that were made of it.
    const mayHoldReads = folder && isNeeded && inputs.source !== bcl && inputs.source !== pooledRun;
    const unread = mayHoldReads && !planning.arrivals && passedOverReads(folder.names, SOURCES);
    if (unread)
      planning.report({
        severity: 'notice',
        message: `EXPT_DIR: ${unread}`,
        fix: 'name them in READS, or let gerald init write a config',
      });
    if (inputs.lanes.size > 0 || inputs.signal) return inputs;
  } catch (error) {
    if (!(error instanceof ValueError))
      return nothing({ origin, message: `EXPT_DIR: ${describeError(error)}`, fix: 'check that it can be read' });
    const { message, fix } = error;
    planning.report({ severity: 'error', origin: chip.origin(message.split(' ')[0]), message, fix });
    return nothing();
  }
  if (!isNeeded) return nothing();

  const below = located ? callFoldersBelow(located.absolute) : [];
  const names =
    'expected names are like C1.1/s_1_1_a.tif, s_1_0001_int.txt, s_1_0001_seq.txt, s_1_1_0001_qseq.txt, s_1_sequence.txt or L001/C1.1/s_1_1101.bcl';
  const message = `${located ? `EXPT_DIR: ${located.absolute}` : 'IMAGES'} holds nothing to start from`;
  return nothing({ origin, message, fix: below.length > 0 ? `base calls are in ${below.join(' and ')}` : names });
}

async function askSources(folder: InputFolder | undefined, planning: Planning): Promise<Inputs> {
  const { chip } = planning.config;
  const isAllowed = ({ level }: Source): boolean =>
    chip.get('IMAGES') && !planning.upstream ? level === 'images' : level !== 'reads' || chip.get('STAGE') === 'all';
  const lanes = new Map<number, LaneInput>();
  let signal: SignalPlan | undefined;
  let first: Source | undefined;
  for (const source of SOURCES.filter(isAllowed)) {
    if (first && source.level !== first.level) break;
    const found = await source.find(folder, planning, lanes);
    if (!found) continue;
    first ??= source;
    signal ??= found.signal;
    for (const input of found.lanes) if (!lanes.has(input.lane)) lanes.set(input.lane, input);
  }
  return { lanes, signal, source: first };
}

/** Folders a little way down that hold base calls, to suggest when EXPT_DIR itself has none. */
function callFoldersBelow(folder: string, depth = 3): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    if (entries.some(({ name }) => /_q?seq\.txt/.test(name) && isTileFile(name))) return [folder];
    const below = entries.filter(
      (entry) => depth > 0 && entry.isDirectory() && !/^(\.|Images$|L00\d$)/.test(entry.name),
    );
    return below.slice(0, 50).flatMap(({ name }) => callFoldersBelow(join(folder, name), depth - 1));
  } catch {
    return [];
  }
}

/** A tile that has no file at all fails no job, so only its neighbours' numbers can show that it was lost. */
function reportGaps({ lane, tiles, instrument }: LaneInput, { report }: Planning): void {
  // Such a run lists its own tiles.
  if (instrument && instrument.groups[0][0].kind !== 'qseq') return;
  const gaps = tiles.slice(1).flatMap(({ number }, index) => {
    const first = tiles[index].number + 1;
    // Four digits are surface, swath and tile, so 1108 is followed by 1201.
    const isNewSwath = number >= 1000 && Math.floor(number / 100) !== Math.floor(tiles[index].number / 100);
    return first === number || isNewSwath ? [] : [first === number - 1 ? `${first}` : `${first} to ${number - 1}`];
  });
  if (gaps.length === 0) return;
  const named = `${gaps.slice(0, MOST_NAMED_GAPS).join(', ')}${gaps.length > MOST_NAMED_GAPS ? ' and others' : ''}`;
  report({ severity: 'notice', message: `lane ${lane} goes without tile ${named}: no files found` });
}
