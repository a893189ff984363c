import { COUNT_MARK, forEachCountedRead, type CountedName } from '../../../formats/miro/collapsed-fasta.js';
import { FileWriter } from '../../../formats/io/file-writer.js';
import type { MappingCounts } from '../../../formats/miro/counts.js';
import { ReadBlockBuilder } from '../../../formats/reads/read-block.js';
import type { Read } from '../../../formats/reads/read.js';
import { AlignmentStream, type Receiver } from '../search.js';
import type { Reference } from '../../genome/reference.js';
import type { MappingLimits } from './miro-aligner.js';
import { OutcomeCounter } from './outcomes.js';

/** What starts a comment in a file of hits, or a formula or a quoted cell in a spreadsheet. */
const UNSAFE_STARTS = Buffer.from('#=+-@"');
const UNDERSCORE = 95;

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
  const counter = new OutcomeCounter();
  const setting = { reference, options: { method: 'miro', ...limits }, products: ['miro'] } as const;
  await FileWriter.to(outputs, (...files) => {
    const receive: Receiver = (printed) => [...files, counter].forEach((file, kind) => file.block(printed[kind]));
    return AlignmentStream.run(setting, threads, (stream) => feedCollapsed(reads, stream, receive, nameWithCount));
  });
  return counter.counts();
}

/** Adds the reads of a collapsed FASTA file that `prepare` accepts. It may change their names. */
export async function feedCollapsed(
  path: string,
  stream: AlignmentStream,
  receive: Receiver,
  prepare: (read: Read, name: CountedName) => boolean,
): Promise<void> {
  const block = new ReadBlockBuilder();
  const add = (read: Read, name: CountedName): void => {
    if (!prepare(read, name)) return;
    read.qualities.length = 0;
    block.add(read);
    if (!block.isFull) return;
    stream.add({ reads: block }, receive);
    block.count = 0;
  };
  await forEachCountedRead(path, add, stream.keepUp);
  stream.add({ reads: block }, receive);
}

function nameWithCount({ name }: Read, { idEnd, count }: CountedName): boolean {
  name.length = idEnd;
  if (idEnd === 0 || (name.bytes[0] <= 64 && UNSAFE_STARTS.indexOf(name.bytes[0]) >= 0)) {
    name.reserve(1).copyWithin(1, 0, name.length++);
    name.bytes[0] = UNDERSCORE;
  }
  name.text(COUNT_MARK);
  name.number(count);
  return true;
}
