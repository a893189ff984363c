// Decides what the engine may replace or take away: only what it wrote, that is unchanged, that nothing reads as
// input, and that it could make again. Every file that is moved into place or deleted passes through here.
import type { Graph } from '../graph.js';
import { isThere } from '../system/disk.js';
import { keptAsideMessage, makeRoom, numberedName } from '../system/keep-aside.js';
import { STATE_FOLDER } from './journal.js';
import { Lineage } from './lineage.js';
import { AT_REST, RETIRED_FOLDER, type Workspace } from './workspace.js';

/** For earlier results that a rerun replaced, and that could not be made again. */
export const REPLACED_FOLDER = `${RETIRED_FOLDER}/.replaced`;
const UNKNOWN_FILES = `${STATE_FOLDER}/unknown-files.txt`;
const MOST_NAMES = 20;

export class Guard {
  /** Earlier results that new ones pushed into the retired folder. */
  readonly #saved: { readonly path: string; readonly copy: string; readonly lacks: string }[] = [];
  #made: Map<string, readonly string[]> | undefined;
  #inputs: Set<string | undefined> | undefined;
  #lineage: Promise<Lineage> | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly graph?: Graph,
  ) {}

  /** Worked out once. It must be asked for before any job's record is replaced. */
  lineage(): Promise<Lineage> {
    return (this.#lineage ??= Lineage.trace(this.workspace, this.graph));
  }

  /** Whether a job or the caller reads this file as an input, by this name or through links. */
  isInput(path: string): boolean {
    const { disk, options } = this.workspace;
    this.#inputs ??= new Set(
      [...(this.graph?.sources(this.graph.order).keys() ?? []), ...(options.inputs?.() ?? [])].flatMap((input) => [
        input,
        disk.realPath?.(input) ?? input,
      ]),
    );
    return this.#inputs.has(path) || this.#inputs.has(disk.realPath?.(path));
  }

  /** Moves a finished file into place. `isOurs` is a shortcut: it knows digests that the engine has written there. */
  async install(from: string, path: string, digest: string, isOurs?: (digest: string) => boolean): Promise<void> {
    const { disk, files } = this.workspace;
    if (isThere(disk, path)) {
      files.refresh(path);
      const lineage = await this.lineage();
      const present = await files.digest(path).catch(() => null);
      const isKnown = present !== null && (present === digest || isOurs?.(present) || this.#wrote(path, present));
      if (!isKnown && this.isInput(path)) throw new Error(`${path} is an input, and a result would take its place`);
      const aside = makeRoom(disk, path, () => isKnown && !files.hasChanged(path));
      if (aside !== undefined) this.workspace.note(keptAsideMessage(path, aside), 'warning');
      else if (present !== digest)
        this.#save(path, present!, { path, digest: present! }, lineage.lacks(path, present!));
    }
    files.install(from, path, digest);
  }

  /** Deletes a file if it still has this digest. */
  async remove(path: string, digest: string): Promise<boolean> {
    const { files } = this.workspace;
    files.refresh(path);
    if ((await files.digest(path)) !== digest || files.hasChanged(path)) return false;
    files.remove(path);
    this.workspace.removeEmptyParents(path);
    return true;
  }

  /** The same for the compressed or retired copy of an output, unless that is the last of something irreplaceable. */
  async removeCopy(path: string, digest: string, copy: { path: string; digest: string }): Promise<void> {
    const { files } = this.workspace;
    files.refresh(copy.path);
    if ((await files.digest(copy.path)) !== copy.digest || this.isInput(copy.path)) return;
    const lacks = (await files.digest(path)) === digest ? undefined : (await this.lineage()).lacks(path, digest);
    if (lacks === undefined) await this.remove(copy.path, copy.digest);
    else this.#save(path, digest, copy, lacks);
  }

  /** Tells the user of the earlier results that were saved. */
  report(): void {
    const saved = this.#saved.splice(0);
    if (saved.length === 0) return;
    const { path, copy, lacks } = saved.at(-1)!;
    const others = saved.length > 1 ? `, with ${saved.length - 1} more files like it` : '';
    this.workspace.note(
      `the earlier ${path} cannot be made again, since ${lacks} is gone; it is kept as ${copy}${others}`,
    );
  }

  /** Without the whole journal, an outdated result cannot be told from a user's file. Both stay, and are named. */
  nameUnknownFiles(): void {
    const { disk, journal } = this.workspace;
    const isOutput = (path: string): boolean => this.graph?.producerOf(path) !== undefined;
    if (journal.damagedLines > 0) {
      this.workspace.note('part of the journal was unreadable; the jobs that it recorded run again');
    } else if (journal.table('job').size + journal.table('claim').size > 0) return;
    else if (!(disk.stamp(AT_REST) || disk.list?.('.').some(isOutput))) return;

    const made = this.workspace.madeFiles();
    const isKnown = (path: string): boolean =>
      isOutput(path) || made.has(path) || journal.table('shelf').has(path.replace(/\.gz$/, '')) || this.isInput(path);
    const unknown = filesBelow(this.workspace, '')
      .filter((path) => !isKnown(path) && !this.workspace.options.otherFiles?.includes(path))
      .sort((a, b) => a.length - b.length || (a < b ? -1 : 1));
    if (unknown.length === 0) return;
    const isListed =
      unknown.length > MOST_NAMES && this.workspace.saveIfPossible(UNKNOWN_FILES, `${unknown.join('\n')}\n`);
    const more = isListed ? ` and ${unknown.length - MOST_NAMES} more, which ${UNKNOWN_FILES} lists` : '';
    const names = (isListed ? unknown.slice(0, MOST_NAMES) : unknown).join(', ');
    this.workspace.note(
      `the journal has no record of these files, so they are left alone, and may be outdated results: ${names}${more}`,
      'warning',
    );
  }

  #wrote(path: string, digest: string): boolean {
    return (this.#made ??= this.workspace.madeFiles()).get(path)?.includes(digest) ?? false;
  }

  /** `file` holds the output `path`, as it is or compressed. It is saved only if it lacks a source. */
  #save(path: string, digest: string, file: { path: string; digest: string }, lacks: string | undefined): void {
    if (lacks === undefined) return;
    const { disk, files, journal } = this.workspace;
    const name = `${REPLACED_FOLDER}/${insideName(path)}${file.digest === digest ? '' : '.gz'}`;
    const copy = isThere(disk, name) ? numberedName(disk, name) : name;
    this.workspace.claim(copy, file.digest);
    journal.flush();
    files.install(file.path, copy, file.digest);
    files.forget(file.path);
    this.#saved.push({ path, copy, lacks });
  }
}

/** An output's name inside the retired folder. Absolute paths and ones above the root must not lead out of it. */
export function insideName(path: string): string {
  return path.replace(/^\/|(?<=^|\/)\.\.(?=\/)/g, '_');
}

/** Leaves out hidden files, and folders that have a journal of their own. `prefix` is empty or ends in a slash. */
export function filesBelow(workspace: Workspace, prefix: string): string[] {
  const names = workspace.disk.list?.(prefix || '.') ?? [];
  if (prefix !== '' && names.includes(`${STATE_FOLDER}/`)) return [];
  return names
    .filter((name) => !name.startsWith('.'))
    .flatMap((name) => (name.endsWith('/') ? filesBelow(workspace, prefix + name) : prefix + name));
}
