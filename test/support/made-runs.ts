// Runs whose every base is known, written as qseq tiles by code that shares nothing with the analyses.
import { Random } from '../../dist/stages/simulation/random.js';
import { linesOf, rowsOf } from './environment.js';
import { reverseComplement } from './sequences.js';

export { Random };

export function randomBases(random, length) {
  let bases = '';
  while (bases.length < length) bases += 'ACGT'[random.below(4)];
  return bases;
}

/** `chance` gives each cycle's chance of a wrong base. */
export function misread(random, bases, chance) {
  const other = (base) => 'ACGT'.replace(base, '')[random.below(3)];
  return bases.replace(/[ACGT]/g, (base, cycle) => (random.uniform() < chance(cycle) ? other(base) : base));
}

/** Where a read comes from, with its true bases. */
export function fragmentOf(random, genome, length) {
  const [offset, strand] = [random.below(genome.length - length + 1), 'FR'[random.below(2)]];
  const forward = genome.slice(offset, offset + length);
  return { position: offset + 1, strand, truth: strand === 'F' ? forward : reverseComplement(forward) };
}

/** The files of a lane in `in/`. A tile is a list of `{ bases, qualities, passed }`. */
export function qseqFiles(lane, tiles) {
  const line = (tile, { bases, qualities = 'h'.repeat(bases.length), passed = true }, x) =>
    `M\t1\t${lane}\t${tile}\t${x}\t0\t0\t1\t${bases.replaceAll('N', '.')}\t${qualities}\t${Number(passed)}\n`;
  return Object.fromEntries(
    tiles.map((reads, index) => [
      `in/s_${lane}_1_000${index + 1}_qseq.txt`,
      reads.map((read, x) => line(index + 1, read, x)).join(''),
    ]),
  );
}

/** The fields of each read in one of phageAlign's files. */
export function alignedRows(...path) {
  return linesOf(...path).flatMap((line) => (line[0] === '#' ? [] : [line.split(' ')]));
}

/** The rows of one of our tables, by column name. */
export function tableOf(...path) {
  const [columns, ...rows] = rowsOf(...path).filter(([first]) => first[0] !== '#');
  const value = (cell) => (/^[\d.]+$/.test(cell) ? Number(cell) : cell);
  return rows.map((row) => Object.fromEntries(columns.map((column, index) => [column, value(row[index])])));
}

export function mismatches(read, reference) {
  let count = 0;
  for (let cycle = 0; cycle < read.length; cycle++)
    if (read[cycle] !== 'N' && read[cycle] !== reference[cycle]) count++;
  return count;
}
