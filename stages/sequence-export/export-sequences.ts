import { basename } from 'node:path';
import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { parsePassFlag } from '../../formats/reads/pass-flags.js';
import type { QualityScale } from '../../formats/reads/quality-scale.js';
import { SequenceWriter, type SequenceLayout } from '../../formats/reads/sequence-file.js';
import { readQualitiesHeader, replaceQualities } from '../../formats/reads/tile-qualities.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import { laneScale } from './lane-scale.js';

export interface ExportOptions {
  /** `qualities` is a `_qcal.txt`, which replaces those of the reads. */
  readonly tiles: readonly { readonly reads: string; readonly passFlags: string; readonly qualities?: string }[];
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
      const paths = [
        tile.reads,
        tile.passFlags,
        ...(tile.qualities !== undefined && input.ofFile[index] ? [tile.qualities] : []),
      ];
      await LineReader.over(paths, async (lines, flags, ...more) => {
        const reads = await TileReads.open(lines);
        let qualities = more.at(0);
        if (qualities && (await readQualitiesHeader(qualities)) !== input.ofFile[index]) {
          note(
            `warning: ${basename(tile.reads)} keeps its raw qualities, since their scale is unclear; set QUALITY_SCALE`,
          );
          qualities = undefined;
        }
        for (; lines.next() || (await lines.more()); clusters++) {
          if (!(flags.next() || (await flags.more()))) throw flags.endedBefore(lines);
          if (qualities && !(qualities.next() || (await qualities.more()))) throw qualities.endedBefore(lines);
          if (!parsePassFlag(flags)) continue;
          reads.split();
          if (qualities) replaceQualities(reads, qualities);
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
