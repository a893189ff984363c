// A small-RNA experiment as a lab gets it: a FASTQ file for each sample of two groups, and references in miRBase's style.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FileWriter } from '../../formats/io/file-writer.js';
import { Random } from './random.js';

const { exp, floor } = Math;
const TRUSEQ_ADAPTOR = 'TGGAATTCTCGGGTGCCAAGGAACTCCAGTCACATCACGATCTCGTATGCCGTCTTCTGCTTG';
const MIRNA_BASES = 22;
const FLANK_BASES = 8;
const LOOP_BASES = 14;
const ERROR_RATE = 0.002;
/** One miRNA in so many is this many times higher or lower in the treated samples. */
const CHANGED = { oneIn: 10, factor: 4 };
/** Of a miRNA's level between the samples of a group, as a standard deviation of its logarithm. */
const SCATTER = 0.2;
const GROUPS = ['control', 'treated'];

export interface StudyOptions {
  readonly seed: number;
  readonly samples: number;
  /** In each sample. */
  readonly reads: number;
  readonly cycles: number;
  /** Hairpins, each of which gives two miRNAs. */
  readonly genes?: number;
  readonly adaptor?: string;
}

export interface SimulatedMirna {
  readonly name: string;
  readonly hairpin: string;
  readonly start: number;
  readonly length: number;
}

interface Source {
  readonly name: string;
  readonly weight: number;
  insert(random: Random): string;
}

/**
 * Gives the lines of a config. `truth/reads.tsv` has the reads of each miRNA and of each other source, and
 * `truth/changes.tsv` the miRNAs that differ between the groups.
 */
export async function simulateStudy(folder: string, options: StudyOptions): Promise<string[]> {
  const random = new Random(options.seed);
  const hairpins = Array.from({ length: options.genes ?? 200 }, (_, gene) => ({
    name: `sim-mir-${gene + 1}`,
    bases: hairpinBases(random),
  }));
  const mirnas = hairpins.flatMap(({ name, bases }) =>
    [FLANK_BASES, FLANK_BASES + MIRNA_BASES + LOOP_BASES].map((start, arm) => ({
      name: `${name.replace('mir', 'miR')}-${['5p', '3p'][arm]}`,
      hairpin: bases,
      start,
      length: MIRNA_BASES,
    })),
  );
  const writeFasta = (file: string, entries: readonly { name: string; bases: string }[]): void =>
    writeFileSync(
      join(folder, file),
      entries.map(({ name, bases }) => `>${name}\n${bases.replaceAll('T', 'U')}\n`).join(''),
    );
  mkdirSync(folder, { recursive: true });
  writeFasta('hairpin.fa', hairpins);
  writeFasta(
    'mature.fa',
    mirnas.map(({ name, hairpin, start, length }) => ({ name, bases: hairpin.slice(start, start + length) })),
  );
  const ribosomal = [{ name: 'rRNA', bases: randomBases(random, 4000) }];
  const transfer = Array.from({ length: 40 }, (_, gene) => ({
    name: `tRNA-${gene + 1}`,
    bases: randomBases(random, 75),
  }));
  writeFasta('rrna.fa', ribosomal);
  writeFasta('trna.fa', transfer);
  await writeSamples(folder, mirnas, { rRNA: ribosomal, tRNA: transfer }, options);
  return [
    'SAMPLE_SHEET samples.csv',
    'ANALYSIS small_rna',
    'REFERENCES hairpin.fa',
    'MATURE_MIRNAS mature.fa',
    'RNA_CLASSES rRNA=rrna.fa tRNA=trna.fa',
  ];
}

/** Writes `fastq/`, `samples.csv` and `truth/`. */
export async function writeSamples(
  folder: string,
  mirnas: readonly SimulatedMirna[],
  others: Readonly<Record<'rRNA' | 'tRNA', readonly { bases: string }[]>>,
  options: StudyOptions,
): Promise<void> {
  for (const name of ['fastq', 'truth']) mkdirSync(join(folder, name), { recursive: true });
  const levelRandom = new Random(options.seed, 0);
  const levels = mirnas.map(() => exp(2.5 * levelRandom.normal()));
  const allLevels = levels.reduce((a, b) => a + b);
  const changes = mirnas.map((_, index) =>
    index % CHANGED.oneIn > 0 ? 1 : CHANGED.factor ** (1 - 2 * levelRandom.below(2)),
  );
  const controls = Math.ceil(options.samples / 2);
  const sheet = ['sample,fastq_1,group'];
  const truth = [['source', ...mirnas.map(({ name }) => name), 'rRNA', 'tRNA', 'unknown', 'adaptor dimer']];
  for (let sample = 0; sample < options.samples; sample++) {
    const random = new Random(options.seed, 1, sample);
    const isTreated = sample >= controls;
    const group = GROUPS[Number(isTreated)];
    const name = `${group}_${sample + 1 - (isTreated ? controls : 0)}`;
    const source = (name: string, share: number, scatter: number, insert: Source['insert']): Source => ({
      name,
      weight: share * exp(scatter * random.normal()),
      insert,
    });
    const sources = [
      ...mirnas.map((mirna, index) => {
        const share = (0.65 * levels[index] * (isTreated ? changes[index] : 1)) / allLevels;
        return source(mirna.name, share, SCATTER, (random) => isomirOf(mirna, random));
      }),
      source('rRNA', 0.12, 0.5, (random) => fragmentOf(others.rRNA, 16 + random.below(15), random)),
      source('tRNA', 0.1, 0.5, (random) => fragmentOf(others.tRNA, 29 + random.below(4), random)),
      source('unknown', 0.08, 0.3, (random) => randomBases(random, 18 + random.below(13))),
      source('adaptor dimer', 0.05, 0.5, () => ''),
    ];
    const file = `fastq/${name}.fastq.gz`;
    truth.push([name, ...(await writeReads(join(folder, file), sources, random, options)).map(String)]);
    sheet.push([name, file, group].join());
  }
  const write = (file: string, lines: string[]): void => writeFileSync(join(folder, file), `${lines.join('\n')}\n`);
  write('samples.csv', sheet);
  write(
    'truth/reads.tsv',
    truth[0].map((_, row) => truth.map((column) => column[row]).join('\t')),
  );
  const changed = mirnas.flatMap(({ name }, index) => (changes[index] === 1 ? [] : `${name}\t${changes[index]}`));
  write('truth/changes.tsv', ['miRNA\ttreated/control', ...changed]);
}

/** Gives the number of reads from each source. */
async function writeReads(
  path: string,
  sources: readonly Source[],
  random: Random,
  { reads, cycles, adaptor = TRUSEQ_ADAPTOR }: StudyOptions,
): Promise<number[]> {
  const allWeights = sources.reduce((sum, { weight }) => sum + weight, 0);
  const drawn = sources.map(() => 0);
  let weightSoFar = 0;
  const bounds = sources.map(({ weight }) => (weightSoFar += weight) / allWeights);
  const tail = adaptor.padEnd(cycles, 'A');
  const qualities = Array.from({ length: cycles }, (_, cycle) => 'IIHGF'[floor((5 * cycle) / cycles)]).join('');
  const print = (file: FileWriter): void => {
    for (let read = 1; read <= reads; read++) {
      const source = firstAbove(bounds, random.uniform());
      drawn[source]++;
      let bases = (sources[source].insert(random) + tail).slice(0, cycles);
      const wrong = floor(random.uniform() / ERROR_RATE);
      if (wrong < cycles) bases = bases.slice(0, wrong) + otherBase(bases[wrong], random) + bases.slice(wrong + 1);
      file.text(`@read${read}\n${bases}\n+\n${qualities}`);
      file.endLine();
    }
  };
  await FileWriter.to([path], print, { gzip: { level: 1 } });
  return drawn;
}

function firstAbove(sorted: readonly number[], value: number): number {
  let low = 0;
  for (let high = sorted.length - 1; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] > value) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** The 5' end is cut precisely and the 3' end loosely, and some get an A or a U added. */
function isomirOf({ hairpin, start, length }: SimulatedMirna, random: Random): string {
  const first = Math.max(0, start + (random.below(12) === 0 ? 1 - 2 * random.below(2) : 0));
  const end = start + length + [-2, -1, -1, 0, 0, 0, 0, 0, 1, 1][random.below(10)];
  return hairpin.slice(first, end) + (random.below(8) === 0 ? 'AT'[random.below(2)] : '');
}

function fragmentOf(entries: readonly { bases: string }[], length: number, random: Random): string {
  const { bases } = entries[random.below(entries.length)];
  const start = random.below(bases.length - length);
  return bases.slice(start, start + length);
}

/** The arms pair, but for every fifth base, so that no read of one arm matches the other's reverse strand. */
function hairpinBases(random: Random): string {
  const arm = randomBases(random, FLANK_BASES + MIRNA_BASES);
  const partners = [...arm].map((base, at) => (at % 5 === 2 ? base : 'TGCA'['ACGT'.indexOf(base)]));
  return arm + randomBases(random, LOOP_BASES) + partners.reverse().join('');
}

function randomBases(random: Random, length: number): string {
  let bases = '';
  while (bases.length < length) bases += 'ACGT'[random.below(4)];
  return bases;
}

function otherBase(base: string, random: Random): string {
  return 'ACGT'[('ACGT'.indexOf(base) + 1 + random.below(3)) % 4];
}
