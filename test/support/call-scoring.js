// Holds base calls against a simulation's truth.
import { readFileSync } from 'node:fs';

const rows = (path) =>
  readFileSync(path, 'latin1')
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

/** Counts calls and their errors, in bands of five Phred scores. */
export class ErrorBands {
  #bands = Array.from({ length: 9 }, () => ({ bases: 0, wrong: 0, expected: 0 }));

  add(quality, isWrong) {
    const band = this.#bands[Math.floor((quality - 1) / 5)];
    band.bases++;
    band.expected += 10 ** (-quality / 10);
    if (isWrong) band.wrong++;
  }

  /** The share of wrong bases, and how often each band up to Q30 is wrong. */
  summary() {
    const total = (name) => this.#bands.reduce((sum, band) => sum + band[name], 0);
    const phred = (errors, bases) => -10 * Math.log10(errors / bases);
    const qualities = this.#bands.slice(0, 6).map(({ bases, wrong, expected }) => ({
      bases,
      wrong,
      stated: phred(expected, bases),
      observed: phred(wrong, bases),
    }));
    return { rate: total('wrong') / total('bases'), qualities };
  }
}

/** For calls in the order of the truth. */
export function baseErrors(qseqPath, truthPath) {
  const truth = rows(truthPath);
  const bands = new ErrorBands();
  rows(qseqPath).forEach((row, cluster) => {
    for (let cycle = 0; cycle < row[8].length; cycle++)
      bands.add(row[9].charCodeAt(cycle) - 64, row[8][cycle] !== truth[cluster][7][cycle]);
  });
  return bands.summary();
}

/** The share of true clusters that became a passing read with no error, and the share of passing reads that repeat another's cluster. */
export function clusterYield(qseqPath, truthPath) {
  const truth = rows(truthPath);
  const cells = new Map();
  const cellOf = (x, y) => `${Math.floor(x / 8)} ${Math.floor(y / 8)}`;
  for (const row of truth) cells.set(cellOf(row[2], row[3]), [...(cells.get(cellOf(row[2], row[3])) ?? []), row]);
  const passing = rows(qseqPath).filter((row) => row[10] === '1');
  const [perfect, seen] = [new Set(), new Set()];
  let duplicates = 0;
  for (const [, , , , x, y, , , bases] of passing) {
    const near = new Set(
      [-4, 4].flatMap((dx) => [-4, 4].flatMap((dy) => cells.get(cellOf(Number(x) + dx, Number(y) + dy)) ?? [])),
    );
    const errors = (row) => [...bases].filter((base, cycle) => base !== row[7][cycle]).length;
    const [best] = [...near].sort((a, b) => errors(a) - errors(b));
    if (!best || errors(best) > bases.length / 4) continue;
    if (seen.has(best)) duplicates++;
    seen.add(best);
    if (errors(best) === 0) perfect.add(best);
  }
  return {
    perfect: perfect.size / truth.length,
    passing: passing.length / truth.length,
    duplicates: duplicates / passing.length,
  };
}
