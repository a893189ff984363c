import { InputError } from '../../../formats/io/input-error.js';
import { printable } from '../../../formats/io/fields.js';
import { installedRnafold, OWN_PROGRAM } from './fold-program.js';
import { fold, type Fold } from './fold.js';

/** `program` is what `foldProgram` gave. */
export async function foldAll(sequences: readonly string[], program: string): Promise<Fold[]> {
  if (program === OWN_PROGRAM || sequences.length === 0) return sequences.map(fold);
  const fail = (reason: string): InputError =>
    new InputError('RNAfold', undefined, `${reason}; the fold program "gerald" needs none`);
  // A cluster node may differ from the machine that planned the job.
  const installed = installedRnafold();
  if (installed !== program)
    throw fail(installed ? `this machine has ${installed}, not ${program}` : 'it is not installed on this machine');

  const { execa } = await import('execa');
  const input = sequences.map((bases) => `${asRna(bases)}\n`).join('');
  const { failed, stdout, stderr } = await execa('RNAfold', ['--noPS'], { input, reject: false, maxBuffer: 1 << 29 });
  if (failed) throw fail(`it failed: ${printable(stderr)}`);
  const results = [...stdout.matchAll(/^([().]+) +\( *(-?\d+\.\d+)\)/gm)];
  if (
    results.length !== sequences.length ||
    results.some(([, structure], index) => structure.length !== sequences[index].length)
  )
    throw fail('its output does not hold one structure for each sequence');
  return results.map(([, structure, energy]) => ({ structure, energy: Number(energy) }));
}

export function asRna(bases: string): string {
  return bases.replaceAll('T', 'U');
}

/** As RNAfold prints it. */
export function foldLine({ structure, energy }: Fold): string {
  return `${structure} (${energy.toFixed(2).padStart(6)})`;
}
