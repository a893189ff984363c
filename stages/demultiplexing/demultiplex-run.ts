// A whole run folder to FASTQ, outside a build. All threads work on one tile at a time, so memory does not grow with them.
import { join } from 'node:path';
import type { TileFiles } from '../../formats/instrument/bcl/tile-files.js';
import type { Effort } from '../../formats/io/deflate/deflate.js';
import { InputError } from '../../formats/io/input-error.js';
import { Team } from '../../formats/io/team/team.js';
import { checkLane, countSample, doubtsAbout, sampleIndexes } from './check-lane.js';
import { CountSum, type SplitCounts } from './counts.js';
import { FastqFiles, fastqFolder, fastqName } from './fastq-files.js';
import { TileLoader, type LoadingOptions } from './load-tile.js';
import type { LanePlan, LaneRequest } from './model.js';
import { usedCycles } from './plan-lane.js';
import { printStretches, stretchFor } from './print-fastq.js';
import { partsOf } from './splitter.js';
import { judgeLane, type LaneOutcome } from './statistics.js';

export interface RunRequest extends LoadingOptions {
  readonly lanes: readonly { readonly request: LaneRequest; readonly tiles: readonly TileFiles[] }[];
  /** An empty folder, in which the files are left. */
  readonly scratch: string;
  readonly mergesLanes: boolean;
  readonly effort: Effort;
  readonly threads: number;
}

export interface RunListener {
  /** One that starts with `warning: ` may need action. */
  notice(lane: number, message: string): void;
  /** Called for every tile, with the fault for which it was left out, if it was. */
  tileEnded(tile: TileFiles, fault: InputError | undefined): void;
}

export function demultiplexRun(
  run: RunRequest,
  listener: RunListener,
): Promise<{ files: [name: string, path: string][]; outcomes: LaneOutcome[] }> {
  return Team.of(run.threads, async (team) => {
    const { reads } = run.lanes[0].request.info;
    const excused = new Set<string>();
    let lane = 0;
    const loader = new TileLoader(team, reads, run, (error, consequence) => {
      if (!excused.has(error.file)) listener.notice(lane, `warning: ${error.message}; ${consequence}`);
      excused.add(error.file);
    });
    // Every lane is checked first, so that a mistake in the last does not show only after hours.
    const plans: LanePlan[] = [];
    for (const { request, tiles } of run.lanes) {
      lane = request.lane;
      const sample = await sampleIndexes(request, tiles, loader);
      const plan = checkLane(request, sample);
      const doubts = sample && tiles.length > 1 ? doubtsAbout(request, plan, countSample(plan, sample)) : [];
      for (const notice of [...plan.notices, ...doubts.map((doubt) => `warning: in a first tile, ${doubt}`)])
        listener.notice(lane, notice);
      plans.push(plan);
    }

    const files = new FastqFiles(run.scratch);
    const outcomes: LaneOutcome[] = [];
    for (const [place, { request, tiles }] of run.lanes.entries()) {
      lane = request.lane;
      const counts = await writeLane(plans[place], tiles, { run, team, loader, files, listener });
      outcomes.push(judgeLane(request, plans[place], counts));
    }
    return { files: files.finish(), outcomes };
  });
}

async function writeLane(
  plan: LanePlan,
  tiles: readonly TileFiles[],
  {
    run,
    team,
    loader,
    files,
    listener,
  }: { run: RunRequest; team: Team; loader: TileLoader; files: FastqFiles; listener: RunListener },
): Promise<SplitCounts> {
  const names = partsOf(plan).map((parts, place) => {
    const library = plan.libraries[place];
    return parts.map((part) =>
      join(fastqFolder(library), fastqName(library, run.mergesLanes ? undefined : plan.lane, part)),
    );
  });
  const cycles = usedCycles(plan);
  const stretch = stretchFor(plan.libraries.length);
  const shared = { plan: JSON.stringify(plan), stretch, effort: run.effort };
  const sum = new CountSum();
  for (const tileFiles of tiles) {
    const tile = await loader.load(tileFiles, cycles).catch((error: unknown) => {
      if (error instanceof InputError) return error;
      throw error;
    });
    if (!(tile instanceof InputError)) {
      sum.add({ total: tile.total, passing: tile.passing });
      const job = { ...shared, tileNumber: tileFiles.number, tile };
      const module = new URL('./print-fastq.js', import.meta.url).href;
      await team.inOrder(
        { module, work: printStretches, job, pieces: Math.ceil(tile.count / stretch) },
        ({ bytes, runs, counts }) => {
          for (let at = 0; at < runs.length; at += 3)
            files.append(names[runs[at]][runs[at + 1]], bytes.subarray(runs[at - 1] ?? 0, runs[at + 2]));
          sum.add(counts);
        },
      );
    }
    listener.tileEnded(tileFiles, tile instanceof InputError ? tile : undefined);
  }
  return sum.counts;
}
