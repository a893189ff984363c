// One thread's aligner: blocks of reads in, and for each the bytes that are to be written.
import { ElandPrinter } from '../../formats/alignments/eland.js';
import { HITS, HitsBuilder, NOT_SEARCHED, type Hits } from '../../formats/alignments/hits.js';
import { MapPrinter } from '../../formats/alignments/map.js';
import { PLACEMENTS, PlacementsBuilder } from '../../formats/alignments/placements.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { encodeBlock } from '../../formats/io/column-file.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import type { Reference } from '../genome/reference.js';
import { elandSearch, type ElandOptions } from './eland/eland-aligner.js';
import { SHORTEST_SEED } from './eland/seeds.js';
import { gemHits, type GemOptions } from './gem/gem-aligner.js';
import { miroPrinter, miroSearchOptions, type MiroOptions } from './miro/miro-aligner.js';
import { placeFirstHits } from './places.js';
import { ReadBatch, type ScaledBlock } from './read-batch.js';

/** Plain data, since it travels to other threads. */
export type AlignerOptions = ElandOptions | GemOptions | MiroOptions;

/** Encoded blocks of columns, or lines of text. `miro` stands for the four outputs of `miroPrinter`. */
export type Product = 'hits' | 'placements' | 'result' | 'multi' | 'extended' | 'map' | 'miro';

export interface AlignedBlock {
  /** In the order of the products. */
  readonly outputs: readonly Uint8Array[];
  /** Reads of a length that the aligner does not take. */
  readonly unsearched: number;
}

/** Searches for a batch. Gives a function to call for each of its reads in turn, which adds that read's hits. */
type Search = (batch: ReadBatch) => (read: number, hits: HitsBuilder) => void;
type Writer = (reads: ReadBlock, hits: Hits, outputs: ByteBuffer[]) => void;

export class Aligner {
  readonly #search: Search;
  readonly #writers: { write: Writer; outputs: ByteBuffer[] }[];
  readonly #hits = new HitsBuilder();

  constructor(
    reference: Reference,
    private readonly options: AlignerOptions,
    products: readonly Product[],
  ) {
    if (options.method === 'eland') this.#search = elandSearch(reference, options);
    else if (options.method === 'miro') this.#search = gemHits(reference, miroSearchOptions(options));
    else {
      const ratesPlaces = products.some((product) => product !== 'map');
      const listsOne = products.every((product) => product === 'placements');
      this.#search = gemHits(reference, { ratesPlaces, listsOne, ...options });
    }
    this.#writers = products.map((product) => ({
      write: writerOf(product, reference, options),
      outputs: Array.from({ length: product === 'miro' ? 4 : 1 }, () => new ByteBuffer()),
    }));
  }

  /** A block's outputs are overwritten by the next's. */
  *align(blocks: readonly ScaledBlock[]): Generator<AlignedBlock> {
    const addHits = this.#search(new ReadBatch(blocks));
    const hits = this.#hits;
    let first = 0;
    for (const { reads } of blocks) {
      hits.count = 0;
      for (let read = 0; read < reads.count; read++) addHits(first + read, hits);
      first += reads.count;
      const outputs = this.#writers.flatMap(({ write, outputs }) => {
        for (const output of outputs) output.length = 0;
        write(reads, hits, outputs);
        return outputs.map((output) => output.view());
      });
      yield { outputs, unsearched: this.#unsearched(reads, hits) };
    }
  }

  #unsearched({ count, starts }: ReadBlock, { status }: Hits): number {
    // ELAND also leaves out reads with many Ns, which is no news to the user.
    const shorterThan = this.options.method === 'eland' ? SHORTEST_SEED : Infinity;
    let unsearched = 0;
    for (let read = 0; read < count; read++)
      if (status[read] === NOT_SEARCHED && starts[read + 1] - starts[read] < shorterThan) unsearched++;
    return unsearched;
  }
}

function writerOf(product: Product, { genome: { entries } }: Reference, options: AlignerOptions): Writer {
  if (product === 'hits') return (_reads, hits, [out]) => encodeBlock(HITS, hits, out);
  if (product === 'miro') return miroPrinter(entries);
  if (product === 'placements') {
    const placements = new PlacementsBuilder();
    return (reads, hits, [out]) => encodeBlock(PLACEMENTS, placeFirstHits(reads, hits, entries, placements), out);
  }
  if (product === 'map') {
    const printer = new MapPrinter(entries);
    return (reads, hits, [out]) => printer.print(out, reads, hits);
  }
  const printer = new ElandPrinter(entries, (options as ElandOptions).seedLength);
  return (reads, hits, [out]) => printer.print(out, product, reads, hits);
}
