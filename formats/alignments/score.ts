// `_score.txt` (all clusters of a tile) and `_rescore.txt` (those that passed the filter): errors by cycle and base.
// Most tables follow from the full breakdown, so the reader skips them. "Reads by outcome", the last table, is ours.
import { writeFileSync } from 'node:fs';
import { InputError } from '../io/input-error.js';
import { LineReader } from '../io/line-reader.js';
import { MOST_READ_BASES } from '../reads/read.js';
import { sum } from '../io/sum.js';

/** The row of a base that was not called. A, C, G and T are 0 to 3. */
export const BLANK = 4;
/** phageAlign's first pass gives these for a base. The vendor's ELAND-mode `_realign.txt` files show the same two. */
export const MATCH_SCORE = 500;
export const MISMATCH_SCORE = -547;
export const MOST_TALLIED_ERRORS = 4;
export const LISTED_WORDS = 30;
export const OUTCOMES = ['unique', 'ambiguous', 'unmatched', 'contaminant'] as const;
export type Outcome = (typeof OUTCOMES)[number];

const BASES = [0, 1, 2, 3];
const ROWS = [BLANK, ...BASES];
const LETTERS = 'ACGTN';
const TITLES = {
  counts: 'Full breakdown of errors by cycle and nucleotide',
  words: `The ${LISTED_WORDS} most common words with 2 blanks or less:`,
  blankPatterns: `The ${LISTED_WORDS} most common blank patterns (N=any nonblank character)`,
  outcomes: 'Reads by outcome',
};

export interface CycleScore {
  /** Bases of uniquely aligned reads, as `[read as][really]`. */
  readonly counts: number[][];
  /** Bases that are not blank, in all reads, aligned or not. */
  called: number;
  /** Aligned reads that are not blank in this cycle, and have at most 0, 1, 2, 3 and 4 errors so far. */
  atMostErrors: number[];
}

export interface CountedWord {
  readonly word: string;
  readonly count: number;
}

export interface TileScore {
  readonly lane: number;
  readonly tile: number;
  readonly read: number;
  readonly isFiltered: boolean;
  readonly uniqueAlignments: number;
  readonly totalScore: number;
  readonly cycles: readonly CycleScore[];
  readonly words: readonly CountedWord[];
  readonly blankPatterns: readonly CountedWord[];
  /** They add up to the clusters that the file covers. The vendor's files have none. */
  readonly outcomes?: Readonly<Record<Outcome, number>>;
}

export interface ErrorTotals {
  /** Blanks included. */
  readonly bases: number;
  readonly errors: number;
  readonly blanks: number;
  /** Of the bases that are not blank. */
  readonly errorPercent: number;
  readonly blankPercent: number;
}

export function emptyCycle(): CycleScore {
  return { counts: ROWS.map(() => [0, 0, 0, 0]), called: 0, atMostErrors: [0, 0, 0, 0, 0] };
}

/** The `[read as][really]` counts of these cycles, which may be of several tiles, added up. */
export function pooledCounts(cycles: readonly CycleScore[]): number[][] {
  const { counts } = emptyCycle();
  for (const cycle of cycles)
    for (const row of ROWS) for (const base of BASES) counts[row][base] += cycle.counts[row][base];
  return counts;
}

export function errorTotals(cycles: readonly CycleScore[]): ErrorTotals {
  const counts = pooledCounts(cycles);
  const [bases, blanks] = [sum(counts.flat()), sum(counts[BLANK])];
  const errors = bases - blanks - sum(BASES.map((base) => counts[base][base]));
  return {
    bases,
    errors,
    blanks,
    errorPercent: 100 * share(errors, bases - blanks),
    blankPercent: 100 * share(blanks, bases),
  };
}

/** How many error-free bases would tell as much as the cycle's aligned ones. */
export function information({ counts }: CycleScore): number {
  const bits = (row: number[]): number => sum(row.map((count) => count && count * (2 + Math.log2(count / sum(row)))));
  return sum(BASES.map((base) => bits(counts[base]))) / 2;
}

/** 100 log10 of the odds that a call is really one base and not the others. */
export function logLikelihood(base: number, others: number): number {
  return Math.trunc(100 * Math.log10(base / others)) || 0;
}

/** Half a base stands in for none. */
function logLikelihoods(row: readonly number[]): number[] {
  return row.map((count) => logLikelihood(count || 0.5, sum(row) - count || 0.5));
}

function share(part: number, whole: number): number {
  return whole > 0 ? part / whole : 0;
}

export function writeScore(path: string, score: TileScore): void {
  const { cycles, outcomes } = score;
  const totals = errorTotals(cycles);
  const ranked = (words: readonly CountedWord[]): string[] => [
    'Ranking\tOccurrences\tWords',
    ...words.map(({ word, count }, rank) => `${rank + 1}\t${count}\t${word} `),
    '',
  ];
  const lines = [
    `# Lane ${score.lane} : Tile ${score.tile} : ${score.isFiltered ? 'Quality Filtered' : 'Raw'} : Read ${score.read}`,
    `${totals.bases} bases of sequence found`,
    `${totals.errors} were errors`,
    `${totals.blanks} were blanks`,
    `${percent(totals.errorPercent)} percent error rate`,
    `${percent(totals.blankPercent)} percent blank rate`,
    '',
    `unique alignments : ${score.uniqueAlignments} (total score ${score.totalScore})`,
    `cycles : ${cycles.length}`,
    '',
    'Breakdown of errors by cycle',
    'Cycle:\tErr pc:\tBlank pc:',
    ...cycles.map((cycle, index) => {
      const { errorPercent, blankPercent } = errorTotals([cycle]);
      return `${index + 1}\t${percent(errorPercent)}\t${percent(blankPercent)}`;
    }),
    '',
    ...baseTables(pooledCounts(cycles)),
    TITLES.counts,
    ...cycleTable(cycles, '', 'ct', (counts, row) => counts[row]),
    'Error rate relative to reference by cycle/nucleotide',
    ...cycleTable(cycles, '@', 'prp', (counts, row) =>
      BASES.map((base) => ` ${share(counts[row][base], sum(counts.map((other) => other[base]))).toFixed(3)}`),
    ),
    ...informationTable(cycles),
    TITLES.words,
    ...ranked(score.words),
    TITLES.blankPatterns,
    ...ranked(score.blankPatterns),
    'Log likelihood scores',
    ...cycleTable(cycles, '>', '', (counts, row) => logLikelihoods(counts[row])),
    'Cumulative errors by cycle',
    'Cycle:\t1\t2\t3\t4\t5',
    ...cycles.map(({ atMostErrors }, index) => [`!${index + 1}`, ...atMostErrors].join('\t')),
    '',
    ...(outcomes ? [TITLES.outcomes, ...OUTCOMES.map((outcome) => `${outcome}\t${outcomes[outcome]}`)] : []),
  ];
  writeFileSync(path, `${lines.join('\n')}\n`);
}

function percent(value: number): string {
  return value.toFixed(2).padStart(5);
}

function heading(bases: readonly number[], unit: string): string {
  return bases.map((base) => `\t${LETTERS[base]} ${unit}`).join('');
}

function baseTables(counts: number[][]): string[] {
  const percentages = (label: number, values: number[]): string =>
    [LETTERS[label], ...values.map((value) => percent(100 * share(value, sum(values))))].join('\t');
  const byReference = (blanks: string, rows: number[]): string[] => [
    `Error rate relative to reference base (${blanks} blanks)`,
    '(Given a reference base, what is it sequenced as?)',
    '',
    'Really:\tRead As:',
    heading(rows, 'pc'),
    ...BASES.map((base) =>
      percentages(
        base,
        rows.map((row) => counts[row][base]),
      ),
    ),
    '',
  ];
  return [
    ...byReference('including', ROWS),
    ...byReference('excluding', BASES),
    'Error rate relative to sequenced base (excluding ref blanks)',
    '(Given a sequenced base, what was it really?)',
    '',
    'Read As:\tReally:',
    heading(BASES, 'pc'),
    ...ROWS.map((row) => percentages(row, counts[row])),
    '',
    'Breakdown of errors by nucleotide',
    'Read As:\tReally:',
    heading(BASES, 'ct'),
    ...ROWS.map((row) => [LETTERS[row], ...counts[row]].join('\t')),
    '',
    '',
  ];
}

function cycleTable(
  cycles: readonly CycleScore[],
  prefix: string,
  unit: string,
  cells: (counts: number[][], row: number) => readonly (number | string)[],
): string[] {
  const rows = cycles.flatMap(({ counts }, index) =>
    ROWS.map((row) => [`${prefix}${index + 1}`, LETTERS[row], ...cells(counts, row)].join('\t')),
  );
  return ['Cycle:\tRead As:\tReally:', `\t${heading(BASES, unit)}`, ...rows, ''];
}

function informationTable(cycles: readonly CycleScore[]): string[] {
  const soFar = [0, 0, 0];
  const cells = ([equivalent, ...bases]: number[]): string => [equivalent.toFixed(2), ...bases].join('\t');
  const rows = cycles.map((cycle, index) => {
    const own = [information(cycle), sum(BASES.flatMap((base) => cycle.counts[base])), cycle.called];
    own.forEach((value, column) => (soFar[column] += value));
    return `~${index + 1}\t${cells(own)}\t${cells(soFar)}`;
  });
  const columns = '\tEquiv info:\tAlign:\tTotal:';
  return [
    'Information Content By Cycle',
    '\tBases this cycle\t\tBases so far',
    `Cycle:${columns}${columns}`,
    ...rows,
    '',
  ];
}

export function readScore(path: string): Promise<TileScore> {
  return LineReader.over([path], async (lines) => {
    const seek = async (pattern: RegExp, what: string): Promise<string[]> => {
      while (lines.next() || (await lines.more())) {
        const match = pattern.exec(lines.text());
        if (match) return match.slice(1);
      }
      throw new InputError(path, lines.number + 1, `the file ends without ${what}`);
    };
    const [lane, tile, kind, read = '1'] = await seek(
      /^# Lane (\d+) : Tile (\d+) : ([^:]*?)(?: : Read (\d+))?$/,
      'a "# Lane" line',
    );
    const [unique, total] = await seek(/^unique alignments : (\d+) \(total score (-?\d+)\)$/, 'its unique alignments');
    const [length] = (await seek(/^cycles : (\d+)$/, 'its number of cycles')).map(Number);
    if (length > MOST_READ_BASES) throw lines.error(`there are more than ${MOST_READ_BASES} cycles`);
    const tables = await readTables(lines, length);
    const [uniqueAlignments, totalScore] = [Number(unique), Number(total)];
    return {
      lane: +lane,
      tile: +tile,
      read: +read,
      isFiltered: kind !== 'Raw',
      uniqueAlignments,
      totalScore,
      ...tables,
    };
  });
}

type Tables = Pick<TileScore, 'cycles' | 'words' | 'blankPatterns' | 'outcomes'>;

async function readTables(lines: LineReader, length: number): Promise<Tables> {
  const cycles = Array.from({ length }, emptyCycle);
  const lists = { words: [] as CountedWord[], blankPatterns: [] as CountedWord[] };
  let outcomes: Record<Outcome, number> | undefined;
  let table: string | undefined;
  let rows = 0;
  const numbers = (cells: string[], count: number): number[] => {
    if (cells.length === count && cells.every((cell) => /^\d+$/.test(cell))) return cells.map(Number);
    throw lines.error(`the row lacks its ${count} whole numbers`);
  };
  const cycleOf = (label: string): CycleScore => {
    const cycle = cycles[Number(label) - 1] as CycleScore | undefined;
    if (!cycle) throw lines.error(`the row is not of one of the ${length} cycles`);
    rows++;
    return cycle;
  };
  while (lines.next() || (await lines.more())) {
    const [label, ...cells] = lines.text().split('\t');
    if (cells.length === 0) table = Object.entries(TITLES).find(([, title]) => title === label)?.[0];
    else if (label[0] === '~') [cycleOf(label.slice(1)).called] = numbers(cells.slice(2, 3), 1);
    else if (label[0] === '!') cycleOf(label.slice(1)).atMostErrors = numbers(cells, MOST_TALLIED_ERRORS + 1);
    else if (table === 'outcomes') {
      outcomes ??= { unique: 0, ambiguous: 0, unmatched: 0, contaminant: 0 };
      if (Object.hasOwn(outcomes, label)) [outcomes[label as Outcome]] = numbers(cells, 1);
    } else if (!/^\d+$/.test(label)) continue;
    else if (table === 'counts') {
      if (!/^[ACGTN]$/.test(cells[0])) throw lines.error('the second column must be A, C, G, T or N');
      cycleOf(label).counts[LETTERS.indexOf(cells[0])] = numbers(cells.slice(1), 4);
    } else if (table === 'words' || table === 'blankPatterns') {
      lists[table].push({ count: numbers(cells.slice(0, 1), 1)[0], word: cells[1] ?? '' });
    }
  }
  if (rows !== (ROWS.length + 2) * length)
    throw new InputError(lines.path, lines.number + 1, 'the file ends, and its tables do not have every cycle');
  return { cycles, ...lists, ...(outcomes && { outcomes }) };
}
