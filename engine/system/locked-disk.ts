import { EngineError } from '../errors.js';
import type { Disk } from './disk.js';

/** A run of renames asks this often whether the lock still holds, since over NFS each question costs a round trip. */
const CHECK_MILLISECONDS = 5;

export interface LockedDisk {
  /** It refuses every change once the lock is lost, since the folder may then be another build's. */
  readonly disk: Disk;
  /** Throws if the lock is lost. */
  readonly check: () => void;
  readonly release: () => void;
}

/** The heartbeat is not enough: a process that was suspended would publish before its next beat. */
export function lockDisk(disk: Disk, folder: string, lost: AbortController): LockedDisk {
  const lock = disk.lock(folder, () => lost.abort());
  let checkedAt = Date.now();
  const check = (patience = 0): void => {
    if (Math.abs(Date.now() - checkedAt) >= patience) {
      if (lock.isHeld?.() === false) lost.abort();
      checkedAt = Date.now();
    }
    if (lost.signal.aborted) throw new EngineError('locked', `the lock on ${disk.root} was taken away; stopped`);
  };
  const checked =
    <Words extends unknown[]>(change: (...words: Words) => void, patience = 0) =>
    (...words: Words): void => {
      check(patience);
      change(...words);
    };
  const guarded: Disk = {
    root: disk.root,
    stamp: disk.stamp.bind(disk),
    digest: disk.digest.bind(disk),
    read: disk.read.bind(disk),
    exists: disk.exists?.bind(disk),
    realPath: disk.realPath?.bind(disk),
    list: disk.list?.bind(disk),
    backdate: disk.backdate.bind(disk),
    makeFolder: disk.makeFolder.bind(disk),
    gzip: disk.gzip.bind(disk),
    gunzip: disk.gunzip.bind(disk),
    lock: disk.lock.bind(disk),
    write: checked(disk.write.bind(disk)),
    append: checked(disk.append.bind(disk)),
    move: checked(disk.move.bind(disk), CHECK_MILLISECONDS),
    remove: checked(disk.remove.bind(disk), CHECK_MILLISECONDS),
    removeIfEmpty: checked(disk.removeIfEmpty.bind(disk), CHECK_MILLISECONDS),
  };
  return { disk: guarded, check, release: () => lock.release() };
}
