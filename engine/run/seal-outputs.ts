import { digestFile } from '../system/digest.js';
import { errorCode } from '../errors.js';
import { backdateFile } from '../system/node-disk.js';
import { fileName } from '../state/staleness.js';

/** Readies a job's temporary outputs for their move into place, and gives their digests. */
export async function sealOutputs(paths: readonly string[]): Promise<string[]> {
  const digests: string[] = [];
  for (const path of paths) {
    try {
      backdateFile(path);
      digests.push(await digestFile(path));
    } catch (error) {
      if (errorCode(error) !== 'ENOENT') throw error;
      throw new Error(`the job ended without writing ${fileName(path).replace(/^[\d-]+\./, '')}`, { cause: error });
    }
  }
  return digests;
}
