// Sorts a block's clusters by library, and hands each library's reads to whatever writes them.
import type { CallBlock } from '../../formats/instrument/bcl/tile-files.js';
import { commonest, noYield, type SplitCounts } from './counts.js';
import { Matcher, MISMATCH_KINDS, NO_MATCH } from './matcher.js';
import type { LanePlan, Layout } from './model.js';
import { indexText, RecordMaker } from './records.js';

/** Takes the records of one file, one after another. */
export interface RecordSink {
  /** `part` is the place in `partsOf`. Gives false if the records are not wanted. */
  begin(library: number, part: number): boolean;
  /** The maker has just cut this cluster. */
  add(maker: RecordMaker, cluster: number): void;
  end(): void;
}

/** For each library, what it has a file for: R1, R2 and so on, and then I1 and I2 if they are written. */
export function partsOf({ libraries, layouts, barcodes, writesIndexReads }: LanePlan): string[][] {
  const own = libraries.map((_, library): Layout[] => (library === 0 ? [layouts[0]] : []));
  for (const { library, layout } of barcodes) own[library].push(layouts[layout]);
  return own.map((used) => {
    const indexes = writesIndexReads ? Math.max(...used.map((layout) => layout.indexes.length)) : 0;
    return [...used[0].reads.map((_, read) => `R${read + 1}`), ...['I1', 'I2'].slice(0, indexes)];
  });
}

/** The layout of a library's first row. Its other rows have as many reads. */
export function layoutOfLibrary({ layouts, barcodes }: LanePlan, library: number): Layout {
  return layouts[barcodes.find((barcode) => barcode.library === library)?.layout ?? 0];
}

export class Splitter {
  readonly #matcher: Matcher;
  readonly #parts: string[][];
  /** By layout: one for each read, and then one for each of two indexes. */
  readonly #makers: RecordMaker[][];

  constructor(private readonly plan: LanePlan) {
    this.#matcher = new Matcher(plan.barcodes);
    this.#parts = partsOf(plan);
    this.#makers = plan.layouts.map((layout) => [
      ...layout.reads.map((cut, read) => new RecordMaker(layout, cut, read + 1)),
      ...[0, 1].map(
        (which) => new RecordMaker(layout, { cycles: layout.indexes[which] ?? [], isReversed: false }, which + 1),
      ),
    ]);
  }

  split(block: CallBlock, sink: RecordSink): Omit<SplitCounts, 'total' | 'passing'> {
    const { barcodes, libraries, layouts } = this.plan;
    const verdicts = this.#matcher.match(block);
    const clusters = libraries.map(() => 0);
    const matches = new Array<number>(barcodes.length * MISMATCH_KINDS).fill(0);
    const libraryOf = new Int32Array(block.count);
    const layoutOf = new Int32Array(block.count);
    const unknown = new Map<string, number>();
    for (let cluster = 0; cluster < block.count; cluster++) {
      const verdict = verdicts[cluster];
      if (verdict !== NO_MATCH) {
        const barcode = barcodes[(verdict / MISMATCH_KINDS) | 0];
        libraryOf[cluster] = barcode.library;
        layoutOf[cluster] = barcode.layout;
        matches[verdict]++;
      } else if (layouts[0].namesIndex) {
        const text = indexText(block, cluster, layouts[0].indexes);
        unknown.set(text, (unknown.get(text) ?? 0) + 1);
      }
      clusters[libraryOf[cluster]]++;
    }
    let sum = 0;
    const ends = Int32Array.from(clusters, (count) => (sum += count) - count);
    const order = new Int32Array(block.count);
    for (let cluster = 0; cluster < block.count; cluster++) order[ends[libraryOf[cluster]]++] = cluster;

    for (const maker of this.#makers.flat()) maker.use(block);
    const yields = this.#parts.map((parts, library) => {
      const own = order.subarray(ends[library] - clusters[library], ends[library]);
      const counts = parts.map(noYield);
      for (let part = 0; part < parts.length && own.length > 0; part++) {
        const isWanted = sink.begin(library, part);
        for (let at = 0; at < own.length; at++) {
          const maker = this.#makers[layoutOf[own[at]]][part];
          maker.cutRead(own[at], counts[part]);
          if (isWanted) sink.add(maker, own[at]);
        }
        if (isWanted) sink.end();
      }
      return counts.filter((_, part) => parts[part].startsWith('R'));
    });
    return { clusters, yields, matches, unknown: commonest(unknown) };
  }
}
