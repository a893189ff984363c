import { COUNT_MARK, forEachCountedRead } from '../../../formats/miro/collapsed-fasta.js';
import { FileWriter } from '../../../formats/io/file-writer.js';
import type { MappingCounts } from '../../../formats/miro/counts.js';
import { AlignmentStream } from '../alignment-stream.js';
import type { Reference } from '../../genome/reference.js';
import type { MappingLimits } from './miro-aligner.js';
import { OutcomeCounter } from './outcomes.js';

/** What starts a comment in a file of hits, or a formula or a quoted cell in a spreadsheet. */
const UNSAFE_STARTS = Buffer.from('#=+-@"');

export interface MapOptions {
  /** Collapsed FASTA. */
  readonly reads: string;
  readonly reference: Reference;
  readonly limits: MappingLimits;
  /** For the unambiguous, the ambiguous and the unmatched reads. */
  readonly outputs: readonly string[];
  readonly threads: number;
}

/** Maps one file of reads to one reference. Each output keeps the reads' order. */
export async function mapReads({ reads, reference, limits, outputs, threads }: MapOptions): Promise<MappingCounts> {
  const stream = new AlignmentStream(reference, { method: 'miro', ...limits }, threads);
  const counter = new OutcomeCounter();
  try {
    await FileWriter.to(outputs, async (...files) => {
      stream.startFile([...files, counter]);
      await feed(reads, stream);
      await stream.finish();
    });
  } finally {
    await stream.close();
  }
  return counter.counts();
}

function feed(path: string, stream: AlignmentStream): Promise<void> {
  return forEachCountedRead(
    path,
    ({ name, bases }, { idEnd, count }) => {
      const { lines } = stream;
      if (idEnd === 0 || (name.bytes[0] <= 64 && UNSAFE_STARTS.indexOf(name.bytes[0]) >= 0)) lines.text('_');
      lines.span(name.bytes, 0, idEnd);
      lines.text(COUNT_MARK);
      lines.number(count);
      lines.byte(9);
      lines.span(bases.bytes, 0, bases.length);
      lines.text('\t\n');
      stream.added();
    },
    stream.keepUp,
  );
}
