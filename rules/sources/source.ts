// What an input kind has to provide, and the folder that it is shown.
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { readRunParameters, type RunParameters } from '../../formats/instrument/run-parameters.js';
import { InputError } from '../../formats/io/input-error.js';
import { withoutOwnResults } from '../folder/inputs.js';
import { jobPath, type Located } from '../folder/request.js';
import type { LaneInput, Planning, SignalPlan } from '../model.js';

const RUN_FOLDER_NAME = /^\d{6}_([^_]+)_0*(\d+)(_.*)?$/;

export interface Found {
  readonly lanes: readonly LaneInput[];
  /** How the calls in `lanes` are made, if they are not there yet. */
  readonly signal?: SignalPlan;
}

export interface Source {
  /** What messages call this kind of input, such as "base calls". */
  readonly title: string;
  /** How far its data have been processed. Once one level has given input, the less processed are not looked for. */
  readonly level: 'reads' | 'intensities' | 'images';
  /** Whether a file of this name is of this kind. `gerald watch` follows those. */
  claims(path: string): boolean;
  /**
   * Undefined if there is nothing of this kind. `taken` are the lanes that earlier sources have given. May throw a
   * `ValueError`, which starts with the key to blame.
   */
  find(
    folder: InputFolder | undefined,
    planning: Planning,
    taken: ReadonlyMap<number, LaneInput>,
  ): Found | undefined | Promise<Found | undefined>;
}

export function isCycleFolder(name: string): boolean {
  return /^(L00[1-8]|C\d+\.\d+)$/.test(name);
}

/** `MACH1_7_FC123` from a path through `080415_MACH1_0007_FC123`. */
export function runNameIn(path: string): string | undefined {
  const match = path
    .split(/[/\\]/)
    .map((part) => RUN_FOLDER_NAME.exec(part))
    .findLast(Boolean);
  return match ? `${match[1]}_${match[2]}${match[3] ?? ''}`.replace(/[^\w.+-]/g, '_') : undefined;
}

/** The files beside the data in which a base caller logs the run. */
export function runLogFiles(folder: string): { own: string; above: string } {
  return { own: join(folder, 'config.xml'), above: join(dirname(folder), '.params') };
}

/** EXPT_DIR or EXPT_DIR2. It is listed once, however many sources look at it. */
export class InputFolder {
  readonly absolute: string;
  /** The folder as a job path. */
  readonly path: string;
  #names: string[] | undefined;
  #cyclePaths: string[] | undefined;
  #log: Promise<RunParameters | undefined> | undefined;

  constructor(
    located: Located,
    private readonly planning: Planning,
  ) {
    this.absolute = located.absolute;
    this.path = jobPath(located, planning.root);
  }

  /** Of everything directly in it, in order. */
  get names(): readonly string[] {
    return (this.#names ??= this.#list(''));
  }

  /** The job paths of the whole files in it, and in its lane and cycle folders. A run folder's are under `Images`. */
  get cyclePaths(): readonly string[] {
    if (this.planning.arrivals && !existsSync(this.absolute)) return [];
    return (this.#cyclePaths ??= this.#walk(existsSync(join(this.absolute, 'Images')) ? 'Images/' : '')
      .filter((path) => this.hasWhole(path))
      .map((path) => `${this.path}/${path}`));
  }

  /** The job path of a file in it. */
  pathOf(name: string): string {
    return this.path === '.' ? name : `${this.path}/${name}`;
  }

  /** False for a file that the instrument is still writing. */
  hasWhole(name: string): boolean {
    return this.planning.arrivals?.has(`${this.absolute}/${name}`) ?? true;
  }

  /** What the base caller logged about the files in this folder, if anything. */
  runLog(): Promise<RunParameters | undefined> {
    return (this.#log ??= this.#readLog());
  }

  #list(prefix: string): string[] {
    const folder = join(this.absolute, prefix);
    return withoutOwnResults(readdirSync(folder), folder, this.planning.root).sort();
  }

  #walk(prefix: string): string[] {
    return this.#list(prefix).flatMap((name) =>
      isCycleFolder(name) ? this.#walk(`${prefix}${name}/`) : prefix + name,
    );
  }

  async #readLog(): Promise<RunParameters | undefined> {
    const { own, above } = runLogFiles(this.absolute);
    try {
      const parameters = existsSync(own) ? await readRunParameters(own) : undefined;
      return parameters ?? (existsSync(above) ? await readRunParameters(above, basename(this.absolute)) : undefined);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.planning.report({ severity: 'warning', message: `the run parameters are ignored: ${error.message}` });
      return undefined;
    }
  }
}
