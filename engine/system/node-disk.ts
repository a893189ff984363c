import * as fs from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGunzip, createGzip } from 'node:zlib';
import { digestFile } from './digest.js';
import type { Disk, Lock, Stamp } from './disk.js';
import { errorCode } from '../errors.js';
import { takeLock } from './lock.js';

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
    const [source, target] = [this.#at(from), this.#at(to)];
    try {
      fs.renameSync(source, target);
    } catch (error) {
      if (errorCode(error) === 'ENOENT' && !fs.existsSync(dirname(target))) {
        this.makeFolder(dirname(target));
        this.move(source, target);
      } else if (errorCode(error) === 'EXDEV') {
        const beside = `${target}.partial`;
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
    fs.mkdirSync(this.#at(path), { recursive: true });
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

/** Plain joining: `path.resolve` would take a tenth of a build that has nothing to do. */
export function locate(root: string, path: string): string {
  return path.startsWith('/') ? path : `${root}/${path}`;
}

/** A file system with coarser ticks than a millisecond rounds down to its previous one. */
export function backdateFile(path: string): void {
  const { atimeMs, mtimeMs } = fs.lstatSync(path);
  fs.lutimesSync(path, atimeMs / 1000, (mtimeMs - 1) / 1000);
}
