import type { GenomeEntry } from './packed.js';
import type { LineReader } from '../io/line-reader.js';
import { WordTable } from '../io/word-table.js';

/** `file`, or `file/entry` where a file has several. A comma would end a hit in a list, so it becomes `_`. */
export function elandName({ file, name, isAlone }: Pick<GenomeEntry, 'file' | 'name' | 'isAlone'>): string {
  return (isAlone ? file : `${file}/${name}`).replaceAll(',', '_');
}

/** The names in `.map`, SAM and BAM files: the entry's own, or `file/entry` if files share it. What SAM forbids becomes `_`. */
export function plainNames(entries: readonly GenomeEntry[]): string[] {
  const taken = new Set<string>();
  return distinctNames(entries).map((name) => {
    let plain = name.replace(/^[*=]|[^!-~]|[\\,"'`()[\]{}<>]/g, '_');
    while (taken.has(plain)) plain += '_';
    taken.add(plain);
    return plain;
  });
}

/** The names in MIRO's files: the whole FASTA header, with `file/` before it if files share its first word. */
export function miroNames(entries: readonly GenomeEntry[]): string[] {
  return distinctNames(entries).map((name, entry) =>
    `${name} ${entries[entry].description ?? ''}`.replace(/[\s\p{Cc}]+/gu, ' ').trim(),
  );
}

function distinctNames(entries: readonly GenomeEntry[]): string[] {
  const uses = new Map<string, number>();
  for (const { name } of entries) uses.set(name, (uses.get(name) ?? 0) + 1);
  return entries.map(({ file, name }) => (uses.get(name) === 1 ? name : `${file}/${name}`));
}

/** Finds an entry by one of these kinds of name. */
export class EntryFinder {
  readonly #entries: Map<string, number>;
  #spellings: WordTable | undefined;
  readonly #entryOfSpelling: number[] = [];

  constructor(names: readonly string[]) {
    this.#entries = new Map(names.map((name, entry) => [name, entry]));
  }

  find(name: string, lines: { error(reason: string): Error }): number {
    const entry = this.#entries.get(name);
    if (entry === undefined) throw lines.error(`${name} is not in the genome`);
    return entry;
  }

  /** The same for a stretch of the current line, without making a string of it each time. A tab stands for the `/`. */
  findAt(lines: LineReader, start: number, end: number): number {
    const spelling = (this.#spellings ??= new WordTable(this.#entries.size)).numberOf(lines.bytes, start, end);
    if (spelling >= 0 && spelling < this.#entryOfSpelling.length) return this.#entryOfSpelling[spelling];
    const entry = this.find(lines.bytes.toString('utf8', start, end).replace('\t', '/'), lines);
    if (spelling >= 0) this.#entryOfSpelling.push(entry);
    return entry;
  }
}
