// The one guard before a file is replaced. Builds, the set-up of a folder and the single-step commands all use it.
import { isThere, type Disk } from './disk.js';

/**
 * Readies a name for a new file. What is there stays, to be replaced, only if `isOurs` says that gerald wrote it and
 * nobody has changed it since. Anything else is renamed to `NAME.1` or the next free number, which is returned.
 */
export function makeRoom(disk: Disk, path: string, isOurs: () => boolean): string | undefined {
  if (!isThere(disk, path) || isOurs()) return undefined;
  const aside = numberedName(disk, path);
  disk.move(path, aside);
  return aside;
}

export function numberedName(disk: Disk, path: string): string {
  let count = 1;
  while (isThere(disk, `${path}.${count}`)) count++;
  return `${path}.${count}`;
}

export function keptAsideMessage(path: string, aside: string): string {
  return `${path} was not as gerald wrote it, and is kept as ${aside}`;
}
