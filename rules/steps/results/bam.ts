// EXPORT bam.
import type { TileFiles } from '../../../formats/alignments/tile-columns.js';
import type { IndexKind } from '../../../formats/alignments/bam/bam-index.js';
import { alignedSets, getsBam } from '../../analyses/analysis.js';
import { keptColumns, placementColumns, readColumns, resultFile, scaleFile, setFile } from '../../files.js';
import type { ReadSet } from '../../model.js';
import { setsBySample } from '../../plan/samples.js';
import { defineRule } from '../../rule.js';
import { writerResources } from './fastq.js';

/** A run or a slice of the sort, its keys, and its compressed blocks. */
const MEMORY_PER_THREAD = 128 << 20;

type LaneFiles = { scale: string; tiles: Pick<TileFiles, 'reads' | 'flags' | 'placements'>[] };
type Parameters = {
  SAMPLE: string;
  lanes: { name: string; flowCell?: string }[];
  index: IndexKind;
  reads: number;
  MARK_DUPLICATES?: true;
};

/** The tiles' reads, places and pass flags -> s_L.bam, or a sample's bam/NAME.bam over all its lanes; with a .bai or .csi. */
export const bam = defineRule<{ genome: string; lanes: LaneFiles[] }, { bam: string; index: string }, Parameters>({
  name: 'bam',
  version: 3,

  jobs: (run) =>
    setsBySample(alignedSets(run).filter(getsBam)).map((sets) => {
      const [first] = sets;
      const { sheetSample, bamIndex } = first;
      const path = sheetSample ? resultFile(first, `bam/${sheetSample.fileName}.bam`) : setFile(first, '.bam');
      const lanes = sets.map((set) => ({
        scale: scaleFile(set),
        tiles: set.tiles.map((tile) => ({
          reads: set.reads.map((read) => readColumns(tile, read)),
          flags: keptColumns(set, tile),
          placements: set.reads.map((read) => placementColumns(tile, read)),
        })),
      }));
      return {
        of: { lane: sets.length === 1 ? first.lane : undefined, sheetSample },
        inputs: { genome: first.plan.alignment.reference.packed, lanes },
        outputs: { bam: path, index: `${path}.${bamIndex}` },
        parameters: {
          SAMPLE: first.sample ?? first.stem,
          lanes: sets.map((set) => ({
            name: sheetSample ? `s_${set.lane}_${sheetSample.fileName}` : set.stem,
            ...flowCellOf(set),
          })),
          index: bamIndex,
          reads: first.reads.length,
          ...(sets.some(({ parameters }) => parameters.get('MARK_DUPLICATES')) && { MARK_DUPLICATES: true }),
        },
        ...writerResources({ tiles: sets.flatMap(({ tiles }) => tiles) }, MEMORY_PER_THREAD),
        borrowsThreads: true,
      };
    }),

  async run({ inputs, outputs, parameters, threadsNow: threads }) {
    const { writeSortedBam } = await import('../../../stages/sequence-export/write-bam.js');
    const { readGenomeEntries } = await import('../../../formats/genome/packed.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const lanes = inputs.lanes.map(({ tiles, scale }, lane) => ({
      ...parameters.lanes[lane],
      sample: parameters.SAMPLE,
      tiles,
      laneScales: readLaneScales(scale),
    }));
    const index = { path: outputs.index, kind: parameters.index };
    const entries = readGenomeEntries(inputs.genome);
    await writeSortedBam({ lanes, entries, threads, marksDuplicates: parameters.MARK_DUPLICATES }, outputs.bam, index);
  },
});

/** A run's name is `MACHINE_RUN_FLOWCELL`. It says nothing of read files, which may come from anywhere. */
function flowCellOf({ input, runName }: ReadSet): { flowCell?: string } {
  const flowCell = input.has.coordinates ? /^[^_]+_\d+_(.+)$/.exec(runName)?.[1] : undefined;
  return flowCell === undefined ? {} : { flowCell };
}
