import pLimit from 'p-limit';
import { TimeSlice, type Clock } from '../system/machine.js';
import { sameStamp, type Disk, type Stamp } from '../system/disk.js';
import type { Journal } from './journal.js';

const OPEN_FILES = 8;
/** Older files need no wait before hashing, even if the file server's clock is minutes off. */
const RECENT_MILLISECONDS = 600_000;

interface Seen {
  readonly stamp: Stamp | null;
  /** Null for a missing file; undefined until it has been hashed. */
  digest: string | null | undefined;
  /** When hashing may start. */
  readonly quietAt: number;
  hashing?: Promise<void>;
}

/** The content of each file as one build sees it: stamped once, and hashed only if the stamp is new. */
export class FileTable {
  /** Whether this build has read any file, which takes long enough for others to change. */
  hasHashed = false;
  readonly #seen = new Map<string, Seen>();
  readonly #limit = pLimit(OPEN_FILES);

  constructor(
    private readonly disk: Disk,
    private readonly clock: Clock,
    private readonly journal: Journal,
  ) {}

  /** The digest; null if the file is missing; undefined if it must be hashed first. */
  known(path: string): string | null | undefined {
    return this.#look(path).digest;
  }

  /** In bytes; null if the file is missing. */
  size(path: string): number | null {
    return this.#look(path).stamp?.size ?? null;
  }

  /** As this build first saw it. */
  stamp(path: string): Stamp | null {
    return this.#look(path).stamp;
  }

  async digest(path: string): Promise<string | null> {
    const seen = this.#look(path);
    if (seen.digest === undefined) await (seen.hashing ??= this.#limit(() => this.#hash(path, seen)));
    return seen.digest ?? null;
  }

  /**
   * Whether a file that had this digest has been written to since. A new owner, mode or hard link moves only its change
   * time, and is no edit.
   */
  async wasEdited(path: string, digest: string): Promise<boolean> {
    const before = this.stamp(path);
    const now = this.disk.stamp(path);
    if (sameStamp(before, now)) return false;
    if (!now || now.size !== before?.size || now.modified !== before.modified) return true;
    return (await this.disk.digest(path)) !== digest;
  }

  /** Whether the file has been written to since this build first looked at it. */
  hasChanged(path: string): boolean {
    return !sameStamp(this.#look(path).stamp, this.disk.stamp(path));
  }

  /** Takes a new look at a file. True if it has come, gone or been written to since the last. */
  refresh(path: string): boolean {
    const before = this.#seen.get(path);
    const stamp = this.disk.stamp(path);
    if (before && (sameStamp(before.stamp, stamp) || (!before.stamp && !stamp))) return false;
    this.see(path, stamp);
    return before !== undefined;
  }

  /** Takes a new look at these files, and gives those whose content is no longer what this build took it for. */
  async edited(paths: Iterable<string>): Promise<string[]> {
    const touched = new Map<string, string | null | undefined>();
    const slice = new TimeSlice();
    for (const path of paths) {
      if (slice.isOver) await slice.pause();
      const before = this.#seen.get(path)?.digest;
      if (this.refresh(path)) touched.set(path, before);
    }
    await Promise.allSettled(Array.from(touched.keys(), (path) => this.digest(path)));
    return [...touched.keys()].filter((path) => this.known(path) !== touched.get(path));
  }

  /** Puts a finished file, which has been backdated, in its place. */
  install(from: string, path: string, digest: string): void {
    const moved = this.disk.stamp(from);
    this.disk.move(from, path);
    const stamp = this.disk.stamp(path);
    this.#seen.set(path, { stamp, digest, quietAt: 0 });
    // Someone may have written between the move and the stamp.
    if (stamp && stamp.modified === moved?.modified) this.#remember(path, stamp, digest);
    else this.journal.delete('file', path);
  }

  remove(path: string): void {
    this.disk.remove(path);
    this.forget(path);
  }

  forget(path: string): void {
    this.#seen.delete(path);
    this.journal.delete('file', path);
  }

  /** Takes this as the build's one look at a file. */
  see(path: string, stamp: Stamp | null): void {
    let seen: Seen;
    const record = this.journal.table('file').get(path);
    if (!stamp) seen = { stamp, digest: null, quietAt: 0 };
    else if (record && record[0] === stamp.size && record[1] === stamp.modified && record[2] === stamp.changed) {
      seen = { stamp, digest: record[3], quietAt: 0 };
    } else seen = { stamp, digest: undefined, quietAt: this.#quietAt(stamp) };
    this.#seen.set(path, seen);
  }

  #look(path: string): Seen {
    const seen = this.#seen.get(path);
    if (seen) return seen;
    this.see(path, this.disk.stamp(path));
    return this.#seen.get(path)!;
  }

  /**
   * Two edits within one tick of the file system's clock get the same stamp. So hashing waits until a tick has passed
   * since the stamp was read: an edit before then is hashed, and one after it gets a new stamp.
   */
  #quietAt(stamp: Stamp): number {
    const now = this.clock.now();
    if (now - stamp.changed > RECENT_MILLISECONDS) return 0;
    return now + (stamp.changed % 1000 === 0 ? 2000 : 20);
  }

  async #hash(path: string, seen: Seen): Promise<void> {
    this.hasHashed = true;
    const wait = seen.quietAt - this.clock.now();
    if (wait > 0) await this.clock.sleep(wait);
    seen.digest = await this.disk.digest(path);
    // If it was edited meanwhile, this stamp is gone for good, and the record can never match.
    if (seen.stamp) this.#remember(path, seen.stamp, seen.digest);
  }

  #remember(path: string, stamp: Stamp, digest: string): void {
    this.journal.set('file', path, [stamp.size, stamp.modified, stamp.changed, digest]);
  }
}
