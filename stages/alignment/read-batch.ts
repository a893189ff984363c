const TAB = 9;
const NEWLINE = 10;

/** Reads held as the lines that they came in: name, bases and qualities, with tabs between them. */
export class ReadBatch {
  readonly count: number;
  /** Three for each read (where its name, bases and qualities start), and one for the end. */
  readonly #starts: Int32Array;

  constructor(
    readonly bytes: Buffer,
    count: number,
  ) {
    const starts = new Int32Array(3 * count + 1);
    for (let at = 0, field = 1; field < starts.length;) {
      while (at < bytes.length && bytes[at] !== TAB) at++;
      const bases = (starts[field++] = ++at);
      while (bytes[at] > NEWLINE) at++;
      starts[field++] = ++at;
      // There is one quality for each base, or none.
      starts[field++] = at += bytes[at] === NEWLINE ? 1 : at - bases;
      if (bytes[at - 1] !== NEWLINE) throw new Error('a line of reads does not have a name, bases and qualities');
    }
    this.count = count;
    this.#starts = starts;
  }

  nameStart(read: number): number {
    return this.#starts[3 * read];
  }

  basesStart(read: number): number {
    return this.#starts[3 * read + 1];
  }

  qualitiesStart(read: number): number {
    return this.#starts[3 * read + 2];
  }

  length(read: number): number {
    return this.#starts[3 * read + 2] - this.#starts[3 * read + 1] - 1;
  }

  hasQualities(read: number): boolean {
    return this.#starts[3 * read + 3] - this.#starts[3 * read + 2] > 1;
  }
}
