// EXPORT bam.
import type { TileFiles } from '../../../formats/alignments/tile-columns.js';
import type { IndexKind } from '../../../formats/alignments/bam/bam-index.js';
import { distinctFileNames } from '../../../formats/io/file-names.js';
import { alignedSets, getsBam, setsByBam, type AlignedSet } from '../../analyses/analysis.js';
import { keptColumns, placementColumns, readColumns, resultFile, scaleFile, setFile } from '../../files.js';
import type { ReadSet, Run } from '../../model.js';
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

/** The reads that make one BAM file. */
export interface BamSample extends Pick<ReadSet, 'sheetSample'> {
  /** As the user typed it, or else `s_N`. */
  readonly name: string;
  /** Safe in a file name, and no other sample's. */
  readonly fileName: string;
  readonly sets: readonly AlignedSet[];
  /** What its jobs are counted under: its lane, unless it has several. */
  readonly lane: number | undefined;
  readonly bam: string;
}

export function bamSamples(run: Run): BamSample[] {
  const groups = setsByBam(alignedSets(run).filter(getsBam));
  const ofLanes = groups.filter(([first]) => !first.sheetSample);
  const taken = run.sheet?.samples.map(({ fileName }) => fileName) ?? [];
  const names = distinctFileNames([...taken, ...ofLanes.map(([{ sample, stem }]) => sample ?? stem)]);
  return groups.map((sets) => {
    const [first] = sets;
    const { sheetSample } = first;
    const fileName = sheetSample?.fileName ?? names[taken.length + ofLanes.indexOf(sets)];
    const isNamed = sheetSample ?? first.plan.alignment.poolsLanes;
    const bam = isNamed ? resultFile(first, `bam/${fileName}.bam`) : setFile(first, '.bam');
    const lane = sets.length === 1 ? first.lane : undefined;
    return { name: first.sample ?? first.stem, fileName, sets, lane, sheetSample, bam };
  });
}

/** The tiles' reads, places and pass flags -> s_L.bam, or a sample's bam/NAME.bam over all its lanes; with a .bai or .csi. */
export const bam = defineRule<{ genome: string; lanes: LaneFiles[] }, { bam: string; index: string }, Parameters>({
  name: 'bam',
  version: 3,

  jobs: (run) =>
    bamSamples(run).map((sample) => {
      const { sets, sheetSample, bam: path } = sample;
      const [first] = sets;
      const { bamIndex } = first;
      const marks = sets.some(({ parameters, plan }) => parameters.get('MARK_DUPLICATES') ?? plan.alignment.poolsLanes);
      const lanes = sets.map((set) => ({
        scale: scaleFile(set),
        tiles: set.tiles.map((tile) => ({
          reads: set.reads.map((read) => readColumns(tile, read)),
          flags: keptColumns(set, tile),
          placements: set.reads.map((read) => placementColumns(tile, read)),
        })),
      }));
      return {
        of: sample,
        inputs: { genome: first.plan.alignment.reference.packed, lanes },
        outputs: { bam: path, index: `${path}.${bamIndex}` },
        parameters: {
          SAMPLE: sample.name,
          lanes: sets.map((set) => ({
            name: sheetSample ? `s_${set.lane}_${sheetSample.fileName}` : set.stem,
            ...flowCellOf(set),
          })),
          index: bamIndex,
          reads: first.reads.length,
          ...(marks && { MARK_DUPLICATES: true }),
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
