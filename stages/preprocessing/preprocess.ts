// MIRO's nine steps. The manual tallies identical reads before the adaptor is cut off and again after; finding the
// adaptor is cheaper here than a look-up, so they are tallied once, after, to the same effect.
import { appendCollapsedRead } from '../../formats/miro/collapsed-fasta.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import type { DiscardReason, PreprocessingCounts, Tally } from '../../formats/miro/counts.js';
import type { Layout } from '../../formats/miro/layout.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';
import { Collapser, type SpillOptions } from './collapser.js';
import { InsertFinder } from './insert-finder.js';
import { complexity, unpackInsert } from './packed-insert.js';
import { ReadFeeder, type ReadSource } from './read-feeder.js';

/** Named as MIRO names them. */
export interface PreprocessingSettings extends Layout {
  readonly MAX_N: number;
  readonly MIN_LENGTH: number;
  readonly MAX_LENGTH: number;
  readonly TRIM: boolean;
  readonly MIN_COMPLEXITY: number;
  readonly MIN_COUNTS: number;
}

export interface PreprocessOptions extends SpillOptions {
  readonly sources: readonly ReadSource[];
  readonly output: string;
  /** Without it, the reads that have no adaptor go to `output` too. */
  readonly noAdaptorOutput?: string;
  readonly settings: PreprocessingSettings;
  /** Takes the discarded inserts that could be miRNAs, each named `REASON||Count=n`. */
  readonly discardedOutput?: string;
  readonly note?: (message: string) => void;
}

/** The least and the greatest length of a read that can be counted for a miRNA. */
const MIRNA_LENGTHS = { least: 15, most: 40 };

export function preprocess(options: PreprocessOptions): Promise<PreprocessingCounts> {
  const { settings } = options;
  const mostKept = settings.TRIM ? settings.MAX_LENGTH : undefined;
  return Collapser.using(options, async (collapser) => {
    const finder = new InsertFinder(
      { adaptor: settings.ADAPTOR, cuts: settings, mostNs: settings.MAX_N, mostKept },
      collapser,
    );
    const feeder = new ReadFeeder(finder, options.note);
    await feeder.feed(options.sources);
    const discarded = {
      filter: feeder.failed,
      uncalled: collapser.uncalled,
      complexity: 0,
      short: 0,
      long: 0,
      rare: 0,
    };
    const passed = { sequences: 0, reads: 0 };
    /** By the head of the key. */
    const profile: (Tally | undefined)[] = [];
    const letters = new Int32Array(MOST_READ_BASES / 4 + 2);
    const bases = new Uint8Array(letters.buffer);
    await withOutputs(options, (main, aside, lost) =>
      collapser.drain((keys, at, count) => {
        const reason = discardReason(keys, at, count, settings);
        const length = keys[at] >> 1;
        if (reason) discarded[reason] += count;
        if (reason && (length < MIRNA_LENGTHS.least || length > MIRNA_LENGTHS.most)) return;
        const file = reason ? lost : keys[at] & 1 ? main : aside;
        if (!file) return;
        unpackInsert(keys, at, letters);
        appendCollapsedRead(file, reason ?? ++passed.sequences, count, bases, 0, length);
        file.flushIfFull();
        if (reason) return;
        const tally = (profile[keys[at]] ??= { sequences: 0, reads: 0 });
        tally.sequences++;
        tally.reads += count;
        passed.reads += count;
      }),
    );
    const [withoutAdaptor, withAdaptor] = [0, 1].map((flag) =>
      profile.flatMap((tally, head) => (head % 2 === flag ? { length: head >> 1, ...tally! } : [])),
    );
    return { reads: feeder.reads, passed, discarded, withAdaptor, withoutAdaptor };
  });
}

/** Joins collapsed files. A sequence that several have gets the sum of their counts. */
export function pool(
  options: Pick<PreprocessOptions, 'sources' | 'output' | 'temp' | 'memory'>,
): Promise<PreprocessingCounts> {
  const all = MOST_READ_BASES;
  const settings = { MAX_N: all, MIN_LENGTH: 0, MAX_LENGTH: all, TRIM: false, MIN_COMPLEXITY: 0, MIN_COUNTS: 0 };
  return preprocess({ ...options, settings });
}

/** A file whose name ends in .gz is compressed. */
function withOutputs(
  { output, noAdaptorOutput, discardedOutput }: PreprocessOptions,
  use: (main: FileWriter, aside: FileWriter, discarded: FileWriter | undefined) => Promise<void>,
): Promise<void> {
  const into = (path: string | undefined, write: (file?: FileWriter) => Promise<void>): Promise<void> =>
    path ? FileWriter.to([path], write, /\.gz$/i.test(path) ? { gzip: { level: 4 } } : {}) : write();
  return into(output, (main) =>
    into(noAdaptorOutput, (aside) => into(discardedOutput, (discarded) => use(main!, aside ?? main!, discarded))),
  );
}

function discardReason(
  keys: Int32Array,
  at: number,
  count: number,
  settings: PreprocessingSettings,
): DiscardReason | undefined {
  const length = keys[at] >> 1;
  if (length === 0) return 'short';
  if (complexity(keys, at) < settings.MIN_COMPLEXITY) return 'complexity';
  if (length < settings.MIN_LENGTH) return 'short';
  if (length > settings.MAX_LENGTH) return 'long';
  return count < settings.MIN_COUNTS ? 'rare' : undefined;
}
