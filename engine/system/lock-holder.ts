// Who holds a lock, and whether that process still lives.
import * as fs from 'node:fs';
import { hostname } from 'node:os';
import { errorCode } from '../errors.js';

/** The content of a claim. */
export interface Holder {
  readonly version: 1;
  readonly host: string;
  /** Containers can share a host name without seeing each other's processes. */
  readonly processSpace: string;
  readonly pid: number;
  /** Tells the holder from a later process that was given its pid. */
  readonly startTick: string | null;
  readonly user: string;
  readonly since: string;
  /** Of the locked folder. Written only for gerald 0.1.0, which clears a claim that lacks it. */
  readonly inode: string;
  /** The locked folder's real path, as the holder sees it. Absent from the claims of gerald 0.1.0. */
  readonly folder?: string;
  /** Containers can share processes, yet see other folders under the same paths. */
  readonly mountSpace?: string;
}

export function describeSelf(folder: string): Holder {
  return {
    version: 1,
    host: hostname(),
    processSpace: attempt(() => fs.readlinkSync('/proc/self/ns/pid')) ?? '',
    pid: process.pid,
    startTick: processStatus(process.pid)?.startTick ?? null,
    user: process.env.USER ?? process.env.LOGNAME ?? `user ${process.getuid?.()}`,
    since: new Date().toISOString(),
    inode: String(fs.statSync(folder, { bigint: true }).ino),
    folder: attempt(() => fs.realpathSync(folder)),
    mountSpace: attempt(() => fs.readlinkSync('/proc/self/ns/mnt')) ?? '',
  };
}

/** Undefined for text that no gerald wrote whole. */
export function parseHolder(text: string): Holder | undefined {
  const holder = attempt(() => JSON.parse(text) as Holder | null);
  return holder && typeof holder.host === 'string' && Number.isInteger(holder.pid) && holder.pid > 0
    ? holder
    : undefined;
}

/** Only then does the holder's pid mean anything here. */
export function isLocal(holder: Holder, self: Holder): boolean {
  return holder.host === self.host && holder.processSpace === self.processSpace;
}

export function isRunning(holder: Holder): boolean {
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

export function attempt<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
