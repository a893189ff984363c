import { InputError, showByte } from '../io/input-error.js';
import { MOST_GENOME_BASES, type PackedSequence, type SequenceEntry } from './packed-sequence.js';
import { BASE_CODE, CALLED_BASE } from '../reads/read.js';
import { readingError, textChunks } from '../io/text-decoding.js';

const [UNKNOWN, SPACE, NEWLINE, OTHER] = [4, 5, 6, 7];
const NO_TEXT = Buffer.alloc(0);
const MOST_HEADER_BYTES = 1 << 20;

/** 0 to 3 for a base, or one of the four classes above. */
const CLASS = CALLED_BASE.map((base, byte) => {
  if (base !== 0) return BASE_CODE[base];
  return byte === 10 ? NEWLINE : [9, 13, 32].includes(byte) ? SPACE : [42, 45].includes(byte) ? UNKNOWN : OTHER;
});

/** Takes lower case and U as bases. IUPAC codes, gaps and N keep their place, but nothing can match them. */
export async function packFasta(path: string, keepsDescriptions = false): Promise<PackedSequence> {
  const packer = new Packer(path, keepsDescriptions);
  try {
    for await (const chunk of textChunks(path)) packer.add(chunk);
  } catch (error) {
    throw error instanceof InputError ? error : readingError(path, packer.line, error);
  }
  return packer.finish();
}

class Packer {
  line = 1;
  #words = new Uint32Array(1 << 12);
  #length = 0;
  #runStart = 0;
  readonly #runs: number[] = [];
  readonly #entries: Omit<SequenceEntry, 'length'>[] = [];
  readonly #lineOfName = new Map<string, number>();
  #firstHeader: string | undefined;
  /** The header or comment line that is being read. */
  #text: Buffer | undefined;
  #lineStart = 0;

  constructor(
    private readonly path: string,
    private readonly keepsDescriptions: boolean,
  ) {}

  add(chunk: Buffer): void {
    if (this.#length + chunk.length > MOST_GENOME_BASES)
      throw this.#error(`the file has more than ${MOST_GENOME_BASES} bases`);
    if ((this.#length + chunk.length) / 16 + 1 > this.#words.length) {
      const larger = new Uint32Array(Math.ceil((1.5 * (this.#length + chunk.length)) / 16) + 1);
      larger.set(this.#words);
      this.#words = larger;
    }
    for (let at = 0; at < chunk.length;) at = this.#text ? this.#addText(chunk, at) : this.#addBases(chunk, at);
  }

  finish(): PackedSequence {
    this.add(Buffer.from('\n'));
    this.#endRun();
    if (this.#length === 0) throw new InputError(this.path, undefined, 'the file holds no sequence');
    const entries = this.#entries.map((entry, index): SequenceEntry =>
      Object.assign(entry, { length: (this.#entries[index + 1]?.start ?? this.#length) - entry.start }),
    );
    const words = this.#words.subarray(0, Math.ceil(this.#length / 16));
    return { header: this.#firstHeader!, length: this.#length, words, runs: this.#runs, entries };
  }

  /** Takes one stretch of bases and the byte that ends it. */
  #addBases(chunk: Buffer, from: number): number {
    const words = this.#words;
    let [index, shift] = [this.#length >>> 4, 30 - 2 * (this.#length & 15)];
    let word = words[index] | 0;
    let at = from;
    for (let code; at < chunk.length && (code = CLASS[chunk[at]]) < UNKNOWN; at++) {
      word |= code << shift;
      if ((shift -= 2) >= 0) continue;
      words[index++] = word;
      word = 0;
      shift = 30;
    }
    words[index] = word;
    this.#length += at - from;
    if (this.#length > 0 && this.#entries.length === 0) throw this.#error('a FASTA file must start with a ">" line');
    if (at === chunk.length) return at;

    const kind = CLASS[chunk[at]];
    if (kind === NEWLINE) this.#endLine();
    else if (kind === UNKNOWN) {
      this.#endRun();
      this.#runStart = ++this.#length;
    } else if (kind === OTHER) {
      const startsText = this.#length === this.#lineStart && (chunk[at] === 62 || chunk[at] === 59);
      if (!startsText)
        throw this.#error(
          this.#entries.length > 0 ? `${showByte(chunk[at])} is not a base` : 'a FASTA file must start with a ">" line',
        );
      this.#text = NO_TEXT;
      return at;
    }
    return at + 1;
  }

  #addText(chunk: Buffer, from: number): number {
    const end = chunk.indexOf(10, from);
    const part = chunk.subarray(from, end < 0 ? undefined : end);
    const text = (this.#text = end >= 0 && this.#text!.length === 0 ? part : Buffer.concat([this.#text!, part]));
    if (text.length > MOST_HEADER_BYTES) throw this.#error(`the header is longer than ${MOST_HEADER_BYTES} bytes`);
    if (end < 0) return chunk.length;
    if (text[0] === 62) this.#startEntry(text.toString('utf8', 1).trim());
    this.#text = undefined;
    this.#endLine();
    return end + 1;
  }

  #startEntry(header: string): void {
    const [name] = header.split(/\s/, 1);
    if (name === '') throw this.#error('the entry has no name');
    if (this.#lineOfName.has(name))
      throw this.#error(`the name ${name} is already used on line ${this.#lineOfName.get(name)}`);
    this.#lineOfName.set(name, this.line);
    this.#firstHeader ??= header;
    this.#endRun();
    const description = this.keepsDescriptions && header.slice(name.length).trim();
    this.#entries.push({ name, ...(description && { description }), start: this.#length });
  }

  #endLine(): void {
    this.line++;
    this.#lineStart = this.#length;
  }

  #endRun(): void {
    if (this.#length > this.#runStart) this.#runs.push(this.#runStart, this.#length);
    this.#runStart = this.#length;
  }

  #error(reason: string): InputError {
    return new InputError(this.path, this.line, reason);
  }
}
