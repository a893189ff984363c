const { imul, sqrt, log, cos, PI } = Math;

/** A seeded generator: a 32-bit counter through an integer hash. Each list of numbers gives a stream of its own. */
export class Random {
  #counter = 0;
  readonly #key: number;

  constructor(...seeds: number[]) {
    this.#key = seeds.reduce((key, seed) => mix(key ^ mix(seed + 1)), 0x2545f491);
  }

  /** From 0 up to, but not including, 1. */
  uniform(): number {
    this.#counter = (this.#counter + 0x9e3779b9) | 0;
    return (mix(mix(this.#counter) ^ this.#key) >>> 0) / 2 ** 32;
  }

  below(limit: number): number {
    return (this.uniform() * limit) | 0;
  }

  /** Mean 0, standard deviation 1. */
  normal(): number {
    return sqrt(-2 * log(1 - this.uniform())) * cos(2 * PI * this.uniform());
  }

  /** Mean 0, standard deviation 1: Student's t with three or more degrees of freedom, or normal without any. */
  noise(degrees?: number): number {
    if (degrees === undefined) return this.normal();
    let squares = 0;
    for (let term = 0; term < degrees; term++) squares += this.normal() ** 2;
    return this.normal() * sqrt((degrees - 2) / squares);
  }
}

function mix(value: number): number {
  value = imul(value ^ (value >>> 16), 0x85ebca6b);
  value = imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}
