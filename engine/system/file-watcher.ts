// Knows which files are whole while another machine writes them. Events only say where to look: what is believed comes
// from `stat`, and scans on a timer find whatever no event told of.
import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { FSWatcher } from 'chokidar';
import { TimeSlice } from './machine.js';
import { sameStamp, type Stamp } from './disk.js';
import { describeError } from '../errors.js';
import { NodeDisk } from './disk.js';

/** A glance looks at folders, followed files and unfinished ones; a full scan at every file. */
const LEAST_PAUSE_MILLISECONDS = { glance: 1000, full: 10_000 };
/** Each kind of scan pauses for this many times the CPU time that it took. */
const PAUSE_PER_WORK = 400;
/** Two changes of a folder within this time can leave one stamp. */
const COARSEST_TICK_MILLISECONDS = 2000;

export interface FileWatcherOptions {
  /** Absolute, and they need not exist. */
  readonly folders: readonly string[];
  /** Which folders within those are entered, by name. */
  readonly wantsFolder: (name: string) => boolean;
  readonly wantsFile: (path: string) => boolean;
  /** Asked of each file that has stopped changing, since a writer may only have paused. */
  readonly looksWhole: (path: string) => boolean;
  /** How long a file must stay as it is. */
  readonly settleMilliseconds: number;
  /** Scans alone, for a file system that gives no events. */
  readonly polls: boolean;
  /** A file has settled, or is gone. */
  readonly onChange: (path: string) => void;
  readonly onNote: (message: string) => void;
}

export interface WatchedFile {
  readonly stamp: Stamp;
  /** When it last changed, by this machine's clock. */
  readonly changedAt: number;
  state: 'changing' | 'partial' | 'whole';
}

interface Listing {
  readonly stamp: Stamp | null;
  readonly seenAt: number;
  readonly listedAt: number;
  readonly names: readonly string[];
}

export class FileWatcher {
  readonly #disk = new NodeDisk('/');
  readonly #files = new Map<string, WatchedFile>();
  readonly #unfinished = new Set<string>();
  readonly #followed = new Set<string>();
  readonly #foldersOfFollowed = new Set<string>();
  readonly #listings = new Map<string, Listing>();
  #events: FSWatcher | undefined;
  #scanTimer: NodeJS.Timeout | undefined;
  #settleTimer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(private readonly options: FileWatcherOptions) {}

  /** By absolute path. */
  get files(): ReadonlyMap<string, Readonly<WatchedFile>> {
    return this.#files;
  }

  async start(): Promise<void> {
    if (!this.options.polls) {
      const { watch } = await import('chokidar');
      const ignored = (path: string): boolean =>
        !this.#followed.has(path) && !this.#foldersOfFollowed.has(path) && !this.#isFolder(path) && !this.covers(path);
      this.#events = watch([...this.options.folders], { ignored, ignoreInitial: true, atomic: false })
        .on('all', (_, path) => (this.#followed.has(path) || this.covers(path)) && this.#look(path))
        .once('error', (error) => this.options.onNote(`changes are found by scans alone: ${describeError(error)}`))
        .on('error', () => {});
    }
    await this.#scanAndRepeat(0, true);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#scanTimer);
    clearTimeout(this.#settleTimer);
    await this.#events?.close();
  }

  /** Whether the file is one that scans of the folders would find. */
  covers(path: string): boolean {
    return this.#isFolder(dirname(path)) && this.options.wantsFile(path);
  }

  /** Watches one more file, wherever it is or will be. */
  follow(path: string): void {
    if (this.#files.has(path) || this.#followed.has(path)) return;
    this.#followed.add(path);
    // Given a file that is not there, chokidar would list its whole folder again at each event in it.
    const folder = dirname(path);
    if (!this.#isFolder(folder) && !this.#foldersOfFollowed.has(folder)) {
      this.#foldersOfFollowed.add(folder);
      this.#events?.add(folder);
    }
    this.#look(path, true);
  }

  /** Looks at every file now. */
  rescan(): Promise<void> {
    return this.#scan(true, false);
  }

  #isFolder(path: string): boolean {
    if (this.options.folders.includes(path)) return true;
    return this.options.wantsFolder(basename(path)) && this.#isFolder(dirname(path));
  }

  async #scanAndRepeat(fullScanAt: number, isFirst = false): Promise<void> {
    const isFull = performance.now() >= fullScanAt;
    const [began, usage] = [performance.now(), process.cpuUsage()];
    await this.#scan(isFull, isFirst);
    const { user, system } = process.cpuUsage(usage);
    const work = isFirst ? 0 : Math.min((user + system) / 1000, performance.now() - began);
    const pause = Math.max(LEAST_PAUSE_MILLISECONDS[isFull ? 'full' : 'glance'], PAUSE_PER_WORK * work);
    const next = isFull ? performance.now() + pause : fullScanAt;
    if (this.#isClosed) return;
    this.#scanTimer = setTimeout(
      () => void this.#scanAndRepeat(next),
      isFull ? LEAST_PAUSE_MILLISECONDS.glance : Math.min(pause, LEAST_PAUSE_MILLISECONDS.full),
    );
  }

  async #scan(isFull: boolean, isFirst: boolean): Promise<void> {
    const slice = new TimeSlice();
    const paths = new Set([...this.#followed, ...(isFull ? this.#files.keys() : this.#unfinished)]);
    const folders = new Set([...this.options.folders, ...this.#listings.keys()]);
    for (const folder of folders) {
      if (slice.isOver) await slice.pause();
      for (const name of this.#namesToLookAt(folder, isFull)) {
        const path = `${folder}/${name}`;
        if (this.options.wantsFolder(name)) folders.add(path);
        else if (this.options.wantsFile(path)) paths.add(path);
      }
    }
    for (const path of paths) {
      if (slice.isOver) await slice.pause();
      if (this.#isClosed) return;
      this.#look(path, isFirst);
    }
  }

  /** In a glance, only those that came or went. */
  #namesToLookAt(folder: string, isFull: boolean): readonly string[] {
    const [before, stamp, now] = [this.#listings.get(folder), this.#stamp(folder), performance.now()];
    const isSame = before !== undefined && (stamp ? sameStamp(before.stamp, stamp) : !before.stamp);
    if (!isFull && isSame && before.listedAt - before.seenAt > COARSEST_TICK_MILLISECONDS) return [];
    let names: string[] = [];
    try {
      names = readdirSync(folder);
    } catch {
      // Not there yet, or not for now.
    }
    this.#listings.set(folder, { stamp, seenAt: isSame ? before.seenAt : now, listedAt: now, names });
    if (isFull || !before) return names;
    const gone = new Set(before.names);
    return [...names.filter((name) => !gone.delete(name)), ...gone];
  }

  /** Only for a file that was there before the watch does its own time count, since the file server's clock may differ. */
  #look(path: string, isOld = false): void {
    const [known, stamp] = [this.#files.get(path), this.#stamp(path)];
    if (!stamp) {
      this.#unfinished.delete(path);
      if (this.#files.delete(path)) this.options.onChange(path);
    } else if (!known || !sameStamp(known.stamp, stamp)) {
      const changedAt = isOld && !known ? Math.min(Date.now(), stamp.changed) : Date.now();
      this.#files.set(path, { stamp, changedAt, state: 'changing' });
      this.#unfinished.add(path);
      if (isOld && Date.now() - changedAt >= this.options.settleMilliseconds) this.#judge(path);
      else this.#settleIn(isOld ? 0 : this.options.settleMilliseconds);
    }
  }

  #settleIn(milliseconds: number): void {
    if (this.#isClosed) return;
    this.#settleTimer ??= setTimeout(() => {
      let soonest = Infinity;
      for (const path of [...this.#unfinished]) {
        const { state, changedAt } = this.#files.get(path)!;
        const wait = changedAt + this.options.settleMilliseconds - Date.now();
        if (state !== 'changing') continue;
        if (wait <= 0) this.#judge(path);
        if (this.#files.get(path)?.state === 'changing')
          soonest = Math.min(soonest, wait > 0 ? wait : this.options.settleMilliseconds);
      }
      this.#settleTimer = undefined;
      if (soonest < Infinity) this.#settleIn(soonest);
    }, milliseconds);
  }

  /** The stamp is read after the content: opening a file is what makes NFS give a fresh one. */
  #judge(path: string): void {
    const [file, isWhole] = [this.#files.get(path)!, this.options.looksWhole(path)];
    this.#look(path);
    if (this.#files.get(path) !== file) return;
    file.state = isWhole ? 'whole' : 'partial';
    if (isWhole) this.#unfinished.delete(path);
    this.options.onChange(path);
  }

  #stamp(path: string): Stamp | null {
    try {
      return this.#disk.stamp(path);
    } catch {
      // A file that cannot be reached has not arrived.
      return null;
    }
  }
}
