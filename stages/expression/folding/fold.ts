// Zuker's dynamic programme for the structure of least free energy, without pseudoknots.
import {
  LEAST_HAIRPIN_LOOP,
  LoopEnergies,
  MOST_INTERIOR_LOOP,
  MULTILOOP_BRANCH,
  MULTILOOP_CLOSING,
} from './loop-energies.js';

const { max, min } = Math;
/** Time grows with the cube of the length. miRBase's longest hairpin is shorter than this. */
export const MOST_FOLDED_BASES = 3000;
const IMPOSSIBLE = 1e8;

export interface Fold {
  /** In dots and brackets. */
  readonly structure: string;
  /** In kcal/mol. */
  readonly energy: number;
}

export function fold(sequence: string): Fold {
  return new Folder(sequence).fold();
}

/** For each base, the one that it pairs with, or -1. */
export function partnersOf(structure: string): Int32Array {
  const partners = new Int32Array(structure.length).fill(-1);
  const open: number[] = [];
  for (let at = 0; at < structure.length; at++) {
    if (structure[at] === '(') open.push(at);
    else if (structure[at] === ')') partners[(partners[at] = open.pop()!)] = at;
  }
  return partners;
}

/** Each table is indexed by `left * length + right`. To trace back, a cell's search is repeated and says what won. */
class Folder {
  readonly #length: number;
  readonly #loops: LoopEnergies;
  /** The least energy of a stretch whose ends pair. */
  readonly #paired: Int32Array;
  /** The least energy of a stretch inside a multiloop that holds at least one branch. */
  readonly #branched: Int32Array;
  /** The same by `right * length + left`, so that the cubic loop reads along rows. */
  readonly #branchedByEnd: Int32Array;
  readonly #marks: string[];
  // What won the last search: the pair inside (-1 for none), and the start of the second part.
  #innerLeft = -1;
  #innerRight = -1;
  #split = -1;

  constructor(sequence: string) {
    this.#length = sequence.length;
    this.#loops = new LoopEnergies(sequence);
    const table = (): Int32Array => new Int32Array(sequence.length ** 2).fill(IMPOSSIBLE);
    [this.#paired, this.#branched, this.#branchedByEnd] = [table(), table(), table()];
    this.#marks = new Array<string>(sequence.length).fill('.');
  }

  fold(): Fold {
    const length = this.#length;
    for (let left = length - 1; left >= 0; left--) {
      for (let right = left + LEAST_HAIRPIN_LOOP + 1; right < length; right++) {
        if (this.#loops.canPair(left, right)) this.#paired[left * length + right] = this.#bestPaired(left, right);
        const branched = this.#bestBranched(left, right);
        this.#branched[left * length + right] = this.#branchedByEnd[right * length + left] = branched;
      }
    }
    // The open chain: the least energy of the first n bases, and where the helix that ends them starts.
    const least = new Int32Array(length + 1);
    const helixStart = new Int32Array(length + 1).fill(-1);
    for (let right = 0; right < length; right++) {
      least[right + 1] = least[right];
      for (let left = 0; left < right; left++) {
        const energy = least[left] + this.#paired[left * length + right] + this.#loops.helixEnd(left, right);
        if (energy < least[right + 1]) [least[right + 1], helixStart[right + 1]] = [energy, left];
      }
    }
    for (let end = length; end > 0; end = helixStart[end] < 0 ? end - 1 : helixStart[end])
      if (helixStart[end] >= 0) this.#tracePaired(helixStart[end], end - 1);
    return { structure: this.#marks.join(''), energy: least[length] / 100 };
  }

  #bestPaired(left: number, right: number): number {
    const [loops, paired, length] = [this.#loops, this.#paired, this.#length];
    let best = min(loops.hairpin(left, right), this.#multiloop(left, right));
    this.#innerLeft = -1;
    for (let innerLeft = left + 1; innerLeft <= min(left + 1 + MOST_INTERIOR_LOOP, right - 2); innerLeft++) {
      const nearest = max(innerLeft + 1, right - 1 - (MOST_INTERIOR_LOOP - (innerLeft - left - 1)));
      for (let innerRight = right - 1; innerRight >= nearest; innerRight--) {
        const inner = paired[innerLeft * length + innerRight];
        if (inner === IMPOSSIBLE) continue;
        const energy = inner + loops.interior(left, right, innerLeft, innerRight);
        if (energy >= best) continue;
        best = energy;
        this.#innerLeft = innerLeft;
        this.#innerRight = innerRight;
      }
    }
    return best;
  }

  #multiloop(left: number, right: number): number {
    const closing = MULTILOOP_CLOSING + MULTILOOP_BRANCH + this.#loops.helixEnd(right, left);
    return closing + this.#bestSplit(left + 1, right - 1);
  }

  #bestBranched(left: number, right: number): number {
    const cell = left * this.#length + right;
    const shorter = min(this.#branched[cell + this.#length], this.#branched[cell - 1]);
    return min(shorter, this.#oneBranch(left, right), this.#bestSplit(left, right));
  }

  #oneBranch(left: number, right: number): number {
    return this.#paired[left * this.#length + right] + MULTILOOP_BRANCH + this.#loops.helixEnd(left, right);
  }

  /** Two or more branches. */
  #bestSplit(left: number, right: number): number {
    const [byStart, byEnd] = [this.#branched, this.#branchedByEnd];
    const [first, second] = [left * this.#length - 1, right * this.#length];
    let best = IMPOSSIBLE;
    for (let split = left + 1; split <= right; split++) {
      const energy = byStart[first + split] + byEnd[second + split];
      if (energy >= best) continue;
      best = energy;
      this.#split = split;
    }
    return best;
  }

  #tracePaired(left: number, right: number): void {
    [this.#marks[left], this.#marks[right]] = ['(', ')'];
    const energy = this.#bestPaired(left, right);
    if (this.#innerLeft >= 0) this.#tracePaired(this.#innerLeft, this.#innerRight);
    else if (energy !== this.#loops.hairpin(left, right)) this.#traceSplit(left + 1, right - 1);
  }

  #traceBranched(left: number, right: number): void {
    const at = (from: number, to: number): number => this.#branched[from * this.#length + to];
    const energy = at(left, right);
    while (at(left + 1, right) === energy) left++;
    while (at(left, right - 1) === energy) right--;
    if (energy === this.#oneBranch(left, right)) this.#tracePaired(left, right);
    else this.#traceSplit(left, right);
  }

  #traceSplit(left: number, right: number): void {
    this.#bestSplit(left, right);
    const split = this.#split;
    this.#traceBranched(left, split - 1);
    this.#traceBranched(split, right);
  }
}
