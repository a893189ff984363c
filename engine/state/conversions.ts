// When an input is replaced by another form of the same data, such as an image by its compressed form, the jobs that
// read it are recorded as having read the new file. So they stay up to date.
import { relative, resolve } from 'node:path';
import type { Workspace } from './workspace.js';

/** The paths are absolute. */
export interface Conversion {
  readonly from: string;
  readonly fromDigest: string;
  readonly to: string;
  readonly toDigest: string;
}

/** `convert` replaces the file and gives the new one's path, or undefined if it had nothing to do. */
export async function convertInput(
  { disk, files }: Workspace,
  path: string,
  convert: (absolute: string) => Promise<string | undefined>,
): Promise<Conversion | undefined> {
  const from = resolve(disk.root, path);
  const fromDigest = await files.digest(path);
  const to = fromDigest === null ? undefined : await convert(from);
  if (to === undefined) return undefined;
  files.forget(path);
  return { from, fromDigest: fromDigest!, to, toDigest: (await files.digest(beside(path, from, to)))! };
}

/** Gives the function that records conversions in this folder's journal. */
export function conversionRecorder({ disk, journal }: Workspace): (conversions: readonly Conversion[]) => void {
  const readers = new Map<string, string[]>();
  for (const [name, [, , , inputs]] of journal.table('job')) {
    for (let index = 0; index < inputs.length; index += 2) {
      const path = resolve(disk.root, inputs[index]);
      if (!readers.get(path)?.push(name)) readers.set(path, [name]);
    }
  }
  return (conversions) => {
    const byPath = new Map(conversions.map((conversion) => [conversion.from, conversion]));
    for (const name of new Set(conversions.flatMap(({ from }) => readers.get(from) ?? []))) {
      const [rule, version, parameters, before, ...rest] = journal.table('job').get(name)!;
      const inputs = [...before];
      for (let index = 0; index < inputs.length; index += 2) {
        const conversion = byPath.get(resolve(disk.root, inputs[index]));
        if (conversion?.fromDigest !== inputs[index + 1]) continue;
        inputs.splice(index, 2, beside(inputs[index], conversion.from, conversion.to), conversion.toDigest);
      }
      journal.set('job', name, [rule, version, parameters, inputs, ...rest]);
    }
    journal.flush();
  };
}

/** `to` as the jobs would write it, if they write `from` as `path`. */
function beside(path: string, from: string, to: string): string {
  return path.slice(0, path.lastIndexOf('/') + 1) + relative(`${from}/..`, to);
}
