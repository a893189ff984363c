// EXPORT bam.
import type { TileFiles } from '../../../formats/alignments/tile-columns.js';
import type { IndexKind } from '../../../formats/alignments/bam/bam-index.js';
import { alignedSets } from '../../analyses/analysis.js';
import { keptColumns, placementColumns, readColumns, scaleFile, setFile } from '../../files.js';
import type { ReadSet } from '../../model.js';
import { defineRule } from '../../rule.js';
import { writerResources } from './fastq.js';

/** A run or a slice of the sort, its keys, and its compressed blocks. */
const MEMORY_PER_THREAD = 128 << 20;

/** The tiles' reads, places and pass flags -> s_L.bam, and s_L.bam.bai or s_L.bam.csi. */
export const bam = defineRule<
  { genome: string; scale: string; tiles: Pick<TileFiles, 'reads' | 'flags' | 'placements'>[] },
  { bam: string; index: string },
  { SAMPLE: string; readGroup: string; flowCell?: string; index: IndexKind; reads: number }
>({
  name: 'bam',
  version: 2,

  jobs: (run) =>
    alignedSets(run)
      .filter(({ parameters }) => parameters.get('EXPORT')?.includes('bam'))
      .map((set) => ({
        of: set,
        inputs: {
          genome: set.plan.alignment.reference.packed,
          scale: scaleFile(set),
          tiles: set.tiles.map((tile) => ({
            reads: set.reads.map((read) => readColumns(tile, read)),
            flags: keptColumns(set, tile),
            placements: set.reads.map((read) => placementColumns(tile, read)),
          })),
        },
        outputs: { bam: setFile(set, '.bam'), index: setFile(set, `.bam.${set.bamIndex}`) },
        parameters: {
          SAMPLE: set.sample ?? set.stem,
          readGroup: set.stem,
          ...flowCellOf(set),
          index: set.bamIndex,
          reads: set.reads.length,
        },
        ...writerResources(set, MEMORY_PER_THREAD),
      })),

  async run({ inputs: { genome, scale, tiles }, outputs, parameters, threads }) {
    const { writeSortedBam } = await import('../../../stages/sequence-export/write-bam.js');
    const { readGenomeEntries } = await import('../../../formats/genome/packed.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const { SAMPLE: sample, readGroup: name, flowCell } = parameters;
    const lanes = [{ tiles, laneScales: readLaneScales(scale), name, sample, flowCell }];
    const index = { path: outputs.index, kind: parameters.index };
    const entries = readGenomeEntries(genome);
    await writeSortedBam({ lanes, entries, threads }, outputs.bam, index);
  },
});

/** A run's name is `MACHINE_RUN_FLOWCELL`. It says nothing of read files, which may come from anywhere. */
function flowCellOf({ input, runName }: ReadSet): { flowCell?: string } {
  const flowCell = input.has.coordinates ? /^[^_]+_\d+_(.+)$/.exec(runName)?.[1] : undefined;
  return flowCell === undefined ? {} : { flowCell };
}
