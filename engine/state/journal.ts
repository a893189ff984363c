// Layout: the line `gerald-journal 1`, then frames of one line each: eight hex digits of the CRC-32 of what follows the
// space, a space, and a JSON array of entries. An entry is [table, key, value]; a later one replaces an earlier one,
// and a null value deletes it. A frame that fails its checksum is skipped. That is safe, because every entry is
// checked against the files before it is believed.
import { crc32 } from 'node:zlib';
import { sameStamp, type Disk, type Stamp } from '../system/disk.js';
import { describeError, EngineError, errorCode, isOutOfSpace } from '../errors.js';
import { signedParameters, type Job, type ModuleIdentity } from '../job.js';

export const STATE_FOLDER = '.gerald';
export const JOURNAL = `${STATE_FOLDER}/journal`;
const VERSION = 1;
const ENTRIES_PER_FRAME = 500;

/** A finished job. `inputs` and `outputs` alternate path and digest; `parameters` is JSON text. */
export type JobRecord = readonly [
  rule: string,
  version: number,
  parameters: string,
  inputs: readonly string[],
  outputs: readonly string[],
  milliseconds: number,
  details?: JobDetails,
];

/** What only some jobs have. The first release wrote none of it, and ignores it. */
export interface JobDetails {
  readonly group?: string;
  readonly identity?: ModuleIdentity;
  readonly warnings?: readonly string[];
}

export function recordOf(
  job: Job,
  inputs: readonly string[],
  outputs: readonly string[],
  milliseconds: number,
  warnings: readonly string[],
): JobRecord {
  const { group, identity } = job;
  const record = [job.rule, job.version, JSON.stringify(signedParameters(job)), inputs, outputs, milliseconds] as const;
  if (warnings.length > 0) return [...record, { group, identity, warnings }];
  return group === undefined && !identity ? record : [...record, { group, identity }];
}

/** The digest that a file had while it bore this stamp. */
export type FileRecord = readonly [size: number, modified: number, changed: number, digest: string];

/** An output that the engine took away on purpose, and the copy of it that was kept, if any. */
export interface ShelfRecord {
  readonly digest: string;
  readonly copy?: { readonly digest: string; readonly gzipped: boolean };
}

interface Tables {
  /** By the job's first output. */
  job: JobRecord;
  file: FileRecord;
  shelf: ShelfRecord;
  /** Digests that the engine has put, or is about to put, at a path that no job record lists. */
  claim: readonly string[];
}
type Entry = [table: keyof Tables, key: string, value: unknown];

export class Journal {
  /** Lines that could not be read. */
  damagedLines = 0;
  readonly #tables: { [Name in keyof Tables]: Map<string, Tables[Name]> } = {
    job: new Map(),
    file: new Map(),
    shelf: new Map(),
    claim: new Map(),
  };
  #unwritten: Entry[] = [];
  #storedEntries = 0;
  /** False while the file is absent, damaged, or may end in a torn frame. */
  #canAppend = false;

  constructor(public disk: Disk) {
    const bytes = disk.read(JOURNAL);
    if (bytes) this.#load(bytes);
  }

  table<Name extends keyof Tables>(name: Name): ReadonlyMap<string, Tables[Name]> {
    return this.#tables[name];
  }

  set<Name extends keyof Tables>(name: Name, key: string, value: Tables[Name]): void {
    this.#tables[name].set(key, value);
    this.#unwritten.push([name, key, value]);
  }

  delete(name: keyof Tables, key: string): void {
    if (this.#tables[name].delete(key)) this.#unwritten.push([name, key, null]);
  }

  flush(): void {
    if (!this.#canAppend) return this.#rewrite();
    if (this.#unwritten.length === 0) return;
    try {
      this.#writing(() => this.disk.append(JOURNAL, frames(this.#unwritten)));
    } catch (error) {
      // A colleague's journal may be closed to us, though its folder is not.
      if (errorCode((error as Error).cause) === 'EACCES') return this.#rewrite();
      throw error;
    }
    this.#storedEntries += this.#unwritten.length;
    this.#unwritten = [];
  }

  /** Flushes, and rewrites the file if more than a fifth of it has been superseded. */
  compact(): void {
    this.flush();
    const live = Object.values(this.#tables).reduce((sum, table) => sum + table.size, 0);
    try {
      if (this.#storedEntries > live * 1.25) this.#rewrite();
    } catch (error) {
      // The longer form says the same.
      if (!isOutOfSpace(error)) throw error;
    }
  }

  #rewrite(): void {
    const entries: Entry[] = [];
    for (const name of Object.keys(this.#tables) as (keyof Tables)[]) {
      for (const [key, value] of this.#tables[name]) entries.push([name, key, value]);
    }
    this.#writing(() => {
      try {
        this.disk.remove(`${JOURNAL}.new`);
        this.disk.write(`${JOURNAL}.new`, `gerald-journal ${VERSION}\n${frames(entries)}`);
        this.disk.move(`${JOURNAL}.new`, JOURNAL);
      } finally {
        this.disk.remove(`${JOURNAL}.new`);
      }
    });
    this.#storedEntries = entries.length;
    this.#unwritten = [];
  }

  #writing(write: () => void): void {
    this.#canAppend = false;
    try {
      write();
    } catch (error) {
      if (error instanceof EngineError) throw error;
      throw new EngineError('journal', `cannot write ${this.disk.root}/${JOURNAL}: ${describeError(error)}`, error);
    }
    this.#canAppend = true;
  }

  #load(bytes: Buffer): void {
    const header = /^gerald-journal (\d+)\n/.exec(bytes.toString('latin1', 0, 40));
    if (header && Number(header[1]) > VERSION) {
      throw new EngineError(
        'journal',
        `${this.disk.root}/${JOURNAL} is in format ${header[1]}, from a newer gerald; this one reads format ` +
          `${VERSION}. Nothing was changed. Upgrade gerald to use this folder.`,
      );
    }
    // Without its version, no frame can be trusted to mean what it seems to.
    if (!header) this.damagedLines++;
    for (let start = header ? header[0].length : bytes.length; start < bytes.length;) {
      const end = bytes.indexOf('\n', start);
      if (end < 0 || !this.#loadFrame(bytes.subarray(start, end))) this.damagedLines++;
      start = end < 0 ? bytes.length : end + 1;
    }
    this.#canAppend = this.damagedLines === 0;
  }

  #loadFrame(line: Buffer): boolean {
    if (line.length < 11 || line.toString('latin1', 0, 8) !== checksum(line.subarray(9))) return false;
    const entries = JSON.parse(line.toString('utf8', 9)) as Entry[];
    for (const entry of entries) {
      const table = this.#tables[entry[0]] as Map<string, unknown>;
      if (entry[2] === null) table.delete(entry[1]);
      else table.set(entry[1], entry[2]);
    }
    this.#storedEntries += entries.length;
    return true;
  }
}

/** Spares a process that builds one folder many times from reading the journal each time. */
export class KeptJournal {
  #kept: { readonly journal: Journal; readonly root: string; readonly stamp: Stamp | null } | undefined;

  /** The journal as it was left, unless somebody else has written to it since. */
  take(disk: Disk): Journal | undefined {
    const kept = this.#kept;
    this.#kept = undefined;
    if (kept?.root !== disk.root || !sameStamp(kept.stamp, disk.stamp(JOURNAL))) return undefined;
    kept.journal.disk = disk;
    return kept.journal;
  }

  /** It must have been flushed, and its folder still be locked. */
  keep(journal: Journal, disk: Disk): void {
    journal.damagedLines = 0;
    this.#kept = { journal, root: disk.root, stamp: disk.stamp(JOURNAL) };
  }
}

function checksum(payload: Buffer | string): string {
  return crc32(payload).toString(16).padStart(8, '0');
}

function frames(entries: readonly Entry[]): string {
  let text = '';
  for (let start = 0; start < entries.length; start += ENTRIES_PER_FRAME) {
    const payload = JSON.stringify(entries.slice(start, start + ENTRIES_PER_FRAME));
    text += `${checksum(payload)} ${payload}\n`;
  }
  return text;
}

/** The [path, digest] pairs of a record's `inputs` or `outputs`. */
export function pairsOf(alternating: readonly string[]): [path: string, digest: string][] {
  return Array.from({ length: alternating.length / 2 }, (_, index) => [
    alternating[2 * index],
    alternating[2 * index + 1],
  ]);
}
