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
  /** Unset if the reference decides: one entry is a circle, as a phage or a BAC is, and several are not. */
  anchoring?: Anchoring;
  /** Unset for read files, whose lengths may differ. */
  USE_BASES?: string;
}

/** Inputs are the reference, the tile's reads, and the files that have these endings. */
export function passJobs(lanes: readonly Lane[], ending: string, inputEndings: readonly string[] = []): JobSpec[] {
  return alignedBy(lanes, 'phage').flatMap((lane) => {
    const { packed, estimatedBases } = referenceOf(lane);
    const [{ mask, length }] = lane.plan.reads.selections;
    const anchoring = anchoringOf(lane);
    const parameters = {
      ...(anchoring && { anchoring }),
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

function anchoringOf({ analysis, parameters }: Lane): Anchoring | undefined {
  if (ANALYSES[analysis]!.hasTags) return 'start';
  const isCircular = parameters.get('GENOME_CIRCULAR');
  return isCircular === undefined ? undefined : isCircular ? 'circular' : 'anywhere';
}

export async function runPass(
  task: Task<PassParameters>,
  scores: AlignTileOptions['scores'],
  scoreFile?: string,
): Promise<void> {
  const { alignTile } = await import('../stages/alignment/phage/align-tile.js');
  const genome = await sharedGenome(task);
  const { anchoring = genome.entries.length === 1 ? 'circular' : 'anywhere', USE_BASES } = task.parameters;
  const cycles = USE_BASES === undefined ? undefined : cyclesOfMask(USE_BASES);
  const header = {
    SEQ_LENGTH: cycles?.length,
    BASES_USED: cycles?.map((cycle, index) => `${'n'.repeat(cycle - (cycles[index - 1] ?? -1) - 1)}Y`).join(''),
    SCORE_FILE: scoreFile,
  };
  await alignTile({
    reads: task.inputs[1],
    output: task.outputs[0],
    genome,
    anchoring,
    scores,
    header,
  });
}
