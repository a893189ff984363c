import { resolve } from 'node:path';
import { formatDiagnostic } from '../../configs/language/diagnostics.js';
import { describeError, EngineError, errorCode } from '../../engine/errors.js';
import { Graph } from '../../engine/graph.js';
import { planArrived, tryToPlan } from '../../rules/plan/live.js';
import { layoutOf, MARKER } from '../../rules/sources/run-layout.js';
import { planJobs, type Plan } from '../../rules/plan/jobs.js';
import { type Invocation, upstreamRequest } from '../../rules/folder/request.js';
import type { BuildFlags } from '../arguments/build-options.js';
import { GoalRunner } from '../build/goals.js';
import { stepsOf } from '../build/steps.js';
import { planFolder } from '../build/planned-folder.js';
import { readRequest } from '../build/set-up.js';
import { counted, reportDiagnostics, say, shownPath, warn } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { InstrumentRun } from './instrument-run.js';
import { LiveConfig } from './live-config.js';
import { Notices } from './notices.js';
import { Previewer } from './previewer.js';
import { WatchedRun } from './watched-run.js';

/** A copy can bring the marker before the last files. They are given up on when nothing has changed for this long. */
const GRACE_MILLISECONDS = 60_000;
/** For what no watched file will tell of: a lock, a full disk, a genome that is not there. */
const RETRY_MILLISECONDS = 5000;
/** A run of BCL files has too many to watch, so it is looked at in turns, after a rest of so many times the last look. */
const LOOKS = { leastMilliseconds: 500, restPerWork: 20 };
/** A round that takes long to find nothing to do is followed by a rest, or a busy instrument would cost a whole core. */
const IDLE_ROUND = { longMilliseconds: 300, restPerWork: 10 };

export interface WatchOptions {
  readonly flags: BuildFlags;
  readonly polls: boolean;
  readonly settleMilliseconds: number;
  readonly signal: AbortSignal;
}

/** Previews a run while it is written, and builds it in full when it is complete. */
export async function watchRun(configWord: string, invocation: Invocation, options: WatchOptions): Promise<void> {
  const config = new LiveConfig(await readRequest(configWord, invocation));
  if (config.request.config.diagnostics.some(({ severity }) => severity === 'error'))
    reportDiagnostics(config.request.config.diagnostics);
  if (await upstreamRequest(config.request, config.root))
    throw new UsageError(
      'EXPT_DIR is a folder that gerald builds; to watch, name the one that the instrument writes to',
    );
  await new Watch(config, options).run();
}

class Watch {
  readonly #notices = new Notices();
  readonly #previewer: Previewer;
  readonly #instrument: InstrumentRun;
  #watched!: WatchedRun;
  #isDue = true;
  #isConfigEdited = false;
  #retryAt = Infinity;
  #round = new AbortController();
  #wake: () => void = () => {};

  constructor(
    private readonly config: LiveConfig,
    private readonly options: WatchOptions,
  ) {
    this.#previewer = new Previewer(options.flags, this.#notices, options.signal);
    this.#instrument = new InstrumentRun(this.#notices, options.settleMilliseconds);
  }

  async run(): Promise<void> {
    const { signal } = this.options;
    signal.addEventListener('abort', () => this.#wake());
    await this.#watchFiles();
    try {
      while (!signal.aborted) {
        if (this.#isDue || Date.now() >= this.#retryAt) {
          if (await this.#takeTurn()) return;
        } else await this.#sleep(this.#retryAt - Date.now());
      }
      warn('gerald: interrupted; finished work is kept');
    } finally {
      await this.#watched.watcher.close();
    }
  }

  async #watchFiles(): Promise<void> {
    const layout = layoutOf(this.config.request);
    const old = this.#watched as WatchedRun | undefined;
    if (JSON.stringify(old?.layout) === JSON.stringify(layout)) return;
    await old?.watcher.close();
    this.#watched = new WatchedRun(layout, { ...this.options, onChange: (path) => this.#hear(path) });
    await this.#watched.start(this.config.request.configFile);
    const places = layout.folders.length > 0 ? layout.folders.map(shownPath).join(' and ') : 'the files of the config';
    const marker = InstrumentRun.isNamedBy(this.config.request)
      ? 'its completion marker'
      : shownPath(layout.markers.at(-1)!);
    say(`Watching ${places}, until ${marker} appears`);
  }

  #hear(path: string): void {
    const { markers, logs } = this.#watched.layout;
    const isConfig = path === this.config.request.configFile;
    this.#isConfigEdited ||= isConfig;
    if (isConfig || markers.includes(path)) this.#round.abort();
    if (logs.includes(path)) this.#previewer.doubtAll();
    this.#previewer.hear(path);
    this.#isDue = true;
    this.#wake();
  }

  /** True when the watch is over. */
  async #takeTurn(): Promise<boolean> {
    [this.#isDue, this.#retryAt, this.#round] = [false, Infinity, new AbortController()];
    this.#watched.arrivals.withheldTiles.clear();
    try {
      await this.#followConfig();
      if (InstrumentRun.isNamedBy(this.config.request)) return await this.#lookAtInstrument();
      if (this.#watched.marker && (await this.#hasAllArrived())) return await this.#finish();
    } catch (error) {
      if (!(error instanceof EngineError && error.kind === 'locked')) throw error;
      this.#tryAgainAfter(error);
      return false;
    }
    try {
      await this.#preview();
    } catch (error) {
      if (!(error instanceof EngineError) && !errorCode(error)) throw error;
      this.#tryAgainAfter(error);
    }
    return false;
  }

  async #lookAtInstrument(): Promise<boolean> {
    const began = performance.now();
    const marker = await this.#instrument.look(this.config.request);
    if (marker) return this.#finish(marker);
    this.#retryIn(Math.max(LOOKS.leastMilliseconds, LOOKS.restPerWork * (performance.now() - began)));
    return false;
  }

  async #followConfig(): Promise<void> {
    if (this.#isConfigEdited) {
      this.#isConfigEdited = false;
      await this.config.reread();
    }
    if (!(await this.config.takeUpEdit((request, root) => planArrived(request, root, this.#watched.arrivals)))) return;
    this.#notices.forget();
    this.#previewer.doubtAll();
    await this.#watchFiles();
  }

  /** A tile whose job fails is left out, so that the report can go on without it. The next turn tries it again. */
  async #preview(): Promise<void> {
    const began = performance.now();
    const { arrivals } = this.#watched;
    for (let run = 0; !this.options.signal.aborted;) {
      const withheld = arrivals.withheldTiles.size;
      const { plan, errors, fallback } = await planArrived(this.config.request, this.config.root, arrivals);
      if (withheld === 0) for (const error of errors) this.#notices.waitFor(error);
      if (errors.length > 0 && withheld === 0)
        this.#retryIn(Math.max(RETRY_MILLISECONDS, 300 * (performance.now() - began)));
      if (!plan) return;
      if (fallback) this.#notices.say(`gerald: notice: meanwhile, the preview shows ${fallback}`);
      else for (const diagnostic of plan.diagnostics) this.#notices.say(formatDiagnostic(diagnostic));
      this.config.setUp(plan);
      this.#watched.ignoreResultsOf(plan);

      const result = await this.#previewer.build(plan, this.#watched, this.#round.signal);
      if (!result) return this.#restAfter(performance.now() - began);
      run += result.run;
      for (const { tiles } of result.failed) for (const tile of tiles) arrivals.withheldTiles.add(tile);
      if (arrivals.withheldTiles.size > withheld) continue;
      if (run > 0) say(statusLine(plan, run, withheld, result.pages));
      return;
    }
  }

  async #hasAllArrived(): Promise<boolean> {
    const { watcher } = this.#watched;
    await watcher.rescan();
    const { plan } = await tryToPlan(this.config.request, this.config.root);
    const graph = new Graph(plan?.jobs ?? []);
    const sources = [...graph.sources(graph.order).keys()].map((path) => resolve(plan!.root, path));
    for (const path of sources) watcher.follow(path);
    const files = [...watcher.files].filter(([path]) => !this.#watched.layout.markers.includes(path));
    // Their settling starts the next turn.
    if (this.#isConfigEdited || files.some(([, { state }]) => state === 'changing')) return false;
    // A tile without clusters has empty files.
    const unfinished =
      files.find(([, { state, stamp }]) => state === 'partial' && stamp.size > 0)?.[0] ??
      sources.find((path) => !watcher.files.has(path));
    if (plan && unfinished === undefined) return true;

    const changedAt = [...watcher.files.values()].reduce((latest, file) => Math.max(latest, file.changedAt), 0);
    const wait = changedAt + GRACE_MILLISECONDS - Date.now();
    if (wait <= 0) return true;
    const lack =
      unfinished === undefined ? 'the config does not fit the files' : `${shownPath(unfinished)} is not whole`;
    this.#notices.say(`gerald: notice: ${this.#watched.marker} is there, but ${lack}; waiting up to a minute for more`);
    this.#retryIn(wait);
    return false;
  }

  /** The ordinary full build, which also mails. False if the run changed under it. */
  async #finish(marker = this.#watched.marker!): Promise<boolean> {
    const { flags, signal } = this.options;
    if (this.#notices.isNew(MARKER)) say(`${marker} is there; building the whole run`);
    const plan = await planJobs(this.config.request, this.config.root);
    reportDiagnostics(plan.diagnostics);
    this.config.setUp(plan);
    this.#watched.ignoreResultsOf(plan);
    const stamps = (): string => {
      const { watcher, layout } = this.#watched;
      return JSON.stringify(
        [...watcher.files].flatMap(([path, { stamp }]) => (layout.markers.includes(path) ? [] : stamp)),
      );
    };
    const before = stamps();
    const runner = new GoalRunner(flags, signal);
    const { request } = this.config;
    await runner.perform(stepsOf([], plan), { request, plan }, () => planFolder(request, plan.root));
    if (!signal.aborted) await this.#watched.watcher.rescan();
    if (!signal.aborted && stamps() !== before) return false;
    await runner.end();
    return true;
  }

  #tryAgainAfter(error: unknown): void {
    this.#notices.waitFor({ message: describeError(error) });
    this.#retryIn(RETRY_MILLISECONDS);
  }

  #retryIn(milliseconds: number): void {
    this.#retryAt = Math.min(this.#retryAt, Date.now() + milliseconds);
  }

  async #restAfter(work: number): Promise<void> {
    const until = Date.now() + (work > IDLE_ROUND.longMilliseconds ? IDLE_ROUND.restPerWork * work : 0);
    while (Date.now() < until && !this.#round.signal.aborted && !this.options.signal.aborted)
      await this.#sleep(until - Date.now());
  }

  /** Ends early when a file changes. */
  async #sleep(milliseconds: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((resolve) => {
      this.#wake = resolve;
      if (milliseconds < Infinity) timer = setTimeout(resolve, milliseconds);
    });
    clearTimeout(timer);
  }
}

function statusLine({ lanes, signal, root }: Plan, run: number, withheld: number, pages: readonly string[]): string {
  const tiles = lanes.reduce((sum, lane) => sum + lane.input.tiles.length, 0);
  const extent = `${counted(tiles, 'tile')} in ${counted(lanes.length, 'lane')}`;
  const parts = [
    signal ? `${extent}, ${counted(signal.cycleNumbers.length, 'cycle')}` : extent,
    ...(withheld > 0 ? [`${counted(withheld, 'more tile')} cannot be built yet`] : []),
    `${counted(run, 'job')} run`,
    ...pages.map((page) => `${shownPath(resolve(root, page))} is current`),
  ];
  return `${new Date().toTimeString().slice(0, 8)}  ${parts.join('; ')}`;
}
