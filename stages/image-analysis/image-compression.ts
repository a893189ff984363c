import { closeSync, existsSync, fsyncSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { bzip2File } from '../../formats/io/compressed-output.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { InputError } from '../../formats/io/input-error.js';
import { readWhole } from '../../formats/io/whole-file.js';

/**
 * Replaces an image with its bzip2 form, or the other way round. The original goes only after the replacement has
 * reached the storage, been read back, and been found to hold the same. False if there was nothing to do.
 */
export async function convertImage(path: string, compress: boolean): Promise<boolean> {
  const plain = withoutCompressionSuffix(path);
  if (compress !== (plain === path) || !existsSync(path)) return false;
  const target = compress ? `${path}.bz2` : plain;
  const content = compress ? readFileSync(path) : await readWhole(path);
  const verify = async (written: string): Promise<void> => {
    if (!content.equals(await readWhole(written)))
      throw new InputError(written, undefined, `it does not hold the same as ${path}, which is kept`);
  };
  // One that is there already is from an interrupted run, or is somebody else's.
  if (existsSync(target)) await verify(target);
  else {
    const partial = `${target}.partial`;
    try {
      if (compress) await bzip2File(path, partial);
      else writeFileSync(partial, content);
      const descriptor = openSync(partial, 'r+');
      fsyncSync(descriptor);
      closeSync(descriptor);
      await verify(partial);
      renameSync(partial, target);
    } finally {
      rmSync(partial, { force: true });
    }
  }
  rmSync(path);
  return true;
}
