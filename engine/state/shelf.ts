import { isOutOfSpace } from '../errors.js';
import type { Graph } from '../graph.js';
import { Guard, insideName } from './guard.js';
import type { ShelfRecord } from './journal.js';
import { RETIRED_FOLDER, type Workspace } from './workspace.js';

/** A shelved file's copy, wherever it now is. */
interface Copy {
  readonly path: string;
  readonly digest: string;
  readonly gzipped: boolean;
  readonly isRetired: boolean;
}

/**
 * Outputs that the engine took away on purpose: cleaned, compressed, or retired when their job left the graph. They
 * still count as up to date, and come back when a job must read them. Each step is recorded before a file goes, and a
 * copy's place is looked for rather than recorded, so a kill at any point loses nothing.
 */
export class Shelf {
  readonly #records: ReadonlyMap<string, ShelfRecord>;

  constructor(
    private readonly workspace: Workspace,
    readonly guard = new Guard(workspace),
  ) {
    this.#records = workspace.journal.table('shelf');
  }

  paths(): string[] {
    return [...this.#records.keys()];
  }

  /** Like `FileTable.known`, but a shelved file has the digest that it had. */
  known(path: string): string | null | undefined {
    const digest = this.workspace.files.known(path);
    const record = digest === null ? this.#records.get(path) : undefined;
    if (!record) return digest;
    const copy = this.copyOf(path);
    if (!copy) return record.digest;
    const copyDigest = this.workspace.files.known(copy.path);
    if (copyDigest === undefined) return undefined;
    return copyDigest === copy.digest ? record.digest : null;
  }

  /** Hashes whatever `known` lacks. */
  async digest(path: string): Promise<string | null> {
    const copy = (await this.workspace.files.digest(path)) === null && this.copyOf(path);
    if (copy) await this.workspace.files.digest(copy.path);
    return this.known(path) ?? null;
  }

  isAway(path: string): boolean {
    return this.#records.has(path) && this.workspace.files.size(path) === null;
  }

  /** Whether the file counts as up to date, but only running its job can bring it back. */
  wasDiscarded(path: string): boolean {
    return this.isAway(path) && !this.#records.get(path)!.copy;
  }

  copyOf(path: string): Copy | undefined {
    const copy = this.#records.get(path)?.copy;
    if (!copy) return undefined;
    const retired = retiredPath(path, copy.gzipped);
    const isRetired = !copy.gzipped || this.workspace.files.size(retired) !== null;
    return { ...copy, path: isRetired ? retired : `${path}.gz`, isRetired };
  }

  /** Deletes files that their jobs can make again. */
  async discard(digests: ReadonlyMap<string, string>): Promise<void> {
    const { journal } = this.workspace;
    const copies = [...digests.keys()].flatMap((path) => this.copyOf(path) ?? []);
    for (const copy of copies) this.workspace.claim(copy.path, copy.digest);
    for (const [path, digest] of digests) journal.set('shelf', path, { digest });
    try {
      journal.flush();
    } catch (error) {
      // On a full disk the files must go first. A kill before they are recorded then costs their jobs a rerun.
      if (!isOutOfSpace(error)) throw error;
    }
    for (const copy of copies) {
      await this.guard.remove(copy.path, copy.digest);
      journal.delete('claim', copy.path);
    }
    for (const [path, digest] of digests) await this.guard.remove(path, digest);
  }

  /** Replaces a file with `path.gz`. False if that name belongs to somebody else's file. */
  async compress(path: string, digest: string): Promise<boolean> {
    const { disk, files, journal } = this.workspace;
    await this.drop(path);
    if (files.size(`${path}.gz`) !== null) return false;
    const temporary = this.workspace.temporaryPrefix();
    await disk.gzip(path, temporary);
    const copy = { digest: await disk.digest(temporary), gzipped: true };
    if (files.hasChanged(path)) return false;
    journal.set('shelf', path, { digest, copy });
    // A claim left by a kill would make the new copy look like an orphan.
    journal.delete('claim', `${path}.gz`);
    journal.flush();
    disk.backdate(temporary);
    await this.guard.install(temporary, `${path}.gz`, copy.digest);
    return this.guard.remove(path, digest);
  }

  /** Brings back a file from its compressed copy. */
  async uncompress(path: string): Promise<void> {
    const { disk } = this.workspace;
    const record = this.#records.get(path);
    const copy = this.copyOf(path);
    if (!record || !copy) return;
    const temporary = this.workspace.temporaryPrefix();
    await disk.gunzip(copy.path, temporary);
    if ((await disk.digest(temporary)) !== record.digest) throw new Error(`${copy.path} is damaged`);
    disk.backdate(temporary);
    await this.guard.install(temporary, path, record.digest);
    await this.drop(path);
  }

  /** Moves an output, or its compressed copy, out of sight. */
  async retire(path: string, digest: string): Promise<void> {
    const compressed = this.isAway(path) ? this.copyOf(path) : undefined;
    if (compressed) return this.#move(compressed.path, retiredPath(path, true), compressed.digest);
    this.workspace.journal.set('shelf', path, { digest, copy: { digest, gzipped: false } });
    this.workspace.journal.flush();
    await this.#move(path, retiredPath(path, false), digest);
  }

  /** Moves retired outputs back if a job of this graph makes or reads them, and forgets shelved ones that are back. */
  async reinstateFor(graph: Graph): Promise<void> {
    let sources: Map<string, unknown> | undefined;
    const isWanted = (path: string): boolean =>
      graph.producerOf(path) !== undefined || (sources ??= graph.sources(graph.order)).has(path);
    for (const path of this.paths()) {
      if (!this.isAway(path)) await this.drop(path);
      else if (this.copyOf(path)?.isRetired && isWanted(path)) await this.#reinstate(path);
    }
  }

  /** Forgets a shelved file, and deletes its copy. */
  async drop(path: string): Promise<void> {
    const copy = this.copyOf(path);
    if (copy) await this.guard.removeCopy(path, this.#records.get(path)!.digest, copy);
    this.workspace.journal.delete('shelf', path);
  }

  /** Undoes `retire`, unless the file was altered there or something else has taken its place. */
  async #reinstate(path: string): Promise<void> {
    const copy = this.copyOf(path)!;
    const to = copy.gzipped ? `${path}.gz` : path;
    if ((await this.digest(path)) === null || this.workspace.files.size(to) !== null) return this.drop(path);
    await this.#move(copy.path, to, copy.digest);
    if (!copy.gzipped) this.workspace.journal.delete('shelf', path);
  }

  async #move(from: string, to: string, digest: string): Promise<void> {
    await this.guard.install(from, to, digest);
    this.workspace.files.forget(from);
    this.workspace.removeEmptyParents(from);
  }
}

/** A compressed copy must not clash with an output whose name ends in .gz. */
function retiredPath(path: string, gzipped: boolean): string {
  return `${RETIRED_FOLDER}/${insideName(path)}${gzipped ? '.compressed.gz' : ''}`;
}
