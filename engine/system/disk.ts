// The engine's view of files: the interface, which tests replace, and the real file system behind it.
import { createHash, randomUUID, type Hash } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import { createGunzip, createGzip } from 'node:zlib';
import { errorCode } from '../errors.js';
import { makeFolder } from './group-access.js';
import { takeLock, type Lock } from './lock.js';

/** What can be known of a file without reading it. Times are milliseconds. */
export interface Stamp {
  readonly size: number;
  readonly modified: number;
  /** The inode's change time, which no program can set back. */
  readonly changed: number;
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
  /** Unlike `stamp`, it also sees a link that leads nowhere. */
  exists?(path: string): boolean;
  /** Without links. Undefined if there is no such file. */
  realPath?(path: string): string | undefined;
  /** The names in a folder, those of folders with a slash at the end. None if it cannot be read. */
  list?(folder: string): string[];
}

export function sameStamp(a: Stamp | null, b: Stamp | null): boolean {
  return a !== null && b !== null && a.size === b.size && a.modified === b.modified && a.changed === b.changed;
}

export function isThere(disk: Disk, path: string): boolean {
  return disk.exists?.(path) ?? disk.stamp(path) !== null;
}

const quiet = { throwIfNoEntry: false } as const;

export class NodeDisk implements Disk {
  readonly root: string;

  constructor(root: string) {
    this.root = resolve(root);
  }

  stamp(path: string): Stamp | null {
    try {
      const stats = fs.statSync(this.#at(path), quiet);
      return stats ? { size: stats.size, modified: stats.mtimeMs, changed: stats.ctimeMs } : null;
    } catch (error) {
      if (errorCode(error) === 'ENOTDIR') return null;
      throw error;
    }
  }

  exists(path: string): boolean {
    return unlessFailing(() => fs.lstatSync(this.#at(path), quiet)) !== undefined;
  }

  realPath(path: string): string | undefined {
    return unlessFailing(() => fs.realpathSync.native(this.#at(path)));
  }

  list(folder: string): string[] {
    const entries = unlessFailing(() => fs.readdirSync(this.#at(folder), { withFileTypes: true })) ?? [];
    return entries.map((entry) => (entry.isDirectory() ? `${entry.name}/` : entry.name));
  }

  digest(path: string): Promise<string> {
    return digestFile(this.#at(path));
  }

  read(path: string): Buffer | null {
    return this.stamp(path) && fs.readFileSync(this.#at(path));
  }

  write(path: string, text: string): void {
    fs.writeFileSync(this.#at(path), text, { flush: true });
  }

  append(path: string, text: string): void {
    fs.appendFileSync(this.#at(path), text);
  }

  move(from: string, to: string): void {
    const source = this.#at(from);
    const target = this.#at(to);
    try {
      fs.renameSync(source, target);
    } catch (error) {
      if (errorCode(error) === 'ENOENT' && !fs.existsSync(dirname(target))) {
        this.makeFolder(dirname(target));
        this.move(source, target);
      } else if (errorCode(error) === 'EXDEV') {
        const beside = `${dirname(target)}/.gerald-${randomUUID()}`;
        fs.copyFileSync(source, beside);
        this.backdate(beside);
        fs.renameSync(beside, target);
        fs.unlinkSync(source);
      } else throw error;
    }
  }

  backdate(path: string): void {
    backdateFile(this.#at(path));
  }

  remove(path: string): void {
    fs.rmSync(this.#at(path), { recursive: true, force: true });
  }

  removeIfEmpty(folder: string): void {
    try {
      fs.rmdirSync(this.#at(folder));
    } catch {
      // It holds something, or is a link or a mount: it stays.
    }
  }

  makeFolder(path: string): void {
    makeFolder(this.#at(path));
  }

  gzip(from: string, to: string): Promise<void> {
    return this.#transform(from, createGzip({ chunkSize: 1 << 18 }), to);
  }

  gunzip(from: string, to: string): Promise<void> {
    return this.#transform(from, createGunzip({ chunkSize: 1 << 18 }), to);
  }

  lock(folder: string, onLost: () => void): Lock {
    return takeLock(this.#at(folder), onLost);
  }

  #transform(from: string, transform: Transform, to: string): Promise<void> {
    const source = fs.createReadStream(this.#at(from), { highWaterMark: 1 << 20 });
    return pipeline(source, transform, fs.createWriteStream(this.#at(to), { flush: true }));
  }

  #at(path: string): string {
    return locate(this.root, path);
  }
}

function unlessFailing<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** Plain joining: `path.resolve` would take a tenth of a build that has nothing to do. */
export function locate(root: string, path: string): string {
  return path.startsWith('/') ? path : `${root}/${path}`;
}

/** A file system with coarser ticks than a millisecond rounds down to its previous one. */
export function backdateFile(path: string): void {
  const { atimeMs, mtimeMs, nlink } = fs.lstatSync(path);
  // A hard link shares its times with a file that is not ours.
  if (nlink === 1) fs.lutimesSync(path, atimeMs / 1000, (mtimeMs - 1) / 1000);
}

const readAsync = promisify(fs.read);
const spareChunks: Buffer[] = [];
const head = Buffer.allocUnsafeSlow(1 << 16);

/** The first 128 bits of SHA-256: a prefix of what `sha256sum` prints. */
function finish(hash: Hash): string {
  return hash.digest().toString('hex', 0, 16);
}

/** A small file is done at once. A large one leaves the event loop free between chunks. */
export async function digestFile(path: string): Promise<string> {
  const descriptor = fs.openSync(path, 'r');
  try {
    const hash = createHash('sha256');
    for (let total = 0; total < head.length;) {
      const count = fs.readSync(descriptor, head, 0, head.length, null);
      if (count === 0) return finish(hash);
      hash.update(head.subarray(0, count));
      total += count;
    }
    const chunk = spareChunks.pop() ?? Buffer.allocUnsafeSlow(1 << 20);
    for (;;) {
      const { bytesRead } = await readAsync(descriptor, chunk, 0, chunk.length, null);
      if (bytesRead === 0) break;
      hash.update(chunk.subarray(0, bytesRead));
    }
    spareChunks.push(chunk);
    return finish(hash);
  } finally {
    fs.closeSync(descriptor);
  }
}
