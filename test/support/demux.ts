import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { jest } from '@jest/globals';
import { parseQuickly } from '../../dist/cli/arguments/command.js';
import { DEMUX_OPTIONS } from '../../dist/cli/arguments/demux-options.js';
import { convertRun } from '../../dist/cli/demux/convert-run.js';
import { simulatePool } from '../../dist/stages/simulation/later/simulate-pool.js';
import { scratchFolder, textOf } from './environment.js';

process.env.XDG_STATE_HOME = scratchFolder();

/** `gerald demux` in this process, into a new folder. A refusal is thrown. */
export async function demux(run, ...words) {
  const result = { out: scratchFolder(), stdout: '', stderr: '', status: 0 };
  const spies = ['stdout', 'stderr'].map((name) =>
    jest.spyOn(process[name], 'write').mockImplementation((text) => (result[name] += text)),
  );
  try {
    await convertRun(run, parseQuickly(DEMUX_OPTIONS, ['-j', '1', '-o', result.out, ...words]).flags);
    return { ...result, status: process.exitCode ?? 0 };
  } finally {
    for (const spy of spies) spy.mockRestore();
    process.exitCode = 0;
  }
}

/** The text of every FASTQ file below a folder. */
export function fastqIn(folder) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.fastq.gz'));
  return Object.fromEntries(names.map((name) => [name, textOf(join(folder, name))]));
}

export function simulatedPool(options = {}) {
  const folder = scratchFolder();
  const library = { seed: 1, cycles: 20, isPaired: true, isSmallRna: false, genomeSize: 20_000 };
  simulatePool(folder, {
    ...library,
    format: 'cbcl',
    lanes: 1,
    tiles: 2,
    clusters: 201,
    samples: 3,
    indexCycles: [8, 8],
    ...options,
  });
  return folder;
}
