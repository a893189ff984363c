import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';

export interface Located {
  readonly absolute: string;
  readonly wasAbsolute: boolean;
}

/** Takes a relative path from the first base in which it exists; if it is in none, from the first. */
export function locate(written: string, bases: readonly string[]): Located {
  const path = written.replace(/^~(?=\/|$)/, () => homedir());
  // Pasted text can have no-break spaces, and macOS stores an accent apart from its letter.
  const plain = path.replaceAll('\u00a0', ' ');
  const spellings = new Set([path, plain.normalize('NFC'), plain.normalize('NFD')]);
  const candidates = [...spellings].flatMap((spelling) => bases.map((base) => resolve(base, spelling)));
  return {
    absolute: candidates.find((candidate) => existsSync(candidate)) ?? candidates[0],
    wasAbsolute: isAbsolute(path),
  };
}

/** The form that jobs and the journal use: relative to the analysis folder, unless it was written absolute and is outside. */
export function jobPath({ absolute, wasAbsolute }: Located, root: string): string {
  const path = relative(root, absolute) || '.';
  return wasAbsolute && /^\.\.(\/|$)/.test(path) ? absolute : path;
}

/** Without links, so that `..` leads where the system would take it. The path need not exist. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  return existsSync(absolute) ? realpathSync(absolute) : join(realPath(dirname(absolute)), basename(absolute));
}

/** A folder counts as inside itself. Both paths are absolute. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}
