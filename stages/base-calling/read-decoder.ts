// Finds the likeliest read under a response model. With s the bases as a vector of ones and zeros, and b the brightness,
// the log likelihood is b (evidence . s) - b^2 (s . coupling . s) / 2. The coupling of adjacent positions is treated
// exactly, by dynamic programming; that of others is taken from the calls so far.
import { AHEAD, BACKGROUND, BEHIND, EARLIER, TERMS, type ResponseModel } from './response-model.js';
import { brightest, isBlank } from './tile-source.js';

const MOST_PASSES = 3;

export class ReadDecoder {
  /** After `decode`: for each position and base, the log likelihood of the best read that has it. */
  readonly marginals: Float64Array;
  brightness = 0;
  /** The noise that is left, as a multiple of the model's variance. */
  misfit = 0;
  readonly #size: number;
  readonly #coupling: Float64Array;
  readonly #evidence: Float64Array;
  /** coupling . s */
  readonly #field: Float64Array;
  readonly #own: Float64Array;
  readonly #backward: Float64Array;
  readonly #meanResponse: Float64Array;
  readonly #tail = new Float64Array(4);
  readonly #centred = new Float64Array(4);

  constructor(private readonly model: ResponseModel) {
    const { cycles, responses, precisions } = model;
    const size = (this.#size = 4 * cycles);
    [this.marginals, this.#evidence, this.#field, this.#own, this.#backward, this.#meanResponse] = Array.from(
      { length: 6 },
      () => new Float64Array(size),
    );
    this.#coupling = new Float64Array(size * size);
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
          this.#coupling[row * size + column] += dot(weighted, 0, responses, at[column]);
      }
    }
  }

  /** Improves the calls in `bases`, which are at `first` there and at 4 * `first` in `values`. */
  decode(values: Float32Array, bases: Uint8Array, first: number, roughBrightness: number): void {
    const { cycles } = this.model;
    const energy = this.#gatherEvidence(values, 4 * first, roughBrightness);
    this.#field.fill(0);
    for (let position = 0; position < cycles; position++) this.#addToField(4 * position + bases[first + position], 1);
    let explained = this.#fitBrightness(bases, first);
    for (let pass = 0, hasChanged = true; pass < MOST_PASSES && hasChanged; pass++) {
      this.#findMarginals(bases, first);
      hasChanged = false;
      for (let position = 0; position < cycles; position++) {
        const base = brightest(this.marginals, 4 * position);
        if (base === bases[first + position]) continue;
        this.#addToField(4 * position + bases[first + position], -1);
        this.#addToField(4 * position + (bases[first + position] = base), 1);
        hasChanged = true;
      }
      if (hasChanged) explained = this.#fitBrightness(bases, first);
    }
    this.misfit = Math.max(0, energy - explained) / this.#size;
  }

  /** Gives the weighted sum of squares. A blank cycle is taken to show the average of all bases. */
  #gatherEvidence(values: Float32Array, start: number, roughBrightness: number): number {
    const { cycles, responses, precisions } = this.model;
    const evidence = this.#evidence.fill(0);
    const tail = this.#tail.fill(0);
    const centred = this.#centred;
    let energy = 0;
    for (let cycle = cycles - 1; cycle >= 0; cycle--) {
      const terms = 4 * TERMS * cycle;
      const isMissing = isBlank(values, start + 4 * cycle);
      for (let channel = 0; channel < 4; channel++) {
        centred[channel] = isMissing
          ? roughBrightness * this.#meanResponse[4 * cycle + channel]
          : values[start + 4 * cycle + channel] - responses[terms + 4 * BACKGROUND + channel];
      }
      const a = dot(precisions, 16 * cycle, centred, 0);
      const c = dot(precisions, 16 * cycle + 4, centred, 0);
      const g = dot(precisions, 16 * cycle + 8, centred, 0);
      const t = dot(precisions, 16 * cycle + 12, centred, 0);
      energy += a * centred[0] + c * centred[1] + g * centred[2] + t * centred[3];
      const firstRow = 4 * (cycle - BEHIND);
      for (
        let row = firstRow < 0 ? 0 : firstRow, at = terms + 4 * (row - firstRow);
        row < firstRow + EARLIER && row < 4 * cycles;
        row++, at += 4
      ) {
        evidence[row] += a * responses[at] + c * responses[at + 1] + g * responses[at + 2] + t * responses[at + 3];
      }
      for (let base = 0, at = terms + 4 * EARLIER; base < 4 && firstRow > 0; base++, at += 4) {
        evidence[firstRow - 4 + base] += tail[base] +=
          a * responses[at] + c * responses[at + 1] + g * responses[at + 2] + t * responses[at + 3];
      }
    }
    return energy;
  }

  #addToField(row: number, sign: number): void {
    const field = this.#field;
    const coupling = this.#coupling;
    for (let column = 0, at = row * field.length; column < field.length; column++)
      field[column] += sign * coupling[at++];
  }

  /** Gives how much of the sum of squares the read explains. */
  #fitBrightness(bases: Uint8Array, first: number): number {
    let along = 0;
    let length = 1e-9;
    for (let position = 0; position < this.model.cycles; position++) {
      along += this.#evidence[4 * position + bases[first + position]];
      length += this.#field[4 * position + bases[first + position]];
    }
    this.brightness = Math.max(0.01, along / length);
    return this.brightness * (2 * along - this.brightness * length);
  }

  #findMarginals(bases: Uint8Array, first: number): void {
    const { brightness, marginals: forward } = this;
    const size = this.#size;
    const coupling = this.#coupling;
    const own = this.#own;
    const backward = this.#backward;
    const squared = brightness * brightness;
    for (let row = 0; row < size; row++) {
      const start = row & ~3;
      const here = first + (row >> 2);
      let distant = this.#field[row] - coupling[row * size + start + bases[here]];
      if (start > 0) distant -= coupling[row * size + start - 4 + bases[here - 1]];
      if (start + 4 < size) distant -= coupling[row * size + start + 4 + bases[here + 1]];
      own[row] = brightness * this.#evidence[row] - squared * (distant + coupling[row * size + row] / 2);
      forward[row] =
        own[row] + (start > 0 ? bestStep(forward, start - 4, coupling, row * size + start - 4, squared) : 0);
    }
    for (let row = size - 1; row >= 0; row--) {
      const next = (row & ~3) + 4;
      const onward = next < size ? bestStep(backward, next, coupling, row * size + next, squared) : 0;
      backward[row] = own[row] + onward;
      forward[row] += onward;
    }
  }
}

function dot(a: Float64Array, at: number, b: Float64Array, from: number): number {
  return a[at] * b[from] + a[at + 1] * b[from + 1] + a[at + 2] * b[from + 2] + a[at + 3] * b[from + 3];
}

function bestStep(scores: Float64Array, at: number, coupling: Float64Array, from: number, squared: number): number {
  return Math.max(
    scores[at] - squared * coupling[from],
    scores[at + 1] - squared * coupling[from + 1],
    scores[at + 2] - squared * coupling[from + 2],
    scores[at + 3] - squared * coupling[from + 3],
  );
}
