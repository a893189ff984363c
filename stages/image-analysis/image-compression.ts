import { randomUUID } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
  type Stats,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { bzip2File } from '../../formats/io/compressed-output.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { InputError } from '../../formats/io/input-error.js';
import { readWhole } from '../../formats/io/whole-file.js';

/**
 * Replaces an image with its bzip2 form, or the other way round. The original goes only after the replacement has
 * reached the storage, been read back, and been found to hold the same. The replacement gets the original's mode, dates and, where that is allowed,
 * owner. Gives its path, or undefined if there was nothing to do.
 */
export async function convertImage(path: string, compress: boolean): Promise<string | undefined> {
  const plain = withoutCompressionSuffix(path);
  if (compress !== (plain === path) || !existsSync(path)) return undefined;
  const target = compress ? `${path}.bz2` : plain;
  const original = statSync(path);
  const content = compress ? readFileSync(path) : await readWhole(path);
  const verify = async (written: string): Promise<void> => {
    if (!content.equals(await readWhole(written)))
      throw new InputError(written, undefined, `it does not hold the same as ${path}, which is kept`);
  };
  // One that is there already is from an interrupted run, or is somebody else's.
  if (existsSync(target)) await verify(target);
  else {
    const partial = join(dirname(target), `.gerald-${randomUUID()}`);
    try {
      if (compress) await bzip2File(path, partial);
      else writeFileSync(partial, content);
      const descriptor = openSync(partial, 'r+');
      fsyncSync(descriptor);
      closeSync(descriptor);
      await verify(partial);
      copyAttributes(original, partial);
      renameSync(partial, target);
    } finally {
      rmSync(partial, { force: true });
    }
  }
  rmSync(path);
  return target;
}

function copyAttributes({ mode, uid, gid, atimeMs, mtimeMs }: Stats, path: string): void {
  utimesSync(path, atimeMs / 1000, mtimeMs / 1000);
  try {
    chownSync(path, process.geteuid?.() === 0 ? uid : -1, gid);
  } catch {
    // We are not in that group.
  }
  chmodSync(path, mode & 0o7777);
}
