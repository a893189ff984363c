// Adds a run to a `.params` file, the log of the analyses in a folder. What is there already stays as it is.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { InputError } from '../io/input-error.js';

export interface LoggedRun {
  readonly name: string;
  readonly software: string;
  readonly version: string;
  readonly cycles: readonly number[];
  readonly reads: readonly { readonly first: number; readonly length: number }[];
  readonly runFolder: string;
  /** Config keys, each as an element. */
  readonly settings: Readonly<Record<string, string>>;
}

export async function logRun(path: string, root: 'ImageAnalysis' | 'BaseCallAnalysis', run: LoggedRun): Promise<void> {
  const { XMLBuilder } = await import('fast-xml-parser');
  const Reads = run.reads.map(({ first, length }, read) => ({
    '@_Index': read + 1,
    FirstCycle: first + 1,
    LastCycle: first + length,
  }));
  const Run = {
    '@_Name': run.name,
    Software: { '@_Name': run.software, '@_Version': run.version },
    Cycles: { '@_First': run.cycles[0], '@_Last': run.cycles.at(-1), '@_Number': run.cycles.length },
    [root === 'ImageAnalysis' ? 'ImageParameters' : 'BaseCallParameters']: run.settings,
    RunParameters: { RunFolder: run.runFolder, Reads },
  };
  // Latin-1 keeps the bytes of any encoding.
  const old = existsSync(path) ? readFileSync(path, 'latin1') : `<?xml version="1.0"?>\n<${root}>\n</${root}>\n`;
  const end = old.lastIndexOf(`</${root}>`);
  if (end < 0) throw new InputError(path, undefined, `it does not end in </${root}>, so the run cannot be added to it`);
  const added = Buffer.from(new XMLBuilder({ format: true, ignoreAttributes: false }).build({ Run })).toString(
    'latin1',
  );
  writeFileSync(`${path}.new`, old.slice(0, end) + added + old.slice(end), 'latin1');
  renameSync(`${path}.new`, path);
}
