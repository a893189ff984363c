// The inputs of a job that reads a lane's passing reads: for each tile, its reads and then its pass flags.
import type { Lane, Tile } from './lane.js';

/** The pass flags that results go by: the filter's, less any contaminants. */
export function keptFlagFile(lane: Lane, tile: Tile): string {
  return tile.file(lane.plan?.contaminants ? 'kept.txt' : 'filt.txt');
}

export function passingReadInputs(lane: Lane, read: number): string[] {
  return lane.tiles.flatMap((tile) => [tile.file('reads.txt', read), keptFlagFile(lane, tile)]);
}

export function passingReadTiles(inputs: readonly string[]): { reads: string; passFlags: string }[] {
  return Array.from({ length: inputs.length / 2 }, (_, tile) => ({
    reads: inputs[2 * tile],
    passFlags: inputs[2 * tile + 1],
  }));
}
