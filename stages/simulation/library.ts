import type { Random } from './random.js';

const MEAN_INSERT = 200;
const INSERT_DEVIATION = 20;
const COMPLEMENT: Readonly<Record<string, string>> = { A: 'T', C: 'G', G: 'C', T: 'A' };

export interface Chromosome {
  readonly name: string;
  readonly bases: string;
}

/** Where one read truly comes from. The position is that of its leftmost base, counted from 1. */
export interface TrueRead {
  readonly position: number;
  readonly strand: 'F' | 'R';
  readonly bases: string;
}

export interface Fragment {
  readonly chromosome: string;
  readonly reads: readonly TrueRead[];
}

/** Two chromosomes of random bases. The second repeats a stretch of the first, so that some reads are ambiguous. */
export function randomGenome(random: Random, size: number): Chromosome[] {
  const bases = (length: number): string => Array.from({ length }, () => 'ACGT'[random.below(4)]).join('');
  const [first, repeat] = [bases(Math.ceil(size * 0.6)), Math.floor(size * 0.02)];
  const second = bases(size - first.length - repeat) + first.slice(repeat, 2 * repeat);
  return [
    { name: 'chr1', bases: first },
    { name: 'chr2', bases: second },
  ];
}

/** A fragment from anywhere in the genome, read inwards from one end or from both. */
export function randomFragment(
  random: Random,
  genome: readonly Chromosome[],
  cycles: number,
  isPaired: boolean,
): Fragment {
  let offset = random.below(genome.reduce((sum, { bases }) => sum + bases.length, 0));
  const { name, bases } = genome.find((chromosome) => (offset -= chromosome.bases.length) < 0)!;
  const insert = Math.min(bases.length, Math.max(cycles, Math.round(MEAN_INSERT + INSERT_DEVIATION * random.normal())));
  const start = random.below(bases.length - insert + 1);
  const end = start + insert;
  const reverse = [...bases.slice(end - cycles, end)].reverse().map((base) => COMPLEMENT[base]);
  const reads: TrueRead[] = [
    { position: start + 1, strand: 'F', bases: bases.slice(start, start + cycles) },
    { position: end - cycles + 1, strand: 'R', bases: reverse.join('') },
  ];
  if (random.below(2)) reads.reverse();
  return { chromosome: name, reads: isPaired ? reads : reads.slice(0, 1) };
}

/** Illumina's 3' adaptor for small RNA. What follows it is read as A. */
export const SMALL_RNA_ADAPTOR = 'TCGTATGCCGTCTTCTGCTTG';
const SMALL_RNA_GENES = 200;

/** A short insert from one of a few hundred genes, some far more active than others, with the adaptor after it. */
export function smallRnaFragment(random: Random, genome: readonly Chromosome[], cycles: number): Fragment {
  const { name, bases } = genome[0];
  const gene = Math.floor(SMALL_RNA_GENES * random.uniform() ** 3);
  const start = Math.floor((gene * (bases.length - 40)) / SMALL_RNA_GENES) + (random.below(10) === 0 ? 1 : 0);
  const insert = bases.slice(start, start + 20 + (gene % 3) + random.below(3));
  return {
    chromosome: name,
    reads: [
      { position: start + 1, strand: 'F', bases: (insert + SMALL_RNA_ADAPTOR).padEnd(cycles, 'A').slice(0, cycles) },
    ],
  };
}
