// The names of FASTQ files, as bcl2fastq has them, and writing thousands of them with one descriptor.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { BGZF_END } from '../../formats/io/deflate/bgzf.js';
import { distinctFileNames } from '../../formats/io/file-names.js';
import type { Library } from './model.js';

/** Bytes wait until there are so many, in all or for one file, since opening a file is slow on a file server. */
const MOST_WAITING = 1 << 26;
const MOST_WAITING_FOR_ONE = 1 << 18;

function safe(name: string): string {
  return distinctFileNames([name])[0];
}

/** Without a lane, the file holds all lanes. */
export function fastqName(
  { name, number }: Pick<Library, 'name' | 'number'>,
  lane: number | undefined,
  part: string,
): string {
  return `${safe(name)}_S${number}${lane === undefined ? '' : `_L00${lane}`}_${part}_001.fastq.gz`;
}

/** A project is a folder, and so is an ID that is not the name. */
export function fastqFolder({ id, name, project }: Library): string {
  return join(...[project, id === name ? '' : id].filter(Boolean).map(safe));
}

export class FastqFiles {
  /** By the name that each file is to get. */
  readonly #files = new Map<string, { path: string; waiting: Uint8Array[]; size: number }>();
  #waiting = 0;

  constructor(private readonly scratch: string) {}

  /** The bytes must stay as they are. */
  append(name: string, bytes: Uint8Array): void {
    if (!this.#files.has(name))
      this.#files.set(name, { path: join(this.scratch, String(this.#files.size)), waiting: [], size: 0 });
    const file = this.#files.get(name)!;
    file.waiting.push(bytes);
    if ((file.size += bytes.length) >= MOST_WAITING_FOR_ONE) this.#flush(file);
    // Bytes that are written count too: they are part of an array that lives while any other part of it waits.
    if ((this.#waiting += bytes.length) < MOST_WAITING) return;
    for (const other of this.#files.values()) this.#flush(other);
    this.#waiting = 0;
  }

  /** Gives each file's name, and where it lies for now. */
  finish(): [name: string, path: string][] {
    return [...this.#files].map(([name, file]) => {
      file.waiting.push(BGZF_END);
      this.#flush(file);
      return [name, file.path];
    });
  }

  #flush(file: { path: string; waiting: Uint8Array[]; size: number }): void {
    if (file.waiting.length > 0) appendFileSync(file.path, Buffer.concat(file.waiting));
    file.waiting = [];
    file.size = 0;
  }
}
