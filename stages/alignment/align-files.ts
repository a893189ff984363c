import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { forEachRead } from '../../formats/reads/read-files.js';
import { appendReadLine, TileReads } from '../../formats/reads/tile-reads.js';
import type { AlignerOptions } from './aligner.js';
import { AlignmentStream } from './alignment-stream.js';
import { SHORTEST_SEED } from './eland/seeds.js';
import { LONGEST_READ, SHORTEST_READ } from './gem/query.js';
import type { Reference } from '../genome/reference.js';

export interface AlignFilesOptions {
  /** `_reads.txt` files, or with `areUsersFiles`, reads in any format. */
  readonly inputs: readonly string[];
  readonly areUsersFiles?: boolean;
  /** For each input in turn, as many as the aligner writes. */
  readonly outputs: readonly string[];
  readonly reference: Reference;
  readonly aligner: AlignerOptions;
  readonly threads: number;
  readonly note: (message: string) => void;
}

export async function alignFiles(options: AlignFilesOptions): Promise<void> {
  const { inputs, outputs, aligner } = options;
  const stream = new AlignmentStream(options.reference, aligner, options.threads);
  const perInput = outputs.length / inputs.length;
  try {
    await FileWriter.to(outputs, async (...files) => {
      for (const [index, path] of inputs.entries()) {
        stream.startFile(files.slice(index * perInput, (index + 1) * perInput));
        await (options.areUsersFiles
          ? feedUsersFile(path, stream, aligner.method === 'gem')
          : feedTileReads(path, stream));
      }
      await stream.finish();
    });
  } finally {
    await stream.close();
  }
  const range =
    aligner.method === 'gem'
      ? `shorter than ${SHORTEST_READ} or longer than ${LONGEST_READ}`
      : `shorter than ${SHORTEST_SEED}`;
  if (stream.unsearched > 0) options.note(`reads ${range} bases were not searched`);
}

function feedUsersFile(path: string, stream: AlignmentStream, keepsQualities: boolean): Promise<unknown> {
  return forEachRead(
    { path },
    (read) => {
      if (!keepsQualities) read.qualities.length = 0;
      appendReadLine(stream.lines, read);
      stream.added();
    },
    stream.keepUp,
  );
}

function feedTileReads(path: string, stream: AlignmentStream): Promise<void> {
  return LineReader.over([path], async (lines) => {
    await TileReads.open(lines);
    lines.beforeReading = stream.keepUp;
    while (lines.next() || (await lines.more())) {
      stream.lines.span(lines.bytes, lines.start, lines.end);
      stream.lines.byte(10);
      stream.added();
    }
  });
}
