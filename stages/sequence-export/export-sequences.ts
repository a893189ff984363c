import { FileWriter } from '../../formats/file-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { parsePassFlag } from '../../formats/pass-flags.js';
import type { QualityScale } from '../../formats/quality-scale.js';
import { SequenceWriter, type SequenceLayout } from '../../formats/sequence-file.js';
import { TileReads } from '../../formats/tile-reads.js';
import { laneScale } from './lane-scale.js';

export interface ExportOptions {
  readonly tiles: readonly { readonly reads: string; readonly passFlags: string }[];
  readonly output: string;
  readonly layout: SequenceLayout;
  /** Default: the scale of the input. */
  readonly scale?: QualityScale;
  readonly gzip?: boolean;
  readonly note: (message: string) => void;
}

/** Writes the reads of a lane that passed the filter. */
export async function exportSequences({ tiles, output, layout, scale, gzip, note }: ExportOptions): Promise<void> {
  const input = await laneScale(tiles.map(({ reads }) => reads));
  if (layout.format !== 'fasta') {
    if (input.statement) note(input.statement);
    if (input.lacksQualities) note('some reads came without qualities, and are written with 40 for every base');
  }
  let [clusters, passed] = [0, 0];
  const writeAll = async (file: FileWriter): Promise<void> => {
    for (const [index, tile] of tiles.entries()) {
      const writer = new SequenceWriter(file, layout, input.ofFile[index], scale ?? input.common);
      await LineReader.over([tile.reads, tile.passFlags], async (lines, flags) => {
        const reads = await TileReads.open(lines);
        for (; lines.next() || (await lines.more()); clusters++) {
          if (!(flags.next() || (await flags.more()))) throw flags.endedBefore(lines);
          if (!parsePassFlag(flags)) continue;
          reads.split();
          writer.write(reads);
          passed++;
        }
        if (await flags.more()) throw lines.endedBefore(flags);
      });
    }
  };
  await FileWriter.to([output], writeAll, { gzip: gzip ? { level: 4 } : undefined });
  if (passed === 0)
    note(clusters === 0 ? 'the input holds no reads' : `none of the ${clusters} clusters passed the filter`);
}
