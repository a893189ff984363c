// Watches a run of BCL or CBCL files. No read is whole before the last cycle, so there is no preview. What can be shown
// days earlier is how the clusters are shared among the samples.
import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  findBaseCalls,
  holdsBcl,
  holdsCalls,
  readRunFolder,
  topOf,
  type RunFolder,
} from '../../formats/instrument/bcl/run-folder.js';
import { readSampleSheet } from '../../formats/instrument/sample-sheet/sheet.js';
import { Team } from '../../formats/io/team/team.js';
import type { Request } from '../../rules/folder/request.js';
import { cutsOf } from '../../rules/plan/splits.js';
import { COPY_MARKER, MARKER, RTA_MARKERS } from '../../rules/sources/run-layout.js';
import { checkLane, countSample, sampleIndexes } from '../../stages/demultiplexing/check-lane.js';
import { chooseLanes } from '../../stages/demultiplexing/choose-lanes.js';
import { TileLoader } from '../../stages/demultiplexing/load-tile.js';
import { judgeLane } from '../../stages/demultiplexing/statistics.js';
import { laneSummary } from '../demux/summary.js';
import { say, shownPath } from '../terminal/terminal.js';
import type { Notices } from './notices.js';

/** A copy can bring the marker before the last files. They are given up on when none has come for this long. */
const GRACE_MILLISECONDS = 60_000;
/** The samples of a lane may be told apart before its filter and position files exist. */
const EARLY = { isAlone: true, ignoresFilter: true, ignoresPositions: true };

export class InstrumentRun {
  /** The lanes whose balance has been shown, each with the sheet that it was shown for. */
  readonly #shown = new Set<string>();
  #state = '';
  #changedAt = 0;

  constructor(
    private readonly notices: Notices,
    private readonly settleMilliseconds: number,
  ) {}

  /** Whether EXPT_DIR is such a run, or will be one by its RunInfo.xml. */
  static isNamedBy(request: Request): boolean {
    const folder = request.folder('EXPT_DIR')?.absolute;
    if (folder === undefined) return false;
    const baseCalls = findBaseCalls(folder);
    const hasSheet = request.config.chip.get('SAMPLE_SHEET') !== undefined;
    // Without a sheet, images, intensities and text files of the same run come first.
    if (
      !hasSheet &&
      (existsSync(join(folder, 'Images')) ||
        /\/Intensities$/.test(folder) ||
        holdsCalls(baseCalls) !== holdsBcl(baseCalls))
    )
      return false;
    return holdsBcl(baseCalls) || (!holdsCalls(baseCalls) && existsSync(join(topOf(baseCalls), 'RunInfo.xml')));
  }

  /** Shows what is new. Once the run is complete and at rest, gives the name of its marker. */
  async look(request: Request): Promise<string | undefined> {
    const folder = request.folder('EXPT_DIR')!.absolute;
    try {
      if (!holdsBcl(folder)) return undefined;
      const run = await readRunFolder(folder);
      await this.#showBalance(request, run).catch((error: Error) => this.#waitFor(error));
      // The instruments that write CBCL files end their base calling long before their copying.
      const markers = [COPY_MARKER, MARKER, ...(run.tiles[0]?.kind === 'cbcl' ? [] : RTA_MARKERS)];
      const marker = markers.find((name) => existsSync(join(run.top, name)));
      if (!marker && existsSync(join(run.top, RTA_MARKERS[0])))
        this.notices.say(`gerald: notice: base calling has ended; waiting for ${COPY_MARKER}`);
      return marker && this.#isAtRest(run, marker) ? marker : undefined;
    } catch (error) {
      return void this.#waitFor(error as Error);
    }
  }

  #waitFor(error: Error): void {
    if (error.name !== 'InputError') throw error;
    this.notices.waitFor(error);
  }

  async #showBalance(request: Request, run: RunFolder): Promise<void> {
    const { chip } = request.config;
    const written = chip.get('SAMPLE_SHEET');
    if (written === undefined) return;
    const sheet = await readSampleSheet(request.locate(written, chip.origin('SAMPLE_SHEET')).absolute);
    for (const lane of sheet.dialect === 'table' ? [] : chooseLanes(run, sheet).lanes) {
      const { mask, mismatches } = cutsOf(request.config.lane(lane.request.lane));
      const asked = { ...lane.request, options: { mask, mismatches } };
      const key = JSON.stringify(asked);
      if (this.#shown.has(key)) continue;
      const sample = await Team.of(1, (team) =>
        sampleIndexes(asked, lane.tiles, new TileLoader(team, run.info.reads, EARLY)),
      );
      if (!sample) continue;
      this.#shown.add(key);
      const plan = checkLane(asked, sample);
      const outcome = judgeLane(asked, plan, {
        ...countSample(plan, sample),
        total: sample.count,
        passing: sample.count,
      });
      say(laneSummary(outcome, 'short', `the sample balance, by ${sample.count} clusters of one tile`));
      for (const notice of plan.notices)
        this.notices.say(
          `gerald: ${notice.replace(/^(warning: )?/, (kind) => `${kind || 'notice: '}lane ${plan.lane}: `)}`,
        );
      for (const warning of outcome.warnings) this.notices.say(`gerald: warning: lane ${plan.lane}: ${warning}`);
    }
  }

  #isAtRest({ tiles, absentTiles, faults }: RunFolder, marker: string): boolean {
    const paths = [...new Set(tiles.flatMap(({ calls, filter, positions }) => [...calls, filter!, positions!]))];
    const sizes = paths.map((path) => statSync(path, { throwIfNoEntry: false })?.size ?? 0);
    const state = `${paths.length} ${sizes.reduce((sum, size) => sum + size, 0)}`;
    if (state !== this.#state) this.#changedAt = Date.now();
    this.#state = state;
    const missing =
      (paths[sizes.indexOf(0)] as string | undefined) ??
      faults[0]?.error.file ??
      (absentTiles[0] && `tile s_${absentTiles[0]}`);
    if (missing)
      this.notices.say(
        `gerald: notice: ${marker} is there, but ${shownPath(missing)} is not; waiting up to a minute for more`,
      );
    return Date.now() - this.#changedAt >= (missing ? GRACE_MILLISECONDS : this.settleMilliseconds);
  }
}
