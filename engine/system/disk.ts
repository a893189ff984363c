/** What can be known of a file without reading it. Times are milliseconds. */
export interface Stamp {
  readonly size: number;
  readonly modified: number;
  /** The inode's change time, which no program can set back. */
  readonly changed: number;
}

export interface Lock {
  release(): void;
}

/** All that the engine does to files. Paths are absolute, or relative to `root`. */
export interface Disk {
  readonly root: string;
  /** Null if there is no such file. */
  stamp(path: string): Stamp | null;
  digest(path: string): Promise<string>;
  /** Null if there is no such file. */
  read(path: string): Buffer | null;
  write(path: string, text: string): void;
  append(path: string, text: string): void;
  /** Replaces `to` in one step, making its folder if need be. */
  move(from: string, to: string): void;
  /** Sets a file's modification time back by one tick, so that any later write changes its stamp. */
  backdate(path: string): void;
  /** Removes a file or a whole folder; one that is not there is no error. */
  remove(path: string): void;
  removeIfEmpty(folder: string): void;
  makeFolder(path: string): void;
  /** Both return once `to` has reached the storage. */
  gzip(from: string, to: string): Promise<void>;
  gunzip(from: string, to: string): Promise<void>;
  /** Takes the folder for this process or throws an `EngineError` that names the holder. */
  lock(folder: string, onLost: () => void): Lock;
}

export function sameStamp(a: Stamp | null, b: Stamp | null): boolean {
  return a !== null && b !== null && a.size === b.size && a.modified === b.modified && a.changed === b.changed;
}
