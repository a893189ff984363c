// The columns of one read of one library -> its FASTQ file.
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { ColumnFile } from '../../formats/io/column-file.js';
import { appendBgzf, BGZF_END } from '../../formats/io/deflate/bgzf.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { Team } from '../../formats/io/team/team.js';
import { READS, type ReadBlock, type ReadsSummary } from '../../formats/reads/read-block.js';

/** For each piece of work, a file and one of its blocks. */
type Blocks = readonly (readonly [path: string, block: number])[];

export async function writeLibraryFastq(columns: readonly string[], output: string, threads: number): Promise<void> {
  const job: Blocks = columns.flatMap((path) =>
    Array.from({ length: new ColumnFile(path, READS).blockCount }, (_, block) => [path, block] as const),
  );
  await FileWriter.to([output], async (file) => {
    const work = { module: import.meta.url, work: printBlocks, job, pieces: job.length };
    await Team.of(threads, (team) => team.inOrder(work, ({ bytes }) => file.block(bytes)));
    file.block(BGZF_END);
  });
}

export function printBlocks(blocks: Blocks): (piece: number) => { bytes: Uint8Array } {
  const text = new ByteBuffer();
  const packed = new ByteBuffer();
  let file: ColumnFile<ReadBlock, ReadsSummary> | undefined;
  return (piece) => {
    const [path, block] = blocks[piece];
    if (file?.path !== path) file = new ColumnFile(path, READS);
    const { count, names, nameStarts, bases, qualities, starts } = file.block(block);
    text.length = packed.length = 0;
    for (let read = 0; read < count; read++) {
      text.text('@');
      text.span(names, nameStarts[read], nameStarts[read + 1]);
      text.text('\n');
      text.span(bases, starts[read], starts[read + 1]);
      text.text('\n+\n');
      text.span(qualities, starts[read], starts[read + 1]);
      text.text('\n');
    }
    appendBgzf(packed, text.view());
    return { bytes: new Uint8Array(packed.view()) };
  };
}
