// Abundance as colour, in classes of half a power of ten.
const NO_READS = '#eef0f2';
/** From pale yellow to dark blue, darker all the way, so that it survives grey print and colour blindness. */
const STOPS = [
  [255, 247, 190],
  [170, 220, 170],
  [70, 180, 195],
  [35, 110, 180],
  [15, 35, 100],
];

export function withCommas(value: number): string {
  if (value < 100) return String(Math.round(10 * value) / 10);
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** 1, 3, 10, 30 and so on, up to the first that is above `highest`. */
export function halfDecades(highest: number): number[] {
  const steps = [1];
  while (steps.at(-1)! <= highest) steps.push(steps.length % 2 === 1 ? 3 * steps.at(-1)! : 10 * steps.at(-2)!);
  return steps;
}

export class ColourScale {
  /** Of the classes, from no reads upward. */
  readonly labels: readonly string[];
  readonly colours: readonly string[];
  /** Where each class above 0 ends. */
  readonly #limits: readonly number[];

  /** The colours are spread from the class of `lowest` to that of `highest`. */
  constructor(lowest: number, highest: number) {
    const limits = (this.#limits = halfDecades(highest).filter((limit) => limit > lowest));
    const spans = limits.map(
      (limit, index) => `${index > 0 ? `${withCommas(limits[index - 1])} to ` : ''}<${withCommas(limit)}`,
    );
    this.labels = ['0', ...spans];
    this.colours = [NO_READS, ...limits.map((_, index) => colourAt(index / Math.max(1, limits.length - 1)))];
  }

  classOf(value: number): number {
    return value === 0 ? 0 : 1 + this.#limits.findIndex((limit) => value < limit);
  }

  /** Text on this value's colour should be white. */
  isDark(value: number): boolean {
    return this.classOf(value) - 1 > 0.62 * (this.#limits.length - 1);
  }
}

/** The colour that lies a fraction of the way along these stops of red, green and blue. */
export function colourAt(fraction: number, stops: readonly (readonly number[])[] = STOPS): string {
  const stop = Math.min(Math.floor(fraction * (stops.length - 1)), stops.length - 2);
  const beyond = fraction * (stops.length - 1) - stop;
  const channels = stops[stop].map((from, channel) => Math.round(from + beyond * (stops[stop + 1][channel] - from)));
  return `#${Buffer.from(channels).toString('hex')}`;
}
