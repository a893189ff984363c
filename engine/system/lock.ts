// The lock is a folder, `lock/`, that holds one file named after its holder. Renaming a prepared folder onto it works
// only while it is absent or empty, and a dead holder is cleared by its own name, so two contenders cannot both win.
// Both steps are atomic on NFS.
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import type { Lock } from './disk.js';
import { EngineError, errorCode } from '../errors.js';

const HEARTBEAT_MILLISECONDS = 5_000;
/** Twice the longest that NFS caches attributes by default. */
const SILENCE_MILLISECONDS = 120_000;

interface Holder {
  version: 1;
  host: string;
  /** Containers can share a host name without seeing each other's processes. */
  processSpace: string;
  pid: number;
  /** Tells the holder from a later process that was given its pid. */
  startTick: string | null;
  user: string;
  since: string;
  /** Of the locked folder. A copy has another, and is not locked. */
  inode: string;
}

export function takeLock(folder: string, onLost: () => void): Lock {
  fs.mkdirSync(folder, { recursive: true });
  const self = describeSelf(folder);
  const token = randomUUID();
  const [lock, prepared] = [join(folder, 'lock'), join(folder, `lock-${token}`)];
  fs.mkdirSync(prepared);
  try {
    fs.writeFileSync(join(prepared, token), JSON.stringify(self));
    // The file server's own time, since hosts' clocks differ.
    const now = fs.statSync(join(prepared, token)).mtimeMs;
    while (!renamedOnto(prepared, lock)) clearDeadHolders(lock, self, now);
  } finally {
    fs.rmSync(prepared, { recursive: true, force: true });
  }
  const file = join(lock, token);
  const heartbeat = setInterval(() => {
    try {
      fs.writeFileSync(file, '{', { flag: 'r+' });
    } catch (error) {
      if (errorCode(error) === 'ENOENT') onLost();
    }
  }, HEARTBEAT_MILLISECONDS).unref();
  return {
    release: () => {
      clearInterval(heartbeat);
      fs.rmSync(file, { force: true });
      attempt(() => fs.rmdirSync(lock));
    },
  };
}

function renamedOnto(prepared: string, lock: string): boolean {
  try {
    fs.renameSync(prepared, lock);
    return true;
  } catch (error) {
    if (errorCode(error) === 'ENOTEMPTY' || errorCode(error) === 'EEXIST') return false;
    throw error;
  }
}

function clearDeadHolders(lock: string, self: Holder, now: number): void {
  for (const name of attempt(() => fs.readdirSync(lock)) ?? []) {
    const file = join(lock, name);
    const holder = attempt(() => JSON.parse(fs.readFileSync(file, 'utf8')) as Holder);
    const silence = now - (fs.statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0);
    if (holder?.inode === self.inode) {
      const isLocal = holder.host === self.host && holder.processSpace === self.processSpace;
      if (isLocal ? isRunning(holder) : silence < SILENCE_MILLISECONDS) {
        throw new EngineError(
          'locked',
          `${dirname(dirname(lock))} is locked by ${holder.user} (process ${holder.pid} on ${holder.host}, since ` +
            `${holder.since}). The lock clears by itself ${isLocal ? 'when' : 'two minutes after'} that process ends.`,
        );
      }
    }
    fs.rmSync(file, { recursive: true, force: true });
  }
}

function describeSelf(folder: string): Holder {
  return {
    version: 1,
    host: hostname(),
    processSpace: attempt(() => fs.readlinkSync('/proc/self/ns/pid')) ?? '',
    pid: process.pid,
    startTick: processStatus(process.pid)?.startTick ?? null,
    user: process.env.USER ?? process.env.LOGNAME ?? `user ${process.getuid?.()}`,
    since: new Date().toISOString(),
    inode: String(fs.statSync(folder, { bigint: true }).ino),
  };
}

function isRunning(holder: Holder): boolean {
  const status = processStatus(holder.pid);
  if (status) return status.state !== 'Z' && status.startTick === holder.startTick;
  try {
    return process.kill(holder.pid, 0);
  } catch (error) {
    return errorCode(error) === 'EPERM';
  }
}

/** Fields 3 and 22 of Linux's /proc/PID/stat. Field 2, the name in brackets, may hold spaces. */
function processStatus(pid: number): { state: string; startTick: string } | undefined {
  const text = attempt(() => fs.readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields && { state: fields[0], startTick: fields[19] };
}

function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
