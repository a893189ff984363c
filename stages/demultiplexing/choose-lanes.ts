// Which lanes and tiles of a run its sheet asks for.
import type { RunFolder } from '../../formats/instrument/bcl/run-folder.js';
import type { TileFiles } from '../../formats/instrument/bcl/tile-files.js';
import type { SampleSheet } from '../../formats/instrument/sample-sheet/sheet.js';
import type { LaneRequest } from './model.js';
import { rowsOfSheet } from './plan-lane.js';

const MOST_NAMED = 6;

export interface ChosenLanes extends Pick<RunFolder, 'faults'> {
  readonly lanes: readonly { readonly request: LaneRequest; readonly tiles: readonly TileFiles[] }[];
  readonly warnings: readonly string[];
}

export function someOf(names: readonly string[]): string {
  return (
    names.slice(0, MOST_NAMED).join(', ') + (names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '')
  );
}

/** A sheet with a Lane column leaves out the lanes that it does not name. The requests have no options yet. */
export function chooseLanes(
  run: RunFolder,
  sheet: SampleSheet | undefined,
  isChosen: (lane: number, tile: number) => boolean = () => true,
): ChosenLanes {
  const rows = rowsOfSheet(sheet);
  const settings = sheet?.settings ?? {};
  const isListed = (lane: number): boolean => !sheet || rows.some((row) => (row.lane ?? lane) === lane);
  const isWanted = (lane: number, tile: number): boolean =>
    isListed(lane) &&
    isChosen(lane, tile) &&
    !settings.excludedTiles?.some(
      (range) => (range.lane || lane) === lane && tile >= range.first && tile <= range.last,
    );
  const present = new Set([...run.tiles, ...run.faults].map(({ lane }) => lane));
  const shared = {
    info: run.info,
    sheet: sheet?.path ?? run.top,
    isVersion2: sheet?.dialect === 'v2',
    rows,
    settings,
    options: {},
  };
  const lanes = [...present]
    .map((lane) => ({
      request: { ...shared, lane },
      tiles: run.tiles.filter((tile) => tile.lane === lane && isWanted(lane, tile.number)),
    }))
    .filter(({ tiles }) => tiles.length > 0);

  const warnings: string[] = [];
  const absentLanes = [
    ...new Set(rows.flatMap(({ lane }) => (lane === undefined || present.has(lane) ? [] : [lane]))),
  ].sort();
  if (absentLanes.length > 0)
    warnings.push(`the sheet has rows for lane ${absentLanes.join(', ')}, of which the run has no files`);
  const unlisted = [...present].filter((lane) => !isListed(lane));
  if (unlisted.length > 0) warnings.push(`the sheet has no row for lane ${unlisted.join(', ')}, which is left out`);
  const absent = run.absentTiles.filter((name) => {
    const [lane, tile] = name.split('_').map(Number);
    return isWanted(lane, tile) && !run.faults.some((fault) => fault.lane === lane);
  });
  if (absent.length > 0)
    warnings.push(`RunInfo.xml lists tiles of which there is no file: ${someOf(absent.map((name) => `s_${name}`))}`);
  return { lanes, warnings, faults: run.faults.filter(({ lane }) => isListed(lane)) };
}
