// EXPORT fastq.
import type { Job } from '../../../engine/job.js';
import type { TileFiles } from '../../../formats/alignments/tile-columns.js';
import { keptColumns, qualityColumns, readColumns, resultFile, scaleFile, setFile } from '../../files.js';
import type { ReadSet } from '../../model.js';
import { defineRule } from '../../rule.js';

const MEMORY_PER_THREAD = 48 << 20;
/** Work that is worth starting a thread for: this much of a read file, or half a tile. */
const BYTES_PER_THREAD = 1 << 22;
const THREADS_PER_TILE = 2;
/** More would wait for the one that writes the file. */
const MOST_THREADS = 32;

/** A lane's reads that passed the filter -> s_L.fastq.gz, or s_L_R.fastq.gz for each read of a pair. A sample's -> fastq/NAME_R1.fastq.gz. */
export const fastq = defineRule<
  { scale: string; tiles: Pick<TileFiles, 'reads' | 'flags' | 'qualities'>[] },
  string,
  { read: number }
>({
  name: 'fastq',
  version: 2,

  jobs: ({ sets }) =>
    sets
      .filter((set) => set.parameters.get('EXPORT')?.includes('fastq') && !isDemultiplexed(set))
      .flatMap((set) =>
        set.reads.map((read) => ({
          of: set,
          inputs: {
            scale: scaleFile(set),
            tiles: set.tiles.map((tile) => {
              const qualities = qualityColumns(set, tile, read);
              const files = { reads: [readColumns(tile, read)], flags: keptColumns(set, tile) };
              return qualities === undefined ? files : { ...files, qualities: [qualities] };
            }),
          },
          outputs: set.sheetSample
            ? resultFile(set, `fastq/${set.sheetSample.fileName}_R${read}.fastq.gz`)
            : setFile(set, '.fastq.gz', read),
          parameters: { read },
          ...writerResources(set, MEMORY_PER_THREAD),
          borrowsThreads: true,
        })),
      ),

  async run({ inputs: { scale, tiles }, outputs: output, parameters: { read }, threadsNow: threads, note }) {
    const { writeSequences } = await import('../../../stages/sequence-export/write-fastq.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const layout = { format: 'fastq', qualities: 'symbolic', repeatsName: false } as const;
    const laneScale = readLaneScales(scale)[read - 1];
    await writeSequences({ tiles, laneScale, output, layout, scale: 'phred33', gzip: true, threads, note });
  },
});

/** Such a sample has its FASTQ files in any case. */
function isDemultiplexed({ sheetSample }: ReadSet): boolean {
  return sheetSample?.rows[0].files.length === 0;
}

/** For a job that shares the writing of one file among threads. */
export function writerResources(
  { tiles }: Pick<ReadSet, 'tiles'>,
  memoryPerThread: number,
): Pick<Job, 'threads' | 'memoryPerThread'> {
  const useful = tiles.reduce(
    (sum, { input }) => sum + (input.bytes === undefined ? THREADS_PER_TILE : input.bytes / BYTES_PER_THREAD),
    0,
  );
  const threads = Math.min(MOST_THREADS, Math.max(1, Math.floor(useful)));
  return { threads, memoryPerThread };
}
