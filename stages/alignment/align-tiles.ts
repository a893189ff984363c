import { ByteBuffer } from '../../formats/byte-buffer.js';
import { FileWriter } from '../../formats/file-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { TileReads } from '../../formats/tile-reads.js';
import { createAligner, type AlignerOptions } from './aligner.js';
import { ReadBatch } from './read-batch.js';
import type { Reference } from './reference.js';

export async function alignTile(
  input: string,
  output: string,
  reference: Reference,
  options: AlignerOptions,
): Promise<void> {
  const aligner = createAligner(reference, options);
  await FileWriter.to([output], (file) =>
    LineReader.over([input], async (lines) => {
      await TileReads.open(lines);
      const batch = new ByteBuffer();
      let count = 0;
      const flush = (): void => {
        const write = aligner(new ReadBatch(batch.view(), count));
        for (let read = 0; read < count; read++) write(read, file);
        file.block(new Uint8Array(0));
        batch.length = count = 0;
      };
      while (lines.next() || (await lines.more())) {
        batch.span(lines.bytes, lines.start, lines.end);
        batch.byte(10);
        if (++count === (reference.table ? 1 << 13 : 1 << 21)) flush();
      }
      flush();
    }),
  );
}
