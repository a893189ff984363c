import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { ReadBlockBuilder } from '../../formats/reads/read-block.js';
import { Read } from '../../formats/reads/read.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import { alignToText, noteUnsearched, type SearchOptions } from './align-tiles.js';
import type { Product } from './aligner.js';
import { AlignmentStream } from './search.js';

export interface AlignFilesOptions extends SearchOptions {
  /** `_reads.txt` files, or with `areUsersFiles`, reads in any format. */
  readonly inputs: readonly string[];
  readonly areUsersFiles?: boolean;
  /** For each input in turn, as many as the aligner writes. */
  readonly outputs: readonly string[];
}

export async function alignFiles(options: AlignFilesOptions): Promise<void> {
  const { inputs, outputs, aligner, reference } = options;
  if (options.areUsersFiles) return alignToText(inputs[0], outputs[0], options);
  const products: Product[] =
    aligner.method === 'gem' ? ['map'] : aligner.mostListed ? ['multi', 'extended'] : ['result'];
  const block = new ReadBlockBuilder();
  const read = new Read();
  const unsearched = await FileWriter.to(outputs, (...files) =>
    AlignmentStream.run({ reference, options: aligner, products }, options.threads, async (stream) => {
      for (const [index, path] of inputs.entries()) {
        const submit = (): void => {
          stream.add({ reads: block }, (texts) =>
            texts.forEach((text, kind) => files[index * products.length + kind].block(text)),
          );
          block.count = 0;
        };
        await LineReader.over([path], async (lines) => {
          const reads = await TileReads.open(lines);
          lines.beforeReading = stream.keepUp;
          while (lines.next() || (await lines.more())) {
            reads.split();
            read.clear();
            read.name.span(lines.bytes, lines.start, reads.nameEnd);
            read.bases.span(lines.bytes, reads.nameEnd + 1, reads.basesEnd);
            read.qualities.span(lines.bytes, reads.basesEnd + 1, lines.end);
            block.add(read);
            if (block.isFull) submit();
          }
        });
        submit();
      }
    }),
  );
  noteUnsearched(unsearched, options);
}
