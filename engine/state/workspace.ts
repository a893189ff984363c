import { randomUUID } from 'node:crypto';
import { systemClock, type Clock } from '../system/clock.js';
import type { Disk } from '../system/disk.js';
import { EngineError } from '../errors.js';
import { FileTable } from './file-table.js';
import { Journal, pairsOf, STATE_FOLDER, type KeptJournal } from './journal.js';
import { NodeDisk } from '../system/node-disk.js';

const SCRATCH_FOLDER = `${STATE_FOLDER}/tmp`;
/** Not scratch: a cluster's tasks outlive a build that is killed. */
export const CLUSTER_FOLDER = `${STATE_FOLDER}/slurm`;
export const LOG_FOLDER = `${STATE_FOLDER}/logs`;

export interface WorkspaceOptions {
  /** The folder that relative paths start from. The engine's state is in its `.gerald/`. */
  readonly root: string;
  /** Stops the work; what was finished is kept. */
  readonly signal?: AbortSignal;
  readonly disk?: Disk;
  readonly clock?: Clock;
  readonly keptJournal?: KeptJournal;
}

/** A folder's journal and files, for the length of one command. */
export class Workspace {
  /** Its own for each command, since a killed build's children may still be writing to theirs. */
  readonly scratch = `${SCRATCH_FOLDER}/${randomUUID().slice(0, 8)}`;
  #temporaryNames = 0;
  #journal: Journal | undefined;
  #files: FileTable | undefined;

  private constructor(
    readonly disk: Disk,
    readonly clock: Clock,
    readonly signal: AbortSignal,
  ) {}

  /** Read when it is first needed. */
  get journal(): Journal {
    return (this.#journal ??= new Journal(this.disk));
  }

  get files(): FileTable {
    return (this.#files ??= new FileTable(this.disk, this.clock, this.journal));
  }

  /** For looking only: takes no lock and writes nothing. */
  static inspect(options: WorkspaceOptions): Workspace {
    const signal = options.signal ?? new AbortController().signal;
    return new Workspace(options.disk ?? new NodeDisk(options.root), options.clock ?? systemClock, signal);
  }

  /** Does some work under the folder's lock, and saves the journal however the work ends. */
  static async change<Result>(
    options: WorkspaceOptions,
    work: (workspace: Workspace) => Result | Promise<Result>,
  ): Promise<Result> {
    const disk = options.disk ?? new NodeDisk(options.root);
    const lost = new AbortController();
    const lock = disk.lock(STATE_FOLDER, () => lost.abort());
    const signal = options.signal ? AbortSignal.any([options.signal, lost.signal]) : lost.signal;
    try {
      const workspace = Workspace.inspect({ ...options, disk, signal });
      workspace.#journal = options.keptJournal?.take(disk);
      disk.remove(SCRATCH_FOLDER);
      disk.makeFolder(workspace.scratch);
      try {
        const result = await work(workspace);
        if (lost.signal.aborted) throw new EngineError('locked', `the lock on ${disk.root} was taken away; stopped`);
        return result;
      } finally {
        if (!lost.signal.aborted) {
          disk.remove(SCRATCH_FOLDER);
          if (signal.aborted) workspace.#journal?.flush();
          else workspace.#journal?.compact();
          if (workspace.#journal) options.keptJournal?.keep(workspace.#journal, disk);
        }
      }
    } finally {
      lock.release();
    }
  }

  /** The start of a fresh temporary name. */
  temporaryPrefix(): string {
    return `${this.scratch}/${this.#temporaryNames++}`;
  }

  /** Notes, ahead of the write, that this content at this path is the engine's own. */
  claim(path: string, digest: string): void {
    const claimed = this.journal.table('claim').get(path) ?? [];
    if (!claimed.includes(digest)) this.journal.set('claim', path, [...claimed, digest]);
  }

  /** Every path that the engine has written, with the digests that it is known to have written there. */
  madeFiles(): Map<string, readonly string[]> {
    const made = new Map(this.journal.table('claim'));
    for (const record of this.journal.table('job').values()) {
      for (const [path, digest] of pairsOf(record[4])) made.set(path, [...(made.get(path) ?? []), digest]);
    }
    return made;
  }

  /** Removes the folders above a relative path that nothing is left in. */
  removeEmptyParents(path: string): void {
    if (path.startsWith('/') || path.startsWith('../')) return;
    for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
      this.disk.removeIfEmpty(path.slice(0, end));
    }
  }
}
