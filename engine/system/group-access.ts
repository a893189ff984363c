// In a folder that a group shares, all that gerald makes must stay usable by that group, whatever the user's umask.
import { chmodSync, chownSync, mkdirSync, statSync, type Stats } from 'node:fs';
import { dirname } from 'node:path';
import { errorCode } from '../errors.js';

const GROUP_BITS = 0o070;
const GROUP_WRITE = 0o020;
/** New files in such a folder get the folder's group, not their maker's. */
const SET_GROUP = 0o2000;
const STICKY = 0o1000;

let users = 0;
let usersUmask = 0;

/** Makes a folder and those above it. Each one that is made in a shared folder is shared too. */
export function makeFolder(path: string): void {
  if (statSync(path, { throwIfNoEntry: false })?.isDirectory()) return;
  makeFolder(dirname(path));
  try {
    mkdirSync(path);
  } catch (error) {
    if (errorCode(error) === 'EEXIST' && statSync(path).isDirectory()) return;
    throw error;
  }
  shareLikeParent(path);
}

/** If the folder above is shared, gives this one the same group and the same rights for it. */
export function shareLikeParent(folder: string): void {
  const parent = statSync(dirname(folder));
  if (!isShared(parent)) return;
  const { gid, mode } = statSync(folder);
  const wanted = (mode & 0o7777) | (parent.mode & GROUP_BITS) | SET_GROUP;
  try {
    if (gid !== parent.gid) chownSync(folder, -1, parent.gid);
    if (wanted !== (mode & 0o7777)) chmodSync(folder, wanted);
  } catch {
    // It is a colleague's, or the file system has no groups.
  }
}

/**
 * While work goes on in a shared folder, the umask lets the group in; threads, commands and cluster tasks inherit it.
 * Gives the function that ends this.
 */
export function openUmaskFor(folder: string): () => void {
  const stats = statSync(folder, { throwIfNoEntry: false });
  // Without SET_GROUP, files would be opened to the maker's own group, which may be another.
  if (!stats || !isShared(stats) || !(stats.mode & SET_GROUP || stats.gid === process.getegid?.())) return () => {};
  try {
    const before = process.umask(0o077);
    process.umask(before & ~GROUP_BITS);
    if (users++ === 0) usersUmask = before;
  } catch {
    // A worker thread cannot set it.
    return () => {};
  }
  return () => {
    if (--users === 0) process.umask(usersUmask);
  };
}

/** A folder such as /tmp is open to all, and is no group's. */
function isShared({ mode }: Stats): boolean {
  return (mode & GROUP_WRITE) !== 0 && ((mode & SET_GROUP) !== 0 || (mode & STICKY) === 0);
}
