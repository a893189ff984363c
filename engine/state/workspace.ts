import { randomUUID } from 'node:crypto';
import { systemClock, type Clock } from '../system/machine.js';
import { NodeDisk, type Disk } from '../system/disk.js';
import { openUmaskFor, shareLikeParent } from '../system/group-access.js';
import { lockDisk, type LockedDisk } from '../system/locked-disk.js';
import { errorCode, isOutOfSpace } from '../errors.js';
import type { BuildListener } from '../events.js';
import { FileTable } from './file-table.js';
import { Journal, pairsOf, STATE_FOLDER, type KeptJournal } from './journal.js';

const SCRATCH_FOLDER = `${STATE_FOLDER}/tmp`;
/** Not scratch: a cluster's tasks outlive a build that is killed. */
export const CLUSTER_FOLDER = `${STATE_FOLDER}/slurm`;
export const LOG_FOLDER = `${STATE_FOLDER}/logs`;
export const RETIRED_FOLDER = `${STATE_FOLDER}/retired`;
export const AT_REST = `${STATE_FOLDER}/at-rest`;

export interface WorkspaceOptions {
  /** The folder that relative paths start from. The engine's state is in its `.gerald/`. */
  readonly root: string;
  /** Stops the work; what was finished is kept. */
  readonly signal?: AbortSignal;
  readonly disk?: Disk;
  readonly clock?: Clock;
  readonly keptJournal?: KeptJournal;
  /**
   * Files that the caller reads, beside the inputs of the jobs. Like those, they are never retired, compressed or
   * cleaned, also if they are reached through a link. It is called only when something is about to be taken away.
   */
  readonly inputs?: () => Iterable<string>;
  /** Whether a file that is still there counts as gone, since what it was made from, in another folder, is. */
  readonly isWithdrawn?: (path: string) => boolean;
  /** The caller's own files in the folder. They are not named among those of unknown origin. */
  readonly otherFiles?: readonly string[];
  readonly onEvent?: BuildListener;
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
    readonly options: WorkspaceOptions,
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
    return new Workspace(options.disk ?? new NodeDisk(options.root), options.clock ?? systemClock, signal, options);
  }

  /** Does some work under the folder's lock, and saves the journal however the work ends. */
  static async change<Result>(
    options: WorkspaceOptions,
    work: (workspace: Workspace) => Result | Promise<Result>,
  ): Promise<Result> {
    const lost = new AbortController();
    const signal = options.signal ? AbortSignal.any([options.signal, lost.signal]) : lost.signal;
    const restoreUmask = options.disk ? undefined : prepareStateFolder(options.root);
    let locked: LockedDisk | undefined;
    try {
      locked = lockEvenIfFull(options.disk ?? new NodeDisk(options.root), lost);
      const { disk } = locked;
      const workspace = Workspace.inspect({ ...options, disk, signal });
      workspace.#journal = options.keptJournal?.take(disk);
      disk.remove(SCRATCH_FOLDER);
      try {
        const result = await work(workspace);
        locked.check();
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
      locked?.release();
      restoreUmask?.();
    }
  }

  note(message: string, severity?: 'warning'): void {
    this.options.onEvent?.({ type: 'note', message, ...(severity && { severity }) });
  }

  /** The start of a fresh temporary name. The folder is made only now, since cleaning must work on a full disk. */
  temporaryPrefix(): string {
    if (this.#temporaryNames === 0) this.disk.makeFolder(this.scratch);
    return `${this.scratch}/${this.#temporaryNames++}`;
  }

  /** For state that a build can do without. It appears whole, also where the old file is a colleague's. */
  saveIfPossible(path: string, text: string): boolean {
    try {
      const temporary = this.temporaryPrefix();
      this.disk.write(temporary, text);
      this.disk.move(temporary, path);
      return true;
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      return false;
    }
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

/** Makes `.gerald/`, for the group too if the folder is shared. Gives the function that restores the umask. */
export function prepareStateFolder(root: string): () => void {
  const disk = new NodeDisk(root);
  disk.makeFolder(STATE_FOLDER);
  shareLikeParent(`${disk.root}/${STATE_FOLDER}`);
  return openUmaskFor(`${disk.root}/${STATE_FOLDER}`);
}

function lockEvenIfFull(disk: Disk, lost: AbortController): LockedDisk {
  try {
    return lockDisk(disk, STATE_FOLDER, lost);
  } catch (error) {
    if (!isOutOfSpace(error)) throw error;
    // It is only a cache, and its block is all that a lock needs.
    disk.remove(AT_REST);
    return lockDisk(disk, STATE_FOLDER, lost);
  }
}
