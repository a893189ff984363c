// What a cluster shines in each cycle. It shares no code with the analysis, and has faults that the classic model lacks:
// fading, cross-talk that drifts, and T dye that is never quite washed out.
const USUAL = { phasing: 0.008, prephasing: 0.004, fading: 0.012 };
const LINGERING_T = 0.004;
/** For each base, its light in channels A, C, G and T at the start, and how that has changed after 50 cycles. */
export const COLOURS = [
  [0.9, 0.85, 0, 0],
  [0.14, 0.95, 0, 0],
  [0, 0, 1.2, 0.75],
  [0, 0, 0.03, 1.15],
];
const COLOUR_DRIFT = [
  [-0.08, 0.06, 0, 0],
  [0.05, -0.05, 0, 0],
  [0, 0, -0.15, 0.05],
  [0, 0, 0.04, 0.1],
];

/** In each cycle, the shares of strands that stall, that skip a base, and that go dark. */
export type Rates = Partial<typeof USUAL>;

export class Chemistry {
  /** Bases past the last cycle that strands which run ahead can reach. */
  readonly extraBases: number;
  readonly #fading: number;
  /** For each cycle, the lengths that a notable share of strands have, and those shares. */
  readonly #strands: [position: number, share: number][][] = [];

  constructor(
    private readonly cycles: number,
    { phasing = USUAL.phasing, prephasing = USUAL.prephasing, fading = USUAL.fading }: Rates = {},
  ) {
    this.extraBases = 4 + Math.ceil(3 * cycles * Math.max(0, prephasing - USUAL.prephasing));
    this.#fading = fading;
    let lengths = new Map([[0, 1]]);
    for (let cycle = 0; cycle < cycles; cycle++) {
      const next = new Map<number, number>();
      for (const [length, share] of lengths) {
        [phasing, 1 - phasing - prephasing, prephasing].forEach((chance, growth) =>
          next.set(length + growth, (next.get(length + growth) ?? 0) + share * chance),
        );
      }
      lengths = new Map([...next].filter(([, share]) => share > 1e-5));
      this.#strands.push(
        [...lengths]
          .filter(([length]) => length > 0 && length <= cycles + this.extraBases)
          .map(([length, share]) => [length - 1, share]),
      );
    }
  }

  /** Writes four numbers for each cycle of one read. */
  shine(bases: string, brightness: number, into: Float32Array, start: number): void {
    const dyes = new Float64Array(4);
    let lingering = 0;
    for (let cycle = 0; cycle < this.cycles; cycle++) {
      dyes.fill(0);
      for (const [position, share] of this.#strands[cycle])
        dyes['ACGT'.indexOf(bases[position])] += share * brightness * (1 - this.#fading) ** cycle;
      const fresh = dyes[3];
      dyes[3] += lingering;
      lingering += LINGERING_T * fresh;
      for (let channel = 0; channel < 4; channel++) {
        let light = 0;
        for (let base = 0; base < 4; base++)
          light += dyes[base] * (COLOURS[base][channel] + (COLOUR_DRIFT[base][channel] * cycle) / 50);
        into[start + 4 * cycle + channel] = light;
      }
    }
  }
}
