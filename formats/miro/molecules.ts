// How many molecules each of a sample's collapsed reads stands for, as its UMIs tell. The numbers are indexed by the id
// in the read's name, `id||Count=n`.
import { readJsonFile, writeJsonFile } from '../io/json-file.js';

const VERSION = 1;

/** Undefined is for a sample without UMIs. */
export function writeMolecules(path: string, molecules: Uint32Array | undefined): void {
  writeJsonFile(path, VERSION, { molecules: molecules && Array.from(molecules) });
}

export function readMolecules(path: string): Uint32Array | undefined {
  const { molecules } = readJsonFile<{ molecules?: number[] }>(path, VERSION);
  return molecules && Uint32Array.from(molecules);
}
