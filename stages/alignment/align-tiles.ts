import { HITS } from '../../formats/alignments/hits.js';
import { PLACEMENTS } from '../../formats/alignments/placements.js';
import { ColumnFile, ColumnWriter } from '../../formats/io/column-file.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { readBlocks } from '../../formats/reads/block-reader.js';
import { scaleOf, settleScale, type LaneScale } from '../../formats/reads/lane-scale.js';
import { READS } from '../../formats/reads/read-block.js';
import type { Reference } from '../genome/reference.js';
import type { AlignerOptions } from './aligner.js';
import { SHORTEST_SEED } from './eland/seeds.js';
import { LONGEST_READ, SHORTEST_READ } from './gem/query.js';
import { AlignmentStream, type Receiver } from './search.js';

export interface SearchOptions {
  readonly reference: Reference;
  readonly aligner: AlignerOptions;
  readonly threads: number;
  readonly note: (message: string) => void;
}

export interface SearchedTile {
  readonly reads: string;
  /** All the tiles of a search have the same outputs. */
  readonly hits?: string;
  /** Only where the first listed hit is the read's place: for GEM, and for ELAND without `mostListed`. */
  readonly placements?: string;
}

/** Aligns one read of each cluster of these tiles. */
export async function alignTiles(
  tiles: readonly SearchedTile[],
  options: SearchOptions & { readonly scale?: LaneScale },
): Promise<void> {
  const { reference, aligner, threads } = options;
  const products = (['hits', 'placements'] as const).filter((product) => tiles[0][product] !== undefined);
  const outputs: { close(): void; finish(): void }[] = [];
  const open = (path: string, product: 'hits' | 'placements'): Pick<ColumnWriter<never, never>, 'writeEncoded'> => {
    const writer = new ColumnWriter<never, object>(path, product === 'hits' ? HITS : PLACEMENTS);
    const seed = aligner.method === 'eland' ? { seedLength: aligner.seedLength } : {};
    const summary = product === 'hits' ? seed : { hasScores: false };
    outputs.push({ close: () => writer.close(), finish: () => writer.finish(summary) });
    return writer;
  };
  try {
    const unsearched = await AlignmentStream.run({ reference, options: aligner, products }, threads, async (stream) => {
      for (const tile of tiles) {
        const file = new ColumnFile(tile.reads, READS, aligner.method === 'eland' ? ['names', 'qualities'] : ['names']);
        const scale = scaleOf(options.scale ?? settleScale([file.summary]), file.summary);
        const writers = products.map((product) => open(tile[product]!, product));
        const receive: Receiver = (blocks, count) =>
          writers.forEach((writer, product) => writer.writeEncoded(blocks[product], count));
        for (const reads of file) {
          stream.add({ reads, scale }, receive);
          await stream.keepUp();
        }
      }
    });
    for (const output of outputs) output.finish();
    noteUnsearched(unsearched, options);
  } finally {
    for (const output of outputs) output.close();
  }
}

/** Aligns a user's file of reads, in any format, straight to `_eland_result.txt` or `.map` lines. */
export async function alignToText(input: string, output: string, options: SearchOptions): Promise<void> {
  const { reference, aligner, threads } = options;
  const setting = { reference, options: aligner, products: [aligner.method === 'gem' ? 'map' : 'result'] } as const;
  const unsearched = await FileWriter.to([output], (file) =>
    AlignmentStream.run(setting, threads, (stream) =>
      readBlocks({ path: input }, { beforeReading: stream.keepUp }, ([reads]) =>
        stream.add({ reads }, ([text]) => file.block(text)),
      ),
    ),
  );
  noteUnsearched(unsearched, options);
}

function noteUnsearched(count: number, { aligner, note }: SearchOptions): void {
  const range =
    aligner.method === 'gem'
      ? `shorter than ${SHORTEST_READ} or longer than ${LONGEST_READ}`
      : `shorter than ${SHORTEST_SEED}`;
  if (count > 0) note(`reads ${range} bases were not searched`);
}
