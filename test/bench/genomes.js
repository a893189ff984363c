// Simulated genomes for the alignment benchmarks. Each is the same on every run.
import { appendFileSync, rmSync } from 'node:fs';
import { randomNumbers } from '../support/simulated-pairs.js';

const LETTERS = Buffer.from('ACGT');
const GGAAT = Uint8Array.of(2, 2, 0, 0, 3);

/** Shares of the genome, and the range of each copy's distance from its family's ancestor. */
export const YOUNG_REPEATS = {
  short: { share: 0.2, divergence: [0.01, 0.1] },
  long: { share: 0.15, divergence: [0.005, 0.05] },
  satellite: { share: 0.14, divergence: [0.005, 0.03] },
  simple: { share: 0.01, divergence: [0, 0.05] },
};
/** After the human genome's Alu, L1, alpha satellite, simple repeats and segmental duplications. */
export const HUMAN_REPEATS = {
  short: { share: 0.1, divergence: [0.03, 0.16] },
  long: { share: 0.17, divergence: [0.01, 0.25] },
  satellite: { share: 0.03, divergence: [0.005, 0.05] },
  simple: { share: 0.015, divergence: [0, 0.1] },
  duplicated: { share: 0.05, divergence: [0.005, 0.08] },
};
const MEAN_LENGTHS = { short: 320, long: 2000, satellite: 50_000, simple: 50, duplicated: 20_000, unique: 1000 };

/** Changes about this share of the bases, which are numbers from 0 to 3, in place. */
function mutate(bases, share, random) {
  const skip = () => Math.floor(Math.log(random()) / Math.log(1 - share));
  for (let at = skip(); share > 0 && at < bases.length; at += 1 + skip())
    bases[at] = (bases[at] + 1 + Math.floor(3 * random())) & 3;
  return bases;
}

function appendEntry(path, name, bases) {
  const letters = Buffer.alloc(bases.length + Math.ceil(bases.length / 80), '\n');
  for (let at = 0, to = 0; at < bases.length; to++)
    for (const end = Math.min(bases.length, at + 80); at < end; at++)
      letters[to++] = bases[at] < 4 ? LETTERS[bases[at]] : 78;
  appendFileSync(path, `>${name}\n`);
  appendFileSync(path, letters);
}

/** `onChromosome` gets the name and the bases of each. */
export function writeRepeatGenome(path, chromosomes, length, repeats, onChromosome) {
  const random = randomNumbers(2009);
  const below = (limit) => Math.floor(limit * random());
  // 41% G and C, as in mammals.
  const fresh = (count) => new Uint8Array(count).map(() => (random() < 0.41 ? 1 + below(2) : 3 * below(2)));
  const tandem = (unit, count) => new Uint8Array(count).map((_, at) => unit[at % unit.length]);
  const families = (ancestor) => Array.from({ length: 6 }, () => mutate(ancestor.slice(), 0.02, random));
  const shortFamilies = families(fresh(300));
  const longFamilies = families(fresh(6000));
  const monomer = fresh(171);
  const arrayUnits = Array.from({ length: 8 }, () => mutate(tandem(monomer, 171 * (4 + below(9))), 0.15, random));
  const makers = {
    unique: () => fresh(below(2000)),
    short: () => Buffer.concat([shortFamilies[below(6)], new Uint8Array(8 + below(25))]),
    long: () => longFamilies[below(6)].slice(-1 - Math.floor(5999 * random() ** 2)),
    satellite: () => tandem(random() < 0.2 ? GGAAT : arrayUnits[below(8)], below(100_000)),
    simple: () => tandem(fresh(1 + below(4)), 20 + below(60)),
    duplicated: (earlier) => earlier.subarray(below(earlier.length)).slice(0, below(40_000)),
  };
  const unique = { share: 1 - Object.values(repeats).reduce((sum, { share }) => sum + share, 0), divergence: [0, 0] };
  const kinds = Object.entries({ ...repeats, unique }).map(([name, kind]) => ({
    ...kind,
    make: makers[name],
    weight: kind.share / MEAN_LENGTHS[name],
  }));
  const totalWeight = kinds.reduce((sum, { weight }) => sum + weight, 0);

  rmSync(path, { force: true });
  for (let chromosome = 1; chromosome <= chromosomes; chromosome++) {
    const bases = new Uint8Array(length);
    for (let at = 0; at < length;) {
      let draw = totalWeight * random();
      const { make, divergence } = kinds.find(({ weight }) => (draw -= weight) < 0) ?? kinds.at(-1);
      const [least, most] = divergence;
      const piece = mutate(make(bases.subarray(0, at)), least + (most - least) * random(), random);
      if (random() < 0.5) piece.reverse().forEach((base, offset) => (piece[offset] = 3 - base));
      bases.set(piece.subarray(0, length - at), at);
      at += piece.length;
    }
    appendEntry(path, `chr${chromosome}`, bases);
    onChromosome?.(`chr${chromosome}`, bases);
  }
}

/** The sequence of a FASTA file of one entry, and copies of it with a fifth of their bases changed. */
export function writeCopies(path, fasta, copies) {
  const random = randomNumbers(2008);
  const letters = Buffer.from(fasta.toString('latin1', fasta.indexOf('\n')).replaceAll('\n', '').toUpperCase());
  const bases = new Uint8Array(letters).map((letter) => LETTERS.indexOf(letter));
  rmSync(path, { force: true });
  for (let copy = 0; copy <= copies; copy++) {
    const changed = mutate(bases.slice(), copy === 0 ? 0 : 0.2, random);
    appendEntry(
      path,
      `copy${copy}`,
      changed.map((base, at) => (bases[at] > 3 ? bases[at] : base)),
    );
  }
}

/** Appends evenly spaced reads with 1% of their bases wrong, every other one reversed, each named after its place. */
export function appendReads(path, name, bases, count, length) {
  const random = randomNumbers(bases.length);
  const reads = Array.from({ length: count }, (_, read) => {
    const start = Math.floor((read * (bases.length - length)) / count);
    const codes = mutate(bases.slice(start, start + length), 0.01, random);
    const letters =
      read % 2 === 0 ? codes.map((base) => LETTERS[base]) : codes.reverse().map((base) => LETTERS[3 - base]);
    return `>${name}_${start + 1}\n${String.fromCharCode(...letters)}\n`;
  });
  appendFileSync(path, reads.join(''));
}
