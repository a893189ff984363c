// A build's first step with a run folder: each tile is decoded once, whatever the sheet says, and the sheet is then
// tried on those columns.
import type { RunRead } from '../../formats/instrument/bcl/run-info.js';
import { CALLS, type CallBlock, type TileFiles } from '../../formats/instrument/bcl/tile-files.js';
import { BLOCK_READS, ColumnFile, writeColumnFile } from '../../formats/io/column-file.js';
import { Team } from '../../formats/io/team/team.js';
import { checkLane, countSample, doubtsAbout } from './check-lane.js';
import { TileLoader } from './load-tile.js';
import type { LanePlan, LaneRequest } from './model.js';
import { SPELLING_SLACK } from './records.js';
import { Transposer } from './transpose.js';

/** Only the clusters that passed the filter are kept. */
export async function decodeTile(files: TileFiles, reads: readonly RunRead[], output: string): Promise<void> {
  const cycles = [...new Array(reads.reduce((sum, read) => sum + read.cycles, 0)).keys()];
  const tile = await Team.of(1, (team) => new TileLoader(team, reads, { isAlone: true }).load(files, cycles));
  const transposer = new Transposer();
  await writeColumnFile(output, CALLS, (writer) => {
    for (let first = 0; first < tile.count; first += BLOCK_READS)
      writer.write(transposer.block(tile, first, Math.min(BLOCK_READS, tile.count - first)));
    return { total: tile.total, passing: tile.passing };
  });
}

/** The tile with the most clusters is sampled, and `doubts` are about it. */
export function checkDecodedLane(request: LaneRequest, tiles: readonly string[]): { plan: LanePlan; doubts: string[] } {
  const [file] = tiles.map((calls) => new ColumnFile(calls, CALLS)).sort((one, other) => other.count - one.count);
  const block = file.count > 0 ? file.block((file.blockCount - 1) >> 1) : undefined;
  const sample: CallBlock | undefined = block && {
    ...block,
    calls: Buffer.concat([block.calls, Buffer.alloc(SPELLING_SLACK)]),
  };
  const plan = checkLane(request, sample);
  return { plan, doubts: sample ? doubtsAbout(request, plan, countSample(plan, sample)) : [] };
}
