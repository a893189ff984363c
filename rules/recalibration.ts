// Where each read's quality table comes from, and the files of recalibration.
import type { Parameters } from '../configs/language/parameters.js';
import { parseUseBases, selectCycles } from '../configs/values/use-bases.js';
import { MOST_READ_BASES } from '../formats/reads/read.js';
import { tileFile } from './aligned-lanes.js';
import { ANALYSES, type Analysis } from './analyses.js';
import type { LaneInput } from './discovery.js';
import type { Lane, Tile } from './lane.js';
import { namedFile, type Planning } from './planning.js';
import type { JobSpec, PlannedRule, RuleContext } from './rule.js';
import { spreadSample } from './sample-tiles.js';

const SAMPLED_TILES = 3;

export interface Recalibration {
  readonly table: string;
  /** The lane whose alignments make the table. Undefined if the user gave one. */
  readonly lane: number | undefined;
}

/** For each read; undefined where it keeps its raw qualities. */
export function planRecalibration(
  lane: number,
  inputs: ReadonlyMap<number, LaneInput>,
  planning: Planning,
): (Recalibration | undefined)[] {
  const { config } = planning.request;
  const parameters = config.lane(lane);
  const analysisOf = (number: number): Analysis | undefined => ANALYSES[config.lane(number).get('ANALYSIS')];
  const analysis = analysisOf(lane)!;
  // Tags leave too many chances of a wrong match. Read files given to ELAND are mostly a finished s_L_sequence.txt.
  const isAutomatic =
    analysis.alignment === 'phage' ? !analysis.hasTags : canMakeTable(analysis) && inputs.get(lane)!.kind !== 'files';
  return ([1, 2] as const).slice(0, analysis.reads).map((read) => {
    const [pathKey, sourceKey] = [
      keyOfRead('QTABLE_PATH', read, parameters),
      keyOfRead('QCAL_SOURCE', read, parameters),
    ];
    const written = parameters.get(pathKey);
    if (written !== undefined) return { table: namedFile(written, pathKey, parameters, planning), lane: undefined };
    const source = parameters.get(sourceKey) ?? (isAutomatic ? 'auto' : 'none');
    if (source === 'none') return undefined;
    const number = source === 'auto' ? lane : source;
    const [control, origin] = [analysisOf(number), parameters.origin(sourceKey)];
    if (inputs.has(number) && control && canMakeTable(control) && read <= control.reads)
      return { table: qualityTableFile(number, control.reads, read), lane: number };
    if (source === 'auto') {
      const message = 'lanes that neither phageAlign nor ELAND aligns keep their raw qualities';
      planning.report({ severity: 'notice', origin, message, fix: 'a control lane can recalibrate them, as in auto4' });
    } else if (inputs.has(number) && control && canMakeTable(control)) {
      planning.report({
        severity: 'notice',
        origin,
        message: `lane ${number} has one read, so second reads keep their raw qualities`,
      });
    } else if (!config.brokenKeys.has('ANALYSIS')) {
      const message = `the control lane, ${number}, ${inputs.has(number) ? 'is aligned by neither phageAlign nor ELAND' : 'has no input'}`;
      planning.report({
        severity: 'error',
        origin,
        message,
        fix: 'name a lane with ANALYSIS default or an ELAND mode',
      });
    }
    return undefined;
  });
}

function keyOfRead<Key extends 'QTABLE_PATH' | 'QCAL_SOURCE'>(
  key: Key,
  read: 1 | 2,
  parameters: Parameters,
): Key | `${Key}${1 | 2}` {
  return parameters.origin(`${key}${read}`) ? `${key}${read}` : key;
}

function canMakeTable({ alignment }: Analysis): boolean {
  return alignment !== undefined && alignment !== 'gem';
}

/** A preview has the same one, so it is never under `preview/`. */
export function qualityTableFile(lane: number, reads: number, read: number): string {
  return `s_${lane}${reads > 1 ? `_${read}` : ''}_qtable.txt`;
}

/** The tables that lanes are to make, for themselves or for others. */
export function wantedTables(lanes: readonly Lane[]): Set<string> {
  const sources = lanes.flatMap(({ plan }) => plan?.recalibration ?? []);
  return new Set(sources.flatMap((source) => (source?.lane === undefined ? [] : source.table)));
}

/** The tiles whose errors are counted by quality. BAD_TILES changes them only if it names them all. */
export function sampledTiles(lane: Lane): Tile[] {
  const [usual, good] = [spreadSample(lane.allTiles, SAMPLED_TILES), lane.withoutBad(lane.allTiles)];
  return lane.withoutBad(usual).length > 0 || good.length === 0 ? usual : spreadSample(good, SAMPLED_TILES);
}

/** A tile's `_qcal.txt`; undefined if the read keeps its raw qualities. */
export function calibratedQualityFile(lane: Lane, tile: Tile, read: number): string | undefined {
  return lane.plan?.recalibration[read - 1] && tileFile(lane, tile, 'qcal.txt', read);
}

/** The cycle of each used base, from 0. */
export function cyclesOfMask(mask: string): number[] {
  return selectCycles(parseUseBases(mask)[0], MOST_READ_BASES);
}

/** A rule's jobs. A preview that leaves out a control lane still gets those that lead to the lane's table. */
export function jobsWithControlLanes(
  rule: PlannedRule,
  context: RuleContext,
  allLanes: readonly Lane[],
): readonly JobSpec[] {
  const own = rule.jobs(context);
  const sources = new Set(context.lanes.flatMap(({ plan }) => plan?.recalibration.map((source) => source?.lane) ?? []));
  for (const { number } of context.lanes) sources.delete(number);
  const controls = allLanes.filter(({ number }) => sources.has(number));
  if (controls.length === 0) return own;
  const made = new Set(own.map(({ outputs }) => outputs[0]));
  const all = rule.jobs({ ...context, lanes: [...context.lanes, ...controls] });
  const leadsToTable = (job: JobSpec): unknown => job.intermediate ?? job.tile ?? rule.name === 'qtable';
  return [...own, ...all.filter((job) => leadsToTable(job) && !made.has(job.outputs[0]))];
}
