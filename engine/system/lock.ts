// To take a folder, a process puts a file with a unique name, its claim, into `lock/`, and then lists the claims. It holds
// the lock if no other is alive, and otherwise takes its own back. Of two that try at once, at least one sees the other.
// This needs no inode numbers and no renaming over a folder, which sshfs lacks. gerald 0.1.0 renames a folder with its
// claim onto `lock/`, which fails while a claim is there, so the two versions keep each other out.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { EngineError, errorCode } from '../errors.js';
import { attempt, describeSelf, isLocal, isRunning, parseHolder, type Holder } from './lock-holder.js';

const HEARTBEAT_MILLISECONDS = 5_000;
/** Twice the longest that NFS caches attributes by default. */
const SILENCE_MILLISECONDS = 120_000;
const MOST_TRIES = 40;
const LONGEST_PAUSE_MILLISECONDS = 30;
const NO_USE_TRYING = ['ENOSPC', 'EDQUOT', 'EROFS'];
const LOCK = 'lock';
/** A full disk has no room for a claim's text, nor for `lock/`. The claim is then an empty file beside that. */
const EMPTY_CLAIM = /^lock-.*\.empty$/;

export interface Lock {
  release(): void;
  /** Asks the file system. Once it is false it stays so, and `onLost` has been called. */
  isHeld?(): boolean;
}

/** The paths of claims are relative to the locked folder. */
interface Rival {
  readonly claim: string;
  /** Undefined if the claim is empty, or may not be read. */
  readonly holder: Holder | undefined;
}

export function takeLock(folder: string, onLost: () => void): Required<Lock> {
  fs.mkdirSync(dirname(folder), { recursive: true });
  makeSharedFolder(folder);
  const self = describeSelf(folder);
  for (let tries = 1; ; tries++) {
    try {
      const claim = contend(folder, self);
      if (claim !== undefined) return hold(folder, claim, onLost);
    } catch (error) {
      // Others make and remove `lock/` meanwhile, and each file system has its own error for that.
      if (error instanceof EngineError) throw error;
      if (tries >= MOST_TRIES || NO_USE_TRYING.includes(errorCode(error) ?? '')) throw explained(error, folder);
    }
    if (tries >= MOST_TRIES) throw lockedError(folder, undefined, self);
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, Math.random() * LONGEST_PAUSE_MILLISECONDS);
  }
}

/** Gives our claim if it has won, and undefined if another try is needed. */
function contend(folder: string, self: Holder): string | undefined {
  const token = randomUUID();
  let claim = `${LOCK}-${token}.new`;
  let rivals: Rival[];
  let hasWon = false;
  try {
    claim = writeClaim(folder, claim, self);
    // The file server's own time, since hosts' clocks differ.
    const now = fs.statSync(join(folder, claim)).mtimeMs;
    let refusal: Error | undefined;
    try {
      if (!EMPTY_CLAIM.test(claim)) claim = moveIntoLock(folder, claim, token);
    } catch (error) {
      if (isDiskFull(error)) claim = replaceByEmptyClaim(folder, claim);
      else refusal = error as Error;
    }
    rivals = clearDeadClaims(folder, claim, self, now);
    if (refusal && rivals.length === 0) throw refusal;
    hasWon = rivals.length === 0 && isThere(join(folder, claim)) === true;
    if (hasWon) return claim;
  } finally {
    if (!hasWon) withdraw(folder, claim);
  }
  // A rival that has gone too was only trying. Of those that stay, the oldest is the holder.
  const staying = rivals.filter((rival) => isThere(join(folder, rival.claim)) !== false);
  const since = ({ holder }: Rival): string => holder?.since ?? '';
  staying.sort((a, b) => (since(a) < since(b) ? -1 : 1));
  if (staying.length > 0) throw lockedError(folder, staying[0].holder, self);
  return undefined;
}

/** It is written outside `lock/`, so that nobody reads half of it. */
function writeClaim(folder: string, claim: string, self: Holder): string {
  try {
    fs.writeFileSync(join(folder, claim), JSON.stringify(self));
  } catch (error) {
    if (isDiskFull(error)) return replaceByEmptyClaim(folder, claim);
    throw error;
  }
  attempt(() => fs.chmodSync(join(folder, claim), 0o644));
  return claim;
}

function replaceByEmptyClaim(folder: string, claim: string): string {
  const empty = claim.replace(/new$/, 'empty');
  fs.rmSync(join(folder, claim), { force: true });
  fs.writeFileSync(join(folder, empty), '');
  return empty;
}

function moveIntoLock(folder: string, claim: string, token: string): string {
  makeSharedFolder(join(folder, LOCK));
  fs.renameSync(join(folder, claim), join(folder, LOCK, token));
  return join(LOCK, token);
}

function withdraw(folder: string, claim: string): void {
  fs.rmSync(join(folder, claim), { force: true });
  attempt(() => fs.rmdirSync(join(folder, LOCK)));
}

/** Gives the claims that are alive. */
function clearDeadClaims(folder: string, own: string, self: Holder, now: number): Rival[] {
  const beside = fs.readdirSync(folder);
  const hasLock = own.startsWith(`${LOCK}/`) || beside.includes(LOCK);
  const inside = hasLock ? fs.readdirSync(join(folder, LOCK)).map((name) => join(LOCK, name)) : [];
  const rivals: Rival[] = [];
  const stuck: string[] = [];
  for (const claim of [...inside, ...beside.filter((name) => EMPTY_CLAIM.test(name))]) {
    const file = join(folder, claim);
    if (claim === own || isThere(file) === false) continue;
    const text = EMPTY_CLAIM.test(claim) ? undefined : attempt(() => fs.readFileSync(file, 'utf8'));
    const holder = text === undefined ? undefined : parseHolder(text);
    const stats = fs.statSync(file);
    const isBeating = stats.isFile() && now - stats.mtimeMs < SILENCE_MILLISECONDS;
    const isAlive = holder
      ? (isLocal(holder, self) ? isRunning(holder) : isBeating) && !isCopied(claim, holder, own, self)
      : text === undefined && isBeating;
    if (isAlive) rivals.push({ claim, holder });
    else if (!attempt(() => (fs.rmSync(file, { recursive: true, force: true }), true))) stuck.push(claim);
  }
  // gerald 0.1.0 made `lock/` for its own user alone. A colleague cannot empty it, but can move it. It takes the dead
  // claim's name, so that a second colleague who tries the same cannot move the next holder's `lock/` after it.
  if (rivals.length === 0 && !inside.includes(own) && inside.includes(stuck[0]))
    fs.renameSync(join(folder, LOCK), join(folder, `${stuck[0].replace('/', '-')}.dead`));
  return rivals;
}

/**
 * Whether a claim came here with a copy of the folder. Different paths prove nothing, since one folder can be mounted in
 * many places; so this looks for our own claim under the holder's path.
 */
function isCopied(claim: string, holder: Holder, own: string, self: Holder): boolean {
  if (typeof holder.folder !== 'string' || holder.folder === self.folder) return false;
  const isClaimedThere = isThere(join(holder.folder, claim));
  if (isClaimedThere) return isThere(join(holder.folder, own)) === false;
  return isClaimedThere === false && isLocal(holder, self) && holder.mountSpace === self.mountSpace;
}

function hold(folder: string, claim: string, onLost: () => void): Required<Lock> {
  const file = join(folder, claim);
  let isLost = false;
  const isHeld = (): boolean => {
    if (isLost || isThere(file) !== false) return !isLost;
    isLost = true;
    onLost();
    return false;
  };
  // A write that changes nothing, so that the file server sets the time.
  const beat = (): void =>
    EMPTY_CLAIM.test(claim) ? fs.truncateSync(file) : fs.writeFileSync(file, '{', { flag: 'r+' });
  const heartbeat = setInterval(() => isHeld() && attempt(beat), HEARTBEAT_MILLISECONDS).unref();
  return {
    isHeld,
    release: () => {
      clearInterval(heartbeat);
      withdraw(folder, claim);
    },
  };
}

/** Undefined if the file system will not say. It opens the file, because NFS answers `stat` from a cache. */
function isThere(file: string): boolean | undefined {
  try {
    fs.closeSync(fs.openSync(file, 'r'));
    return true;
  } catch (error) {
    return ['ENOENT', 'ENOTDIR', 'ESTALE'].includes(errorCode(error) ?? '') ? false : undefined;
  }
}

/** Whoever may write to its parent may write to it, whatever our umask. */
function makeSharedFolder(folder: string): void {
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    if (errorCode(error) === 'EEXIST' || fs.existsSync(folder)) return;
    throw error;
  }
  const parent = fs.statSync(dirname(folder));
  if ((parent.mode & 0o1020) !== 0o020) return;
  attempt(() => fs.chownSync(folder, -1, parent.gid));
  attempt(() => fs.chmodSync(folder, fs.statSync(folder).mode | (parent.mode & 0o2070)));
}

function isDiskFull(error: unknown): boolean {
  return errorCode(error) === 'ENOSPC' || errorCode(error) === 'EDQUOT';
}

/** gerald 0.1.0 left such a lock under umask 077. */
function explained(error: unknown, folder: string): unknown {
  if (errorCode(error) !== 'EACCES' || (error as NodeJS.ErrnoException).syscall !== 'scandir') return error;
  const lock = join(folder, LOCK);
  return new EngineError(
    'locked',
    `${lock} is another user's, and cannot be read; if their build has ended, rename it`,
  );
}

function lockedError(folder: string, holder: Holder | undefined, self: Holder): EngineError {
  const who = holder
    ? `${holder.user} (process ${holder.pid} on ${holder.host}, since ${holder.since})`
    : 'another process';
  const when = holder && isLocal(holder, self) ? 'when' : 'two minutes after';
  return new EngineError(
    'locked',
    `${dirname(folder)} is locked by ${who}. The lock clears by itself ${when} that process ends.`,
  );
}
