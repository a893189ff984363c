// The inputs of a job that exports a lane's reads: those of `passingReadInputs`, then any `_qcal.txt` files.
import type { ExportOptions } from '../stages/sequence-export/export-sequences.js';
import type { Lane } from './lane.js';
import { passingReadInputs, passingReadTiles } from './passing-reads.js';
import { calibratedQualityFile } from './recalibration.js';

export type ExportParameters = { isCalibrated?: true };

export function exportedReads(
  lane: Lane,
  read: number,
  hasQualities = true,
): { inputs: string[]; parameters: ExportParameters } {
  const calibrated = hasQualities ? lane.tiles.flatMap((tile) => calibratedQualityFile(lane, tile, read) ?? []) : [];
  return {
    inputs: [...passingReadInputs(lane, read), ...calibrated],
    parameters: calibrated.length > 0 ? { isCalibrated: true } : {},
  };
}

export function exportedTiles(inputs: readonly string[], { isCalibrated }: ExportParameters): ExportOptions['tiles'] {
  const end = isCalibrated ? (2 * inputs.length) / 3 : inputs.length;
  return passingReadTiles(inputs.slice(0, end)).map((tile, index) => ({ ...tile, qualities: inputs.at(end + index) }));
}
