// What phageAlign's three passes share.
import type { Task } from '../engine/job.js';
import type { AlignTileOptions } from '../stages/alignment/phage/align-tile.js';
import type { Anchoring } from '../stages/alignment/phage/sites.js';
import { alignedBy, genomeSetUp, referenceOf, sharedGenome } from './aligned-lanes.js';
import { ANALYSES } from './analyses.js';
import type { Lane } from './lane.js';
import { cyclesOfMask } from './recalibration.js';
import type { JobSpec } from './rule.js';

/** Its codes and their pairs on both strands, in and out of the kernel's memory. */
const BYTES_PER_BASE = 6;

export interface PassParameters {
  anchoring: Anchoring;
  /** Unset for read files, whose lengths may differ. */
  USE_BASES?: string;
}

/** Inputs are the reference, the tile's reads, and the files that have these endings. */
export function passJobs(lanes: readonly Lane[], ending: string, inputEndings: readonly string[] = []): JobSpec[] {
  return alignedBy(lanes, 'phage').flatMap((lane) => {
    const { packed, estimatedBases } = referenceOf(lane);
    const [{ mask, length }] = lane.plan.reads.selections;
    const parameters = {
      anchoring: ANALYSES[lane.analysis]!.hasTags ? 'start' : 'anywhere',
      ...(length !== undefined && { USE_BASES: mask }),
    };
    return lane.allTiles.map((tile) => ({
      lane: lane.number,
      tile: tile.name,
      inputs: [packed, tile.file('reads.txt', 1), ...inputEndings.map((input) => tile.file(input))],
      outputs: [tile.file(ending)],
      parameters,
      setUp: genomeSetUp(lane),
      memory: BYTES_PER_BASE * estimatedBases + 2 ** 26,
    }));
  });
}

export async function runPass(
  task: Task<PassParameters>,
  scores: AlignTileOptions['scores'],
  scoreFile?: string,
): Promise<void> {
  const { alignTile } = await import('../stages/alignment/phage/align-tile.js');
  const { anchoring, USE_BASES } = task.parameters;
  const cycles = USE_BASES === undefined ? undefined : cyclesOfMask(USE_BASES);
  const header = {
    SEQ_LENGTH: cycles?.length,
    BASES_USED: cycles?.map((cycle, index) => `${'n'.repeat(cycle - (cycles[index - 1] ?? -1) - 1)}Y`).join(''),
    SCORE_FILE: scoreFile,
  };
  await alignTile({
    reads: task.inputs[1],
    output: task.outputs[0],
    genome: await sharedGenome(task),
    anchoring,
    scores,
    header,
  });
}
