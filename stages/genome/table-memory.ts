// A seed table lives in WebAssembly memory that all threads share, with what else the search kernel reads:
// a busy flag for each scratch space, the scratch spaces, the table, and its stretch of the genome's words and runs.
import { sharedInts } from '../../formats/io/array-file.js';
import type { PackedGenome } from '../../formats/genome/packed.js';
import type { SeedTable } from '../../formats/genome/seed-table.js';
import { kernelMemory } from '../../formats/io/kernels.js';
import { OVERLAP } from './table-sizes.js';

const PAGE_BYTES = 1 << 16;
const SCRATCH_SPACES = 256;
const SCRATCH_BYTES = 1 << 19;
const MARGIN_WORDS = 4;

/** Addresses in the memory. Words and runs count from the table's first word. */
export interface KernelView {
  readonly memory: WebAssembly.Memory;
  readonly words: number;
  readonly runs: number;
  readonly runCount: number;
}

/** Without a view, the table is in plain shared memory. */
export type SearchTable = SeedTable & { readonly view?: KernelView };

export class TableMemory {
  readonly offsets: Int32Array;
  readonly places: Int32Array;
  readonly #memory: WebAssembly.Memory | undefined;
  readonly #words: Int32Array;
  readonly #runs: Int32Array;

  /** `bases` is the most that a table in it will own. */
  constructor(
    private readonly genome: PackedGenome,
    offsetsLength: number,
    placesLength: number,
    bases: number,
  ) {
    const lengths = [offsetsLength, placesLength, (bases + OVERLAP) / 16 + 2 * MARGIN_WORDS, genome.runs.length + 2];
    let address = PAGE_BYTES + SCRATCH_SPACES * SCRATCH_BYTES;
    const memory = (this.#memory = kernelMemory(lengths.reduce((sum, length) => sum + 4 * length, address)));
    [this.offsets, this.places, this.#words, this.#runs] = lengths.map((length) => {
      address += 4 * length;
      return memory ? new Int32Array(memory.buffer, address - 4 * length, length) : sharedInts(length);
    });
  }

  /** Lays the table's stretch of the genome beside it. */
  complete(table: SeedTable): SearchTable {
    if (!this.#memory) return table;
    const from = table.firstWord - MARGIN_WORDS;
    this.#words.set(this.genome.words.subarray(Math.max(0, from), from + this.#words.length), Math.max(0, -from));
    const stretches = stretchesOf(this.genome, table.firstWord, table.ownedBases);
    this.#runs.set(stretches.flat());
    const words = this.#words.byteOffset + 4 * MARGIN_WORDS;
    return { ...table, view: { memory: this.#memory, words, runs: this.#runs.byteOffset, runCount: stretches.length } };
  }
}

/** The valid bases that a table covers, as starts and ends counted from its first word. */
export function stretchesOf({ runs }: PackedGenome, firstWord: number, ownedBases: number): [number, number][] {
  const stretches: [number, number][] = [];
  for (let run = 0; run < runs.length; run += 2) {
    const [start, end] = [
      Math.max(0, runs[run] - 16 * firstWord),
      Math.min(ownedBases + OVERLAP, runs[run + 1] - 16 * firstWord),
    ];
    if (start < end) stretches.push([start | 0, end | 0]);
  }
  return stretches;
}

/** Lends the address of a scratch space that no other thread is using. */
export function withScratch(memory: WebAssembly.Memory, use: (address: number) => void): void {
  const busy = new Int32Array(memory.buffer, 0, SCRATCH_SPACES);
  let space = 0;
  while (Atomics.exchange(busy, space, 1) === 1) space = (space + 1) % SCRATCH_SPACES;
  try {
    use(PAGE_BYTES + space * SCRATCH_BYTES);
  } finally {
    Atomics.store(busy, space, 0);
  }
}
