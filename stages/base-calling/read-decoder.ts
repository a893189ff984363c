// Finds the likeliest read under a response model. With s the bases as a vector of ones and zeros, and b the brightness,
// the log likelihood is b (evidence . s) - b^2 (s . coupling . s) / 2. The coupling of positions one and two
// apart is treated exactly, by dynamic programming; that of others is taken from the calls so far.
import { AHEAD, BACKGROUND, BEHIND, EARLIER, TERMS, type ResponseModel } from './response-model.js';
import { brightest, isBlank } from './tile-source.js';

const MOST_PASSES = 3;

export class ReadDecoder {
  /** After `decode`: for each position and base, the log likelihood of the best read that has it. */
  readonly marginals: Float32Array;
  brightness = 0;
  /** The noise that is left, as a multiple of the model's variance. */
  misfit = 0;
  protected readonly coupling: Float32Array;
  /** The read's intensities, less the background. */
  protected readonly centred: Float32Array;
  protected readonly evidence: Float32Array;
  /** coupling . s */
  protected readonly field: Float32Array;
  protected readonly own: Float32Array;
  /** For each pair of neighbouring bases: the best score of the read up to there, and from there on. */
  protected readonly forward: Float32Array;
  protected readonly backward: Float32Array;
  readonly #size: number;
  readonly #meanResponse: Float64Array;

  constructor(
    private readonly model: ResponseModel,
    allocate = (length: number): Float32Array => new Float32Array(length),
  ) {
    const { cycles, responses, precisions } = model;
    const size = (this.#size = 4 * cycles);
    [this.marginals, this.centred, this.evidence, this.field, this.own] = [size, size, size, size, size].map(allocate);
    [this.forward, this.backward, this.coupling] = [4 * size, 4 * size, size * size].map(allocate);
    this.#meanResponse = new Float64Array(size);
    const weighted = new Float64Array(4);
    for (let cycle = 0; cycle < cycles; cycle++) {
      const reach = 4 * Math.min(cycles, cycle + AHEAD + 1);
      const at = Int32Array.from(
        { length: reach },
        (_, row) =>
          4 * (cycle * TERMS + (row >> 2 < cycle - BEHIND ? EARLIER + (row & 3) : row - 4 * (cycle - BEHIND))),
      );
      for (let row = 0; row < reach; row++) {
        for (let channel = 0; channel < 4; channel++) {
          weighted[channel] = dot(precisions, 16 * cycle + 4 * channel, responses, at[row]);
          this.#meanResponse[4 * cycle + channel] += responses[at[row] + channel] / 4;
        }
        for (let column = 0; column < reach; column++)
          this.coupling[row * size + column] += dot(weighted, 0, responses, at[column]);
      }
    }
  }

  /** Improves the calls in `bases`, which are at `first` there and at 4 * `first` in `values`. */
  decode(values: Float32Array, bases: Uint8Array, first: number, roughBrightness: number): void {
    const { cycles } = this.model;
    this.#centre(values, 4 * first, roughBrightness);
    const energy = this.gatherEvidence();
    this.field.fill(0);
    for (let position = 0; position < cycles; position++) this.addToField(4 * position + bases[first + position], 1);
    let explained = this.#fitBrightness(bases, first);
    for (let pass = 0, hasChanged = true; pass < MOST_PASSES && hasChanged; pass++) {
      this.findMarginals(bases, first);
      hasChanged = false;
      for (let position = 0; position < cycles; position++) {
        const base = brightest(this.marginals, 4 * position);
        if (base === bases[first + position]) continue;
        this.addToField(4 * position + bases[first + position], -1);
        this.addToField(4 * position + (bases[first + position] = base), 1);
        hasChanged = true;
      }
      if (hasChanged) explained = this.#fitBrightness(bases, first);
    }
    this.misfit = Math.max(0, energy - explained) / this.#size;
  }

  /** The squared distance between two bases at a position, in deviations of the noise, at brightness 1. */
  separation(position: number, base: number, rival: number): number {
    const [own, other] = [4 * position + base, 4 * position + rival];
    return (
      this.coupling[own * this.#size + own] +
      this.coupling[other * this.#size + other] -
      2 * this.coupling[own * this.#size + other] +
      1e-9
    );
  }

  /** After `decode`: the square of what the read leaves unexplained along the line between two bases, in deviations. */
  leftover(position: number, base: number, rival: number): number {
    const [own, other] = [4 * position + base, 4 * position + rival];
    const along = this.evidence[own] - this.evidence[other] - this.brightness * (this.field[own] - this.field[other]);
    return (along * along) / this.separation(position, base, rival);
  }

  /** A blank cycle is taken to show the average of all bases. */
  #centre(values: Float32Array, start: number, roughBrightness: number): void {
    const { centred } = this;
    const { responses } = this.model;
    for (let at = 0; at < centred.length; at += 4) {
      const background = TERMS * at + 4 * BACKGROUND - at;
      if (isBlank(values, start + at))
        for (let row = at; row < at + 4; row++) centred[row] = roughBrightness * this.#meanResponse[row];
      else for (let row = at; row < at + 4; row++) centred[row] = values[start + row] - responses[background + row];
    }
  }

  /** Gives the weighted sum of squares. */
  protected gatherEvidence(): number {
    const { cycles, responses, precisions } = this.model;
    const evidence = this.evidence.fill(0);
    const tail = [0, 0, 0, 0];
    let energy = 0;
    for (let cycle = cycles - 1; cycle >= 0; cycle--) {
      const terms = 4 * TERMS * cycle;
      const weighted = [0, 4, 8, 12].map((row) => dot(precisions, 16 * cycle + row, this.centred, 4 * cycle));
      energy += dot(weighted, 0, this.centred, 4 * cycle);
      const firstRow = 4 * (cycle - BEHIND);
      for (
        let row = firstRow < 0 ? 0 : firstRow, at = terms + 4 * (row - firstRow);
        row < firstRow + EARLIER && row < 4 * cycles;
        row++, at += 4
      ) {
        evidence[row] += dot(weighted, 0, responses, at);
      }
      for (let base = 0, at = terms + 4 * EARLIER; base < 4 && firstRow > 0; base++, at += 4) {
        evidence[firstRow - 4 + base] += tail[base] += dot(weighted, 0, responses, at);
      }
    }
    return energy;
  }

  protected addToField(row: number, sign: number): void {
    const field = this.field;
    const coupling = this.coupling;
    for (let column = 0, at = row * field.length; column < field.length; column++)
      field[column] += sign * coupling[at++];
  }

  /** Gives how much of the sum of squares the read explains. */
  #fitBrightness(bases: Uint8Array, first: number): number {
    let along = 0;
    let length = 1e-9;
    for (let position = 0; position < this.model.cycles; position++) {
      along += this.evidence[4 * position + bases[first + position]];
      length += this.field[4 * position + bases[first + position]];
    }
    this.brightness = Math.max(0.01, along / length);
    return this.brightness * (2 * along - this.brightness * length);
  }

  protected findMarginals(bases: Uint8Array, first: number): void {
    const { brightness, marginals } = this;
    const size = this.#size;
    const coupling = this.coupling;
    const own = this.own;
    const forward = this.forward;
    const backward = this.backward;
    const squared = brightness * brightness;
    for (let row = 0; row < size; row++) {
      const start = row & ~3;
      let distant = this.field[row];
      for (let near = start < 8 ? 0 : start - 8; near <= start + 8 && near < size; near += 4)
        distant -= coupling[row * size + near + bases[first + (near >> 2)]];
      own[row] = brightness * this.evidence[row] - squared * (distant + coupling[row * size + row] / 2);
      // Forward is by [position][base][base before], so that a step reads four numbers in a row.
      for (let before = 0; before < 4; before++) {
        const previous = start - 4 + before;
        if (start === 0) forward[4 * row + before] = own[row];
        else {
          const past =
            start === 4 ? own[previous] : bestStep(forward, 4 * previous, coupling, row * size + start - 8, squared);
          forward[4 * row + before] = own[row] - squared * coupling[row * size + previous] + past;
        }
      }
    }
    // Backward is by [position][base][base after]: the best score from that next base on. Each pair of neighbours splits
    // the read in two, so the best read through it is its forward score and what lies beyond.
    marginals.fill(-Infinity);
    for (let row = size - 5; row >= 0; row--) {
      const next = (row & ~3) + 4;
      for (let after = next; after < next + 4; after++) {
        const beyond = next + 4 < size ? bestStep(backward, 4 * after, coupling, row * size + next + 4, squared) : 0;
        backward[4 * row + (after & 3)] = own[after] - squared * coupling[row * size + after] + beyond;
        const total = forward[4 * after + (row & 3)] + beyond;
        if (total > marginals[row]) marginals[row] = total;
        if (total > marginals[after]) marginals[after] = total;
      }
    }
    if (size === 4) marginals.set(own);
  }
}

function dot(a: ArrayLike<number>, at: number, b: ArrayLike<number>, from: number): number {
  return a[at] * b[from] + a[at + 1] * b[from + 1] + a[at + 2] * b[from + 2] + a[at + 3] * b[from + 3];
}

function bestStep(scores: Float32Array, at: number, coupling: Float32Array, from: number, squared: number): number {
  let best = -Infinity;
  for (let base = 0; base < 4; base++) best = Math.max(best, scores[at + base] - squared * coupling[from + base]);
  return best;
}
