// A nearest-neighbour model of RNA at 37 °C, in hundredths of a kcal/mol. Stacks and loop sizes follow the figures of
// Turner's 2004 rules; their tables of mismatches, dangling ends and small loops are replaced by a few averages.
const { abs, log, max, min, round } = Math;
const [A, C, G, U] = [0, 1, 2, 3];

export const LEAST_HAIRPIN_LOOP = 3;
export const MOST_INTERIOR_LOOP = 30;
export const MULTILOOP_CLOSING = 930;
export const MULTILOOP_BRANCH = -90;

const PAIRS = ['CG', 'GC', 'GU', 'UG', 'AU', 'UA'];
/** By 5 * base + base: the index in PAIRS, or -1. */
const PAIR_TYPE = Int8Array.from({ length: 25 }, (_, both) =>
  PAIRS.indexOf('ACGUN'[(both / 5) | 0] + 'ACGUN'[both % 5]),
);
/** Rows: the outer pair, 5' base first. Columns: the inner pair, 3' base first. */
const STACK = [
  [-240, -330, -210, -140, -210, -210],
  [-330, -340, -250, -150, -220, -240],
  [-210, -250, 130, -50, -140, -130],
  [-140, -150, -50, 30, -60, -100],
  [-210, -220, -140, -60, -110, -90],
  [-210, -240, -130, -100, -90, -130],
];

// By the number of unpaired bases.
const HAIRPIN = [NaN, NaN, NaN, 540, 560, 570, 540, 600, 550, 640];
const BULGE = extended([NaN, 380, 280, 320, 360, 400, 440]);
const INTERIOR = extended([NaN, NaN, 90, 160, 110, 200, 200]);

const WEAK_END = 50;
const WEAK_INTERIOR_END = 70;
const [ASYMMETRY, MOST_ASYMMETRY] = [60, 300];

/** Past the measured sizes, a loop costs what its entropy does. */
function sized(table: readonly number[], size: number): number {
  const last = table.length - 1;
  return size <= last ? table[size] : table[last] + round(107.9 * log(size / last));
}

function extended(table: readonly number[]): number[] {
  return Array.from({ length: MOST_INTERIOR_LOOP + 1 }, (_, size) => sized(table, size));
}

function isPurine(base: number): boolean {
  return base === A || base === G;
}

/** The energies of the loops that one sequence can form. Positions count from 0, and a pair is given 5' base first. */
export class LoopEnergies {
  readonly #bases: Uint8Array;

  /** T counts as U; any other letter pairs with nothing. */
  constructor(sequence: string) {
    this.#bases = Uint8Array.from(
      sequence.toUpperCase().replaceAll('T', 'U'),
      (base) => ('ACGU'.indexOf(base) + 5) % 5,
    );
  }

  canPair(left: number, right: number): boolean {
    return this.#type(left, right) >= 0;
  }

  hairpin(left: number, right: number): number {
    const size = right - left - 1;
    const isWeak = this.#isWeak(left, right);
    if (size === LEAST_HAIRPIN_LOOP) return HAIRPIN[size] + (isWeak ? WEAK_END : 0);
    return sized(HAIRPIN, size) + (isWeak ? -30 : -140) + this.#firstMismatch(left + 1, right - 1);
  }

  /** A stack, a bulge or an interior loop, between a pair and the one pair inside it. */
  interior(left: number, right: number, innerLeft: number, innerRight: number): number {
    const short = min(innerLeft - left, right - innerRight) - 1;
    const long = max(innerLeft - left, right - innerRight) - 1;
    if (short === 0 && long <= 1)
      return STACK[this.#type(left, right)][this.#type(innerRight, innerLeft)] + (long === 1 ? BULGE[1] : 0);
    const weakEnds = Number(this.#isWeak(left, right)) + Number(this.#isWeak(innerLeft, innerRight));
    if (short === 0) return BULGE[long] + weakEnds * WEAK_END;
    if (long === 1) {
      const isTwoGs = this.#bases[left + 1] === G && this.#bases[right - 1] === G;
      return INTERIOR[2] + weakEnds * WEAK_END + (isTwoGs ? -260 : 0);
    }
    const loop =
      INTERIOR[short + long] + min(MOST_ASYMMETRY, ASYMMETRY * abs(long - short)) + weakEnds * WEAK_INTERIOR_END;
    if (short === 1) return loop;
    return loop + this.#firstMismatch(left + 1, right - 1) + this.#firstMismatch(innerRight + 1, innerLeft - 1);
  }

  /**
   * The end of a helix in the open chain or a multiloop, with the bases that dangle before `first` and after `second`.
   * For the pair that closes a multiloop, `first` is its 3' base.
   */
  helixEnd(first: number, second: number): number {
    const isWeak = this.#isWeak(first, second);
    const before = first > 0 ? -20 : 0;
    const after = second + 1 < this.#bases.length ? (isPurine(this.#bases[second + 1]) ? -70 : -30) : 0;
    return isWeak ? WEAK_END + before + after : before + 2 * after;
  }

  #type(left: number, right: number): number {
    return PAIR_TYPE[5 * this.#bases[left] + this.#bases[right]];
  }

  #isWeak(left: number, right: number): boolean {
    return this.#bases[left] !== C && this.#bases[right] !== C;
  }

  /** GA, GG and UU next to a helix stack almost as pairs do. */
  #firstMismatch(left: number, right: number): number {
    const first = this.#bases[left];
    const second = this.#bases[right];
    return (first === G && isPurine(second)) || (first === U && second === U) ? -80 : 0;
  }
}
