// Which program folds: RNAfold, or our own. Planning uses this, so it stays light.
import { spawnSync } from 'node:child_process';

export const OWN_PROGRAM = 'gerald';

/** As in `RNAfold 2.6.4`; undefined if it is not installed, or does not run. */
export function installedRnafold(): string | undefined {
  const { status, stdout } = spawnSync('RNAfold', ['--version'], {
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
    timeout: 20_000,
  });
  return status === 0 ? /^RNAfold \S+/.exec(stdout)?.[0] : undefined;
}

/** The name and version of the program that a choice means on this machine. A missing RNAfold fails when it is run. */
export function foldProgram(choice: 'auto' | 'gerald' | 'rnafold'): string {
  if (choice === 'gerald') return OWN_PROGRAM;
  return installedRnafold() ?? (choice === 'auto' ? OWN_PROGRAM : 'RNAfold');
}
