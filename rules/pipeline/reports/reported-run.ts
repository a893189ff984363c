// What the report rules share. The counts in Stats/ are not intermediate, so that the pages can be redrawn after a clean-up.
import { basename } from 'node:path';
import { LANES } from '../../../configs/language/settings.js';
import type { LaneDescription, RunDescription } from '../../../stages/reports/run.js';
import { coverageFile, tagCountFile } from '../../alignment-results.js';
import { ANALYSES } from '../../analyses.js';
import { analysed, resultPath, type Lane, type LanePlan, type Tile } from '../../lane.js';
import { preprocessedFiles, samplesOf, type Mapping } from '../../miro/samples.js';
import type { RuleContext } from '../../rule.js';
import { runNameIn } from '../../run-facts.js';

export type ReportedLane = Lane & { readonly plan: LanePlan };

export function reportedLanes({ lanes, parameters }: RuleContext): ReportedLane[] {
  return parameters.get('REPORTS') ? analysed(lanes) : [];
}

export function isAligned(lane: Lane): boolean {
  return ANALYSES[lane.analysis]?.alignment !== undefined;
}

export function countsFile(tile: Tile, kind: 'calls' | 'matches'): string {
  return `Stats/${tile.file(`${kind}.json`)}`;
}

export function placementFile(lane: Lane, isPreview: boolean): string | undefined {
  const source = coverageFile(lane) ?? tagCountFile(lane);
  return source && resultPath(`Stats/s_${lane.number}_placement.json`, isPreview);
}

/** The inputs and the description that `loadRun` takes. Undefined if there is nothing to report on. */
export function reportedRun(context: RuleContext): { inputs: string[]; run: RunDescription } | undefined {
  const lanes = reportedLanes(context);
  if (lanes.length === 0) return undefined;
  const { runName, runFolder } = lanes[0].plan;
  const folders = `${context.parameters.get('EXPT_DIR') ?? ''}/${runFolder ?? ''}`.split(/[/\\]/);
  const samples = samplesOf(context);
  const mappingsOf = (lane: Lane): readonly Mapping[] =>
    samples.find((sample) => sample.lanes.some((own) => own === lane))?.mappings ?? [];
  const inputs = lanes.flatMap((lane) => [
    ...phasingOf(lane).flatMap(({ phasingFile }) => phasingFile ?? []),
    ...lane.goodTiles.flatMap((tile) => [
      countsFile(tile, 'calls'),
      ...(isAligned(lane) ? [countsFile(tile, 'matches')] : []),
    ]),
    ...[placementFile(lane, context.isPreview) ?? []].flat(),
    ...(mappingsOf(lane).length > 0 ? [preprocessedFiles(lane).counts] : []),
    ...mappingsOf(lane).map(({ counts }) => counts),
  ]);
  const badTiles = LANES.flatMap((number) => {
    const { parameters } = lanes.find((lane) => lane.number === number) ?? context;
    return parameters.get('BAD_TILES')?.filter((name) => name.startsWith(`s_${number}_`)) ?? [];
  });
  const run = {
    runName: runName === 'unknown' ? null : runName,
    runFolder: folders.findLast((part) => runNameIn(part)) ?? null,
    isPreview: context.isPreview,
    badTiles,
    lanes: lanes.map((lane) => describeLane(lane, mappingsOf(lane))),
  };
  return { inputs, run };
}

function phasingOf({ input, plan }: ReportedLane): NonNullable<Lane['input']['phasing']> {
  return plan.reads.selections.flatMap(({ file }) => input.phasing?.[file] ?? []);
}

function describeLane(lane: ReportedLane, mappings: readonly Mapping[]): LaneDescription {
  const { number, analysis, parameters, plan } = lane;
  const good = new Set(lane.goodTiles);
  const { cycles } = plan.reads;
  return {
    number,
    analysis,
    sample: parameters.get('SAMPLE') ?? null,
    reference: referenceOf(lane, mappings),
    filter: plan.filter.expression ?? null,
    chastityThreshold: plan.filter.variables.includes('FAILED_CHASTITY') ? parameters.get('CHASTITY_THRESHOLD') : null,
    reads: lane.reads.length,
    sequencedLengths: cycles.every((length) => length !== undefined) ? cycles : null,
    isFromReadFiles: lane.input.kind === 'files',
    isAligned: isAligned(lane),
    hasPlacementFile: placementFile(lane, false) !== undefined,
    mappings: mappings.length,
    tiles: [...good].map((tile) => tile.number),
    excludedTiles: lane.tiles.filter((tile) => !good.has(tile)).map((tile) => tile.number),
    hasOwnBadTiles: /^\s*\d+\s*:/.test(parameters.origin('BAD_TILES')?.text ?? ''),
    phasing: phasingOf(lane).map(({ phasingFile, phasing, prephasing }) => ({
      hasFile: phasingFile !== undefined,
      phasing: phasing ?? null,
      prephasing: prephasing ?? null,
    })),
  };
}

function referenceOf(lane: Lane, mappings: readonly Mapping[]): string | null {
  if (mappings.length > 0) return mappings.map(({ reference }) => reference.name).join(', ');
  return isAligned(lane)
    ? basename(lane.parameters.get(placementFile(lane, false) ? 'GENOME_FILE' : 'ELAND_GENOME') ?? '')
    : null;
}
