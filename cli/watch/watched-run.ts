import { basename, resolve } from 'node:path';
import { FileWatcher } from '../../engine/system/file-watcher.js';
import { looksWhole } from '../../formats/io/whole-check.js';
import { Arrivals } from '../../rules/plan/arrivals.js';
import { isDataFile, isDataFolder, type RunLayout } from '../../rules/sources/run-layout.js';
import type { Plan } from '../../rules/plan/jobs.js';
import { realPath } from '../../rules/folder/request.js';
import { warn } from '../terminal/terminal.js';

export interface WatchedRunOptions {
  readonly polls: boolean;
  readonly settleMilliseconds: number;
  readonly onChange: (path: string) => void;
}

/** The files of a run that is being written. */
export class WatchedRun {
  readonly watcher: FileWatcher;
  readonly arrivals: Arrivals;
  /** Results that lie among the data, and could be taken for it. */
  readonly #results = new Set<string>();

  constructor(
    readonly layout: RunLayout,
    options: WatchedRunOptions,
  ) {
    const watcher: FileWatcher = new FileWatcher({
      ...options,
      folders: layout.folders,
      wantsFolder: isDataFolder,
      wantsFile: (path) => isDataFile(path) && !this.#results.has(path),
      // People's own files, such as a genome, need not end in a newline.
      looksWhole: (path) => !watcher.covers(path) || looksWhole(path),
      onNote: (message) => warn(`gerald: notice: ${message}`),
    });
    this.watcher = watcher;
    this.arrivals = new Arrivals((path) => {
      const file = watcher.files.get(path);
      return file ? file.state === 'whole' : !watcher.covers(path);
    });
  }

  /** The name of the file that says that the run is complete, if there is one. */
  get marker(): string | undefined {
    const found = this.layout.markers.findLast((path) => this.watcher.files.has(path));
    return found && basename(found);
  }

  async start(configFile: string | undefined): Promise<void> {
    await this.watcher.start();
    for (const path of [...this.layout.markers, ...this.layout.logs, ...(configFile ? [configFile] : [])])
      this.watcher.follow(path);
  }

  /** Watches a job's source from now on, wherever it is. */
  isWhole(path: string): boolean {
    this.watcher.follow(path);
    return this.watcher.files.get(path)?.state === 'whole';
  }

  /** Matters only if OUT_DIR is EXPT_DIR. */
  ignoreResultsOf({ root, jobs }: Plan): void {
    for (const folder of this.layout.folders.filter((folder) => realPath(folder) === root))
      for (const { outputs } of jobs) for (const path of outputs) this.#results.add(resolve(folder, path));
  }
}
