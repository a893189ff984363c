// Counts one read of a tile's clusters by cycle: its bases, its qualities, and its errors against the reference.
// Each base costs one increment, in a table by group of reads, cycle, base and quality. Errors are rare, so they are
// counted from a placement's edits, and the bases that match are what is left.
import { DELETION, editAt, editBase, editKind, NO_BASE } from '../../formats/alignments/hits.js';
import { AMBIGUOUS, PLACED, type Placements } from '../../formats/alignments/placements.js';
import { BLANK, MATCH_SCORE, MISMATCH_SCORE, MOST_TALLIED_ERRORS } from '../../formats/alignments/score.js';
import type { CycleScore, TileScore } from '../../formats/alignments/score.js';
import type { BaseCounts, QualityCounts } from '../../formats/alignments/tile-counts.js';
import { viewOf } from '../../formats/io/printing.js';
import { sum } from '../../formats/io/sum.js';
import { scoreTable, type QualityScale } from '../../formats/reads/quality-scale.js';
import type { ReadBlock } from '../../formats/reads/read-block.js';
import { BASE_CODE } from '../../formats/reads/read.js';

/** What became of a cluster. A contaminant has passed the filter, but is not kept. */
export const FAILED = 0;
export const CONTAMINANT = 1;
export const KEPT = 2;
const FATES = [FAILED, CONTAMINANT, KEPT];

const CHARACTERS = 128;
/** A letter's row is its bits 1 to 3, which tell A, C, G, T and N apart. */
const LETTER_ROWS = 8;
/** With one line of the cache to spare. Were it a power of two, all cycles would compete for the same few lines. */
const CYCLE_SIZE = LETTER_ROWS * CHARACTERS + 16;
const ROW_OF_CODE = [...Buffer.from('ACGTN')].map((letter) => (letter >> 1) & 7);
const CODES = [0, 1, 2, 3, BLANK];
const BASES = [0, 1, 2, 3];
/** Reads with 1, 2, 3, 4 or more errors so far. */
const ERROR_BINS = MOST_TALLIED_ERRORS + 1;

/** The errors of the uniquely placed reads of one fate. */
class Errors {
  unique = 0;
  ambiguous = 0;
  unmatched = 0;
  totalScore = 0;
  /** By 25 * cycle + 5 * base as read + base that it faces. */
  readonly edits: Uint32Array;
  /** By ERROR_BINS * cycle + errors - 1: how the number of reads with that many errors so far changes at this cycle. */
  readonly steps: Int32Array;

  constructor(cycles: number) {
    this.edits = new Uint32Array(25 * cycles);
    this.steps = new Int32Array(ERROR_BINS * (cycles + 1));
  }

  /** Counts the edits of one read, and gives how many are errors. */
  add({ bases, starts }: ReadBlock, { edits, editStarts }: Placements, read: number): number {
    const { steps } = this;
    const start = starts[read];
    let errors = 0;
    let bin = -1;
    for (let index = editStarts[read]; index < editStarts[read + 1]; index++) {
      if (editKind(edits[index]) === DELETION) continue;
      const cycle = editAt(edits[index]);
      const call = BASE_CODE[bases[start + cycle]];
      const really = editBase(edits[index]);
      this.edits[25 * cycle + 5 * call + really]++;
      if (bin >= 0) steps[ERROR_BINS * cycle + bin]--;
      if (call === BLANK || really === NO_BASE) {
        // The read is left out of this one cycle.
        if (bin >= 0) steps[ERROR_BINS * (cycle + 1) + bin]++;
        continue;
      }
      if (++errors <= ERROR_BINS) bin++;
      steps[ERROR_BINS * cycle + bin]++;
    }
    if (bin >= 0) steps[ERROR_BINS * (starts[read + 1] - start) + bin]--;
    return errors;
  }
}

export class CycleTally {
  /** By group, cycle, letter row and quality character. A group is 2 * fate, plus 1 for a uniquely placed read. */
  readonly #table: Uint32Array;
  readonly #errors: Errors[];
  /** By fate. */
  readonly #longest = new Int32Array(FATES.length);
  #baseCounts: Float64Array | undefined;
  #usedCells: Int32Array | undefined;

  /** `hasScores` says that the aligner gave its own. */
  constructor(
    private readonly cycles: number,
    private readonly hasScores: boolean,
  ) {
    this.#table = new Uint32Array(2 * FATES.length * cycles * CYCLE_SIZE);
    this.#errors = FATES.map(() => new Errors(cycles));
  }

  add(reads: ReadBlock, fates: Uint8Array, placements: Placements | undefined): void {
    const { count, starts, bases, qualities, hasQualities } = reads;
    const table = this.#table;
    const longest = this.#longest;
    const groupSize = this.cycles * CYCLE_SIZE;
    const fourBases = viewOf(bases);
    const fourQualities = viewOf(qualities);
    for (let read = 0; read < count; read++) {
      const fate = fates[read];
      const end = starts[read + 1] | 0;
      const isUnique = placements !== undefined && this.#addOutcome(reads, placements, read, this.#errors[fate]);
      // A read without qualities is counted under the character 0.
      const mask = hasQualities[read] ? CHARACTERS - 1 : 0;
      let row = (2 * fate + (isUnique ? 1 : 0)) * groupSize;
      let at = starts[read] | 0;
      if (end - at > longest[fate]) longest[fate] = end - at;
      for (; at + 4 <= end; at += 4, row += 4 * CYCLE_SIZE) {
        const letters = fourBases.getInt32(at, true);
        const characters = fourQualities.getInt32(at, true);
        table[row + (((letters & 14) << 6) | (characters & mask))]++;
        table[row + CYCLE_SIZE + (((letters & 0xe00) >> 2) | ((characters >> 8) & mask))]++;
        table[row + 2 * CYCLE_SIZE + (((letters & 0xe0000) >> 10) | ((characters >> 16) & mask))]++;
        table[row + 3 * CYCLE_SIZE + (((letters & 0xe000000) >> 18) | ((characters >> 24) & mask))]++;
      }
      for (; at < end; at++, row += CYCLE_SIZE) table[row + (((bases[at] & 14) << 6) | (qualities[at] & mask))]++;
    }
  }

  /** Over all clusters, and over those that passed the filter. */
  bases(): BaseCounts {
    const over = (fates: readonly number[]): number[] =>
      Array.from({ length: CODES.length * this.cycles }, (_, index) => {
        const cycle = Math.floor(index / CODES.length);
        return this.#count(fates, [0, 1], cycle, index % CODES.length);
      });
    return { all: over(FATES), passing: over([CONTAMINANT, KEPT]) };
  }

  /** Of the clusters that passed the filter. */
  qualities(scale: QualityScale): QualityCounts {
    const scores = scoreTable(scale, 'phred33');
    const [bases, sums, atLeast30, errors] = [0, 1, 2, 3].map(() => new Array<number>(this.cycles).fill(0));
    let below20 = 0;
    for (const cell of this.#used()) {
      const row = Math.floor(cell / CYCLE_SIZE);
      const index = cell % CYCLE_SIZE;
      if (row < 2 * CONTAMINANT * this.cycles || index % CHARACTERS === 0) continue;
      const cycle = row % this.cycles;
      const count = this.#table[cell];
      const score = scores[index % CHARACTERS];
      bases[cycle] += count;
      sums[cycle] += count * score;
      if (score < 20) below20 += count;
      if (score >= 30) atLeast30[cycle] += count;
      if (index >> 7 !== ROW_OF_CODE[BLANK]) errors[cycle] += count * 10 ** (-score / 10);
    }
    return { bases, sums, atLeast30, below20, expectedErrors: errors.map((count) => Math.round(100 * count) / 100) };
  }

  /** The errors of all clusters, or of those that are kept. */
  score(among: 'all' | 'kept'): Pick<TileScore, 'cycles' | 'uniqueAlignments' | 'totalScore' | 'outcomes'> {
    const fates = among === 'all' ? FATES : [KEPT];
    const total = (of: (errors: Errors) => number, over = fates): number =>
      sum(over.map((fate) => of(this.#errors[fate])));
    const withErrors = new Array<number>(ERROR_BINS).fill(0);
    const length = Math.max(...fates.map((fate) => this.#longest[fate]));
    const cycles = Array.from({ length }, (_, cycle): CycleScore => {
      const edited = (call: number, really: number): number =>
        total(({ edits }) => edits[25 * cycle + 5 * call + really]);
      const matched = (call: number): number =>
        this.#count(fates, [1], cycle, call) - sum(CODES.map((really) => edited(call, really)));
      const counts = CODES.map((call) =>
        BASES.map((really) => (call === really ? matched(call) : edited(call, really))),
      );
      const compared = sum(counts.slice(0, BLANK).flat());
      withErrors.forEach((_, bin) => (withErrors[bin] += total(({ steps }) => steps[ERROR_BINS * cycle + bin])));
      return {
        counts,
        called: sum(BASES.map((call) => this.#count(fates, [0, 1], cycle, call))),
        atMostErrors: withErrors.map((_, errors) => compared - sum(withErrors.slice(errors))),
      };
    });
    const outcomes = {
      unique: total(({ unique }) => unique),
      ambiguous: total(({ ambiguous }) => ambiguous),
      unmatched: total(({ unmatched }) => unmatched),
      contaminant: among === 'all' ? 0 : total((own) => own.unique + own.ambiguous + own.unmatched, [CONTAMINANT]),
    };
    return { cycles, uniqueAlignments: outcomes.unique, totalScore: total(({ totalScore }) => totalScore), outcomes };
  }

  /** Gives whether the read is placed uniquely. */
  #addOutcome(reads: ReadBlock, placements: Placements, read: number, errors: Errors): boolean {
    const flags = placements.flags[read];
    if (flags & AMBIGUOUS) errors.ambiguous++;
    else if (!(flags & PLACED)) errors.unmatched++;
    else {
      const { editStarts, edits } = placements;
      const wrong = editStarts[read + 1] > editStarts[read] ? errors.add(reads, placements, read) : 0;
      errors.unique++;
      if (this.hasScores) errors.totalScore += placements.score[read];
      else {
        let matches = reads.starts[read + 1] - reads.starts[read];
        for (let at = editStarts[read]; at < editStarts[read + 1]; at++)
          if (editKind(edits[at]) !== DELETION) matches--;
        errors.totalScore += MATCH_SCORE * matches + MISMATCH_SCORE * wrong;
      }
      return true;
    }
    return false;
  }

  /** `placings` has 1 for the uniquely placed reads, and 0 for the others. */
  #count(fates: readonly number[], placings: readonly number[], cycle: number, code: number): number {
    const counts = (this.#baseCounts ??= this.#sumOverQualities());
    let count = 0;
    for (const fate of fates)
      for (const placing of placings)
        count += counts[((2 * fate + placing) * this.cycles + cycle) * LETTER_ROWS + ROW_OF_CODE[code]];
    return count;
  }

  #sumOverQualities(): Float64Array {
    const table = this.#table;
    const counts = new Float64Array((table.length / CYCLE_SIZE) * LETTER_ROWS);
    for (const cell of this.#used())
      counts[LETTER_ROWS * Math.floor(cell / CYCLE_SIZE) + ((cell % CYCLE_SIZE) >> 7)] += table[cell];
    return counts;
  }

  /** Once all reads are added. Most of the table stays empty. */
  #used(): Int32Array {
    return (this.#usedCells ??= cellsInUse(this.#table));
  }
}

function cellsInUse(table: Uint32Array): Int32Array {
  const cells: number[] = [];
  for (let cell = 0; cell < table.length; cell++) if (table[cell] !== 0) cells.push(cell);
  return Int32Array.from(cells);
}
