// Takes apart the flat inputs of the jobs that still exchange text.
import type { AlignedTile } from '../../stages/alignment/pairing/scored-tile.js';
import type { ExportOptions } from '../../stages/sequence-export/export-sequences.js';
import type { Run } from '../model.js';
import { TEXT_JOBS } from '../plan/text-jobs.js';
import type { NamedJob } from '../rule.js';

export type ExportParameters = { isCalibrated?: true };

export function textJobs<Parameters>(
  rule: keyof typeof TEXT_JOBS,
): (run: Run) => NamedJob<string[], string[], Parameters>[] {
  return (run) =>
    TEXT_JOBS[rule](run).map((job) => ({ ...job, inputs: job.inputs.filter((path) => path !== undefined) })) as never;
}

export function alignedTiles(inputs: readonly string[], reads: number): AlignedTile[] {
  const size = 1 + 2 * reads;
  return Array.from({ length: inputs.length / size }, (_, tile) => {
    const [passFlags, ...rest] = inputs.slice(tile * size, (tile + 1) * size);
    return { passFlags, reads: rest.slice(0, reads), results: rest.slice(reads) };
  });
}

export function exportedTiles(inputs: readonly string[], { isCalibrated }: ExportParameters): ExportOptions['tiles'] {
  const count = inputs.length / (isCalibrated ? 3 : 2);
  return Array.from({ length: count }, (_, tile) => ({
    reads: inputs[2 * tile],
    passFlags: inputs[2 * tile + 1],
    qualities: inputs.at(2 * count + tile),
  }));
}
