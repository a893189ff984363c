// Which of several references, such as rRNA and tRNA, each collapsed read matches first.
import { FileWriter } from '../../../formats/io/file-writer.js';
import { appendCollapsedRead, forEachCountedRead } from '../../../formats/miro/collapsed-fasta.js';
import type { Read } from '../../../formats/reads/read.js';
import type { Reference } from '../../genome/reference.js';
import { AlignmentStream, type Receiver } from '../search.js';
import { feedCollapsed } from './map-reads.js';
import { isMatched } from './outcomes.js';

export interface ClassifyOptions {
  /** Collapsed FASTA. */
  readonly reads: string;
  readonly references: readonly Reference[];
  readonly mostMismatches: number;
  /** Collapsed FASTA of the reads that match, each with the number of its reference, from 0, as its id. */
  readonly output: string;
  readonly threads: number;
}

const UNMATCHED = -1;

export async function classifyReads(options: ClassifyOptions): Promise<void> {
  // In the order of the file.
  const classes: number[] = [];
  for (const number of options.references.keys()) await search(number, classes, options);
  await FileWriter.to([options.output], async (file) => {
    let index = 0;
    await forEachCountedRead(options.reads, ({ bases }, { count }) => {
      const number = classes[index++];
      if (number !== UNMATCHED) appendCollapsedRead(file, number, count, bases.bytes, 0, bases.length);
      file.flushIfFull();
    });
  });
}

/** Looks in one reference for the reads that have no class yet. */
async function search(number: number, classes: number[], options: ClassifyOptions): Promise<void> {
  const limits = { method: 'miro', mostEdits: options.mostMismatches, mostIndels: 0, mostListed: 1 } as const;
  const setting = { reference: options.references[number], options: limits, products: ['miro'] } as const;
  let answered = 0;
  const receive: Receiver = (printed, reads) => {
    for (let read = 0; read < reads; read++, answered++) {
      while (classes[answered] !== UNMATCHED) answered++;
      if (isMatched(printed.at(-1)!, read)) classes[answered] = number;
    }
  };
  let index = 0;
  const isOpen = ({ name }: Read): boolean => {
    name.length = 0;
    return (classes[index++] ??= UNMATCHED) === UNMATCHED;
  };
  await AlignmentStream.run(setting, options.threads, (stream) =>
    feedCollapsed(options.reads, stream, receive, isOpen),
  );
}
