import { Random } from './random.js';

const MEAN_INSERT = 200;
const INSERT_DEVIATION = 20;
/** Illumina's 3' adaptor for small RNA. */
const SMALL_RNA_ADAPTOR = 'TCGTATGCCGTCTTCTGCTTG';
const SMALL_RNA_GENES = 200;
const COMPLEMENT: Readonly<Record<string, string>> = { A: 'T', C: 'G', G: 'C', T: 'A' };

export interface Chromosome {
  readonly name: string;
  readonly bases: string;
}

/** Where one read truly comes from. The position is that of its leftmost base of the genome, counted from 1. */
export interface TrueRead {
  readonly position: number;
  readonly strand: 'F' | 'R';
  readonly bases: string;
}

export interface Fragment {
  readonly chromosome: string;
  readonly reads: readonly TrueRead[];
}

/** What was sequenced. Without any of the optional members, it is random fragments of the genome. */
export interface LibraryOptions {
  readonly seed: number;
  /** In each read. */
  readonly cycles: number;
  readonly isPaired: boolean;
  readonly isSmallRna: boolean;
  /** For small RNA: how many genes there are, and the 3' adaptor, after which all is read as A. */
  readonly genes?: number;
  readonly adaptor?: string;
  /** The library holds only so many different fragments, in equal shares. */
  readonly amplicons?: number;
  /** Read 1 starts with one of the barcodes, in equal shares, and then with the primer. */
  readonly barcodes?: readonly string[];
  readonly primer?: string;
}

/** Draws the fragments of a run. */
export class Library {
  readonly #amplicons: Fragment[];

  constructor(
    private readonly genome: readonly Chromosome[],
    private readonly options: LibraryOptions,
  ) {
    const random = new Random(options.seed, 0);
    this.#amplicons = Array.from({ length: options.amplicons ?? 0 }, () => this.#insert(random));
  }

  draw(random: Random): Fragment {
    const { barcodes = [], primer = '', cycles } = this.options;
    const amplicons = this.#amplicons;
    const fragment = amplicons.length > 0 ? amplicons[random.below(amplicons.length)] : this.#insert(random);
    const start = (barcodes.length > 0 ? barcodes[random.below(barcodes.length)] : '') + primer;
    if (start === '') return fragment;
    const [{ position, strand, bases }, ...mates] = fragment.reads;
    // What the start displaces is the read's far end, which on the reverse strand is the leftmost.
    const first = {
      position: position + (strand === 'R' ? start.length : 0),
      strand,
      bases: (start + bases).slice(0, cycles),
    };
    return { ...fragment, reads: [first, ...mates] };
  }

  #insert(random: Random): Fragment {
    const { genome, options } = this;
    return options.isSmallRna
      ? smallRnaFragment(random, genome, options)
      : randomFragment(random, genome, options.cycles, options.isPaired);
  }
}

/** Two chromosomes of random bases. The second repeats a stretch of the first, so that some reads are ambiguous. */
export function randomGenome(random: Random, size: number): Chromosome[] {
  const bases = (length: number): string => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');
  const first = bases(Math.ceil(size * 0.6));
  const repeat = Math.floor(size * 0.02);
  const second = bases(size - first.length - repeat) + first.slice(repeat, 2 * repeat);
  return [
    { name: 'chr1', bases: first },
    { name: 'chr2', bases: second },
  ];
}

export function fastaOf(genome: readonly Chromosome[]): string {
  return genome.map(({ name, bases }) => `>${name}\n${bases.replace(/.{1,60}/g, '$&\n')}`).join('');
}

export function reverseComplement(bases: string): string {
  return [...bases].reduce((reverse, base) => COMPLEMENT[base] + reverse, '');
}

/** A fragment from anywhere in the genome, read inwards from one end or from both. */
function randomFragment(random: Random, genome: readonly Chromosome[], cycles: number, isPaired: boolean): Fragment {
  let offset = random.below(genome.reduce((sum, { bases }) => sum + bases.length, 0));
  const { name, bases } = genome.find((chromosome) => (offset -= chromosome.bases.length) < 0)!;
  const insert = Math.min(bases.length, Math.max(cycles, Math.round(MEAN_INSERT + INSERT_DEVIATION * random.normal())));
  const start = random.below(bases.length - insert + 1);
  const end = start + insert;
  const reads: TrueRead[] = [
    { position: start + 1, strand: 'F', bases: bases.slice(start, start + cycles) },
    { position: end - cycles + 1, strand: 'R', bases: reverseComplement(bases.slice(end - cycles, end)) },
  ];
  if (random.below(2)) reads.reverse();
  return { chromosome: name, reads: isPaired ? reads : reads.slice(0, 1) };
}

/** A short insert from one of the genes, some far more active than others, with the adaptor after it. */
function smallRnaFragment(
  random: Random,
  genome: readonly Chromosome[],
  { cycles, genes = SMALL_RNA_GENES, adaptor = SMALL_RNA_ADAPTOR }: LibraryOptions,
): Fragment {
  const { name, bases } = genome[0];
  const gene = Math.floor(genes * random.uniform() ** 3);
  const start = Math.floor((gene * (bases.length - 40)) / genes) + (random.below(10) === 0 ? 1 : 0);
  const insert = bases.slice(start, start + 20 + (gene % 3) + random.below(3));
  return {
    chromosome: name,
    reads: [{ position: start + 1, strand: 'F', bases: (insert + adaptor).padEnd(cycles, 'A').slice(0, cycles) }],
  };
}
