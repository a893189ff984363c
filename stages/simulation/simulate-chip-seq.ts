// A ChIP-Seq experiment as FASTQ files: a sample that is enriched at planted sites, and its control.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { FileWriter } from '../../formats/io/file-writer.js';
import { fastaOf, randomGenome, reverseComplement, type Chromosome } from './library.js';
import { Random } from './random.js';

const BASES_PER_SITE = 10_000;
const BOUND_SHARE = 0.22;
const COPIED_SHARE = 0.05;
const ERROR_RATE = 0.003;
/** The standard deviation of the fragments' length, as a share of its mean. */
const SPREAD = 0.1;
const ADAPTOR = 'AGATCGGAAGAGCACACGTCTGAACTCCAGTCAC';
const READS_PER_PIECE = 10_000;

export interface ChipSeqOptions {
  readonly seed: number;
  readonly genomeSize: number;
  /** In each sample. */
  readonly reads: number;
  readonly cycles: number;
  readonly isPaired: boolean;
  readonly fragmentLength: number;
}

interface Site {
  readonly chromosome: Chromosome;
  readonly position: number;
}

/** Writes `genome.fa`, `samples.csv`, `fastq/` and `truth/sites.bed`. Gives the number of sites. */
export async function simulateChipSeq(folder: string, options: ChipSeqOptions): Promise<number> {
  for (const name of ['fastq', 'truth']) mkdirSync(join(folder, name), { recursive: true });
  const genome = randomGenome(new Random(options.seed), options.genomeSize);
  writeFileSync(join(folder, 'genome.fa'), fastaOf(genome));
  const sites = plantSites(genome, new Random(options.seed, 0));
  const bed = sites.map(({ chromosome, position }) => `${chromosome.name}\t${position}\t${position + 1}\n`);
  writeFileSync(join(folder, 'truth', 'sites.bed'), bed.join(''));

  const rows = ['sample,fastq_1,fastq_2,control'];
  for (const [number, name] of ['ctcf', 'input'].entries()) {
    const files = (options.isPaired ? [1, 2] : [1]).map((read) => `fastq/${name}_R${read}.fastq.gz`);
    const random = new Random(options.seed, number + 1);
    const fragments = drawFragments(random, genome, number === 0 ? sites : [], options.fragmentLength);
    await FileWriter.to(
      files.map((file) => join(folder, file)),
      (...writers) => {
        // A piece is one gzip member, and there is always one.
        for (let first = 0; first === 0 || first < options.reads; first += READS_PER_PIECE) {
          const texts = writers.map(() => '');
          for (let read = first; read < Math.min(options.reads, first + READS_PER_PIECE); read++) {
            const fragment = fragments.next().value;
            for (const mate of texts.keys()) {
              const bases = mate === 0 ? fragment : reverseComplement(fragment.slice(-options.cycles));
              texts[mate] += `@${name}_${read + 1}\n${sequenced(random, bases, options.cycles)}`;
            }
          }
          writers.forEach((writer, mate) => writer.block(gzipSync(texts[mate], { level: 1 })));
        }
      },
    );
    rows.push([name, files[0], files.at(1) ?? '', number === 0 ? 'input' : ''].join(','));
  }
  writeFileSync(join(folder, 'samples.csv'), `${rows.join('\n')}\n`);
  return sites.length;
}

/** One in the middle half of each stretch, and none in the genome's repeat, which starts chr1 and ends chr2. */
function plantSites(genome: readonly Chromosome[], random: Random): Site[] {
  return genome.flatMap((chromosome) => {
    const margin = Math.ceil(0.07 * chromosome.bases.length);
    const room = chromosome.bases.length - 2 * margin;
    const count = Math.ceil(room / BASES_PER_SITE);
    return Array.from({ length: count }, (_, site) => ({
      chromosome,
      position: margin + Math.floor(((site + 0.25 + random.uniform() / 2) * room) / count),
    }));
  });
}

/** Each is given on the strand that read 1 reads. */
function* drawFragments(
  random: Random,
  genome: readonly Chromosome[],
  sites: readonly Site[],
  meanLength: number,
): Generator<string, never> {
  const size = genome.reduce((sum, { bases }) => sum + bases.length, 0);
  for (;;) {
    let offset = random.below(size);
    const site = sites.length > 0 && random.uniform() < BOUND_SHARE ? sites[random.below(sites.length)] : undefined;
    const { bases } = site?.chromosome ?? genome.find((chromosome) => (offset -= chromosome.bases.length) < 0)!;
    const length = Math.min(bases.length, Math.round(meanLength * (1 + SPREAD * random.normal())));
    const start = site ? site.position - random.below(length) : random.below(bases.length - length + 1);
    const forward = bases.slice(Math.max(0, start), start + length);
    const fragment = random.below(2) ? forward : reverseComplement(forward);
    do yield fragment;
    while (random.uniform() < COPIED_SHARE);
  }
}

/** The last three lines of a FASTQ record. A read that is longer than its fragment runs into the adaptor. */
function sequenced(random: Random, fragment: string, cycles: number): string {
  let bases = '';
  let qualities = '';
  for (const base of (fragment + ADAPTOR).padEnd(cycles, 'A').slice(0, cycles)) {
    const isWrong = random.uniform() < ERROR_RATE;
    bases += isWrong ? 'ACGT'.replace(base, '')[random.below(3)] : base;
    qualities += isWrong ? '+' : '5?DFI'[random.below(5)];
  }
  return `${bases}\n+\n${qualities}\n`;
}
