// Run folders of BCL or CBCL files, and qseq runs that a sheet splits by their index reads.
import { statSync } from 'node:fs';
import { join, relative } from 'node:path';
import { ValueError } from '../../configs/language/diagnostics.js';
import type { RunFolder } from '../../formats/instrument/bcl/run-folder.js';
import type { TileFiles } from '../../formats/instrument/bcl/tile-files.js';
import type { LaneRequest } from '../../stages/demultiplexing/model.js';
import { identifyTile } from '../files.js';
import type { InstrumentLane, LaneInput, Planning, Tile } from '../model.js';
import type { Found, InputFolder, Source } from './source.js';

/** Each sample of a lane with more tiles gets a file for each group of them, so that jobs stay few and worth starting. */
const MOST_SINGLE_TILES = 16;
/** As in a FASTQ file, by which the later steps reckon their threads. */
const BYTES_PER_CALL = 2.5;

/** With a sheet of indexes, the run folder comes before anything else that lies in EXPT_DIR. */
export const pooledRun: Source = {
  title: 'base calls',
  level: 'reads',
  // `gerald watch` looks at such a run by itself.
  claims: () => false,
  find: (folder, planning) => (folder && isPooled(planning) ? findLanes(folder, planning) : undefined),
};

/** Without such a sheet it comes last, and each lane is analysed whole. */
export const bcl: Source = {
  ...pooledRun,
  async find(folder, planning) {
    if (!folder || isPooled(planning)) return undefined;
    const { holdsBcl } = await import('../../formats/instrument/bcl/run-folder.js');
    return holdsBcl(folder.absolute) ? findLanes(folder, planning) : undefined;
  },
};

function isPooled({ sheet }: Planning): boolean {
  return sheet !== undefined && sheet.dialect !== 'table';
}

async function findLanes(folder: InputFolder, planning: Planning): Promise<Found | undefined> {
  const { holdsCalls, readRunFolder } = await import('../../formats/instrument/bcl/run-folder.js');
  const { chooseLanes } = await import('../../stages/demultiplexing/choose-lanes.js');
  if (!holdsCalls(folder.absolute)) return undefined;
  const run = await readRunFolder(folder.absolute).catch((error: Error) => {
    throw error.name === 'InputError'
      ? new ValueError(`EXPT_DIR cannot be read: ${error.message}`, 'mend that file, or copy it again')
      : error;
  });
  const { lanes, warnings, faults } = chooseLanes(run, isPooled(planning) ? planning.sheet : undefined);
  for (const message of warnings) planning.report({ severity: 'warning', message });
  for (const { lane, error } of faults)
    planning.reportAbsent({ message: error.message, fix: `copy it again, or leave lane ${lane} out of the sheet` });
  if (!isPooled(planning) && run.info.reads.some((read) => read.isIndex)) {
    const message = 'the run has index reads, but without a sheet of indexes each lane is analysed whole';
    planning.report({ severity: 'notice', message, fix: 'to split it by sample, set SAMPLE_SHEET' });
  }
  return { lanes: lanes.flatMap(({ request, tiles }) => laneInput(run, request, tiles, folder, planning) ?? []) };
}

function laneInput(
  run: RunFolder,
  request: LaneRequest,
  files: readonly TileFiles[],
  folder: InputFolder,
  planning: Planning,
): LaneInput | undefined {
  const { lane, info } = request;
  const groups = groupTiles(run, files, planning);
  if (groups.length === 0) return undefined;
  const clusters = estimateClusters(groups[0][0], info.reads[0].cycles);
  const bytes = clusters * BYTES_PER_CALL * info.reads.reduce((sum, read) => sum + read.cycles, 0);

  const tileOf = ({ number }: TileFiles, bytes: number): Tile => ({
    ...identifyTile(lane, number),
    input: { number, calls: [], bytes },
  });
  const inJobs = jobPaths(folder);
  const instrument: InstrumentLane = { request, groups: groups.map((group) => group.map(inJobs)), clusters };
  const lengths = info.reads.map((read) => read.cycles);
  const input: LaneInput = {
    lane,
    tiles: groups.flat().map((tile) => tileOf(tile, bytes)),
    format: undefined,
    has: { coordinates: true, runName: true, fixedScale: true, allQhg: false, allSignal: false },
    layout: () => Promise.resolve({ cycles: lengths, knownLengths: lengths }),
    runLog: () => Promise.resolve({ runFolder: info.id || run.top, readLengths: lengths }),
    instrument,
  };
  if (!isPooled(planning)) return input;
  const samples = new Set(request.rows.filter((row) => (row.lane ?? lane) === lane).map((row) => row.library.name))
    .size;
  const tiles = groups.map((group) => ({
    ...tileOf(group[0], (group.length * bytes) / samples),
    covers: group.map(({ number }) => number),
  }));
  return { ...input, forSample: () => ({ ...input, tiles, has: { ...input.has, coordinates: false } }) };
}

/** The groups are those of the whole lane, so that leaving a tile out changes no other group. */
function groupTiles(run: RunFolder, chosen: readonly TileFiles[], planning: Planning): TileFiles[][] {
  const { config, arrivals, report } = planning;
  const { lane } = chosen[0];
  const nameOf = ({ number }: TileFiles): string => identifyTile(lane, number).name;
  const parameters = config.lane(lane);
  const bad = parameters.get('BAD_TILES')?.filter((name) => name.startsWith(`s_${lane}_`)) ?? [];
  const all = run.tiles.filter((tile) => tile.lane === lane);
  const origin = parameters.origin('BAD_TILES');
  for (const name of bad) {
    const message = all.some((tile) => nameOf(tile) === name)
      ? `tile ${name} is not read, so no result has its reads`
      : `BAD_TILES names ${name}, which the input does not have`;
    report({ severity: 'notice', origin, message });
  }
  const wanted = new Set(chosen.filter((tile) => !bad.includes(nameOf(tile))));
  const size = !isPooled(planning) || all.length <= MOST_SINGLE_TILES ? 1 : Math.ceil(Math.sqrt(all.length) / 2);
  const hasArrived = (tile: TileFiles): boolean => !arrivals || tile.calls.every((path) => arrivals.has(path));
  return Array.from({ length: Math.ceil(all.length / size) }, (_, group) =>
    all.slice(group * size, (group + 1) * size).filter((tile) => wanted.has(tile)),
  ).filter((group) => group.length > 0 && group.every(hasArrived));
}

/** A filter file has a byte for each cluster, and a qseq file two for each call. */
function estimateClusters({ share, filter, calls }: TileFiles, firstCycles: number): number {
  const size = share?.count ?? statSync(filter ?? calls[0], { throwIfNoEntry: false })?.size ?? 0;
  return filter ? size : Math.ceil(size / (/\.txt$/.test(calls[0]) ? 2 * firstCycles : firstCycles / 2));
}

/** Tiles that share their list of files go on sharing it. */
function jobPaths(folder: InputFolder): (tile: TileFiles) => TileFiles {
  const inside = `${folder.absolute}/`;
  const jobPath = (path: string): string =>
    path.startsWith(inside)
      ? folder.pathOf(path.slice(inside.length))
      : join(folder.path, relative(folder.absolute, path));
  const lists = new Map<readonly string[], string[]>();
  return ({ calls, filter, positions, ...tile }) => {
    if (!lists.has(calls)) lists.set(calls, calls.map(jobPath));
    return {
      ...tile,
      calls: lists.get(calls)!,
      filter: filter && jobPath(filter),
      positions: positions && jobPath(positions),
    };
  };
}
