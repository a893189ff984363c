// What single-step commands do with a file that holds both reads of each pair. A build does the same.
import { holdsPairs, type ReadFile } from '../formats/reads/read-files.js';
import { note } from './outputs.js';

/** `stated` is the value of --interleaved, and `use` says what the command does with such a file. */
export async function isInterleaved(path: string, stated: boolean | 'auto', use: string): Promise<boolean> {
  if (stated !== 'auto') return stated;
  const isSo = await holdsPairs(path);
  if (isSo) note(`${path}: both reads of each pair are in one file, and ${use}; --interleaved overrides this`);
  return isSo;
}

/** For a step that takes single reads. */
export async function firstReadsOf(paths: readonly string[], stated: boolean | 'auto'): Promise<ReadFile[]> {
  const files: ReadFile[] = [];
  for (const path of paths)
    files.push((await isInterleaved(path, stated, 'only the first is taken')) ? { path, mate: 1 } : { path });
  return files;
}
