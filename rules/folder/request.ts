// A config with all that decides its meaning, and how the paths in it are found.
import { existsSync, realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { parseConfig, type Config } from '../../configs/language/config.js';
import type { Origin } from '../../configs/language/diagnostics.js';
import { relevantVariables, type Environment } from '../../configs/language/environment.js';
import { InputError } from '../../formats/io/input-error.js';
import { readSmallText } from '../../formats/io/text-decoding.js';
import type { ArrivedFiles, Located } from '../model.js';
import {
  anchoredPaths,
  CONFIG_COPY,
  isAnalysisFolder,
  readSetupRecord,
  SETUP_FILE,
  type SetupRecord,
} from './setup.js';

const MOST_CONFIG_BYTES = 1 << 22;

/** What the user gave beside the config. */
export interface Invocation {
  readonly overrides: readonly string[];
  readonly environment: Environment;
  readonly workingFolder: string;
  /** Given while the instrument is still writing: planning then sees only what has arrived. */
  readonly arrivals?: ArrivedFiles;
  /** The bytes that `--memory` allows. They decide whether a large genome's index is stored. */
  readonly memory?: number;
}

/** An analysis folder whose own `config.txt` is being read. */
export interface Home {
  readonly root: string;
  readonly record: SetupRecord;
}

export function readConfigText(path: string): Promise<string> {
  return readSmallText(path, MOST_CONFIG_BYTES);
}

export class Request {
  readonly config: Config;
  readonly overrides: readonly string[];
  readonly environment: Readonly<Record<string, string>>;
  /** Where relative paths start: the config's folder and the working folder, each at every place it may now be. */
  readonly configFolders: readonly string[];
  readonly workingFolders: readonly string[];

  private constructor(
    readonly text: string,
    readonly configFile: string | undefined,
    readonly fileName: string,
    readonly invocation: Invocation,
    readonly home: Home | undefined,
  ) {
    this.overrides = [...(home?.record.overrides ?? []), ...invocation.overrides];
    this.environment = { ...home?.record.environment, ...relevantVariables(invocation.environment) };
    this.config = parseConfig(text, { fileName, overrides: this.overrides, environment: this.environment });
    this.workingFolders = home ? anchoredPaths(home.record.workingFolder, home.root) : [invocation.workingFolder];
    if (home) this.configFolders = anchoredPaths(home.record.configFolder, home.root);
    else this.configFolders = configFile ? [dirname(configFile)] : this.workingFolders;
  }

  /** A config from a file, from a stream, or from nothing but the command line. */
  static async ofConfig(
    source: string | AsyncIterable<Buffer> | undefined,
    invocation: Invocation,
    streamName = 'standard input',
  ): Promise<Request> {
    if (typeof source !== 'string') {
      const text = source ? await readSmallText(streamName, MOST_CONFIG_BYTES, source) : '';
      return new Request(text, undefined, streamName, invocation, undefined);
    }
    const text = await readConfigText(source);
    const root = realPath(dirname(source));
    const record = basename(source) === CONFIG_COPY ? readSetupRecord(root) : undefined;
    // A config whose OUT_DIR is its own folder is the original, not a copy.
    const home = record && record.configFile?.[0] !== CONFIG_COPY ? { root, record } : undefined;
    return new Request(text, join(root, basename(source)), source, invocation, home);
  }

  static async ofFolder(folder: string, invocation: Invocation): Promise<Request & { readonly home: Home }> {
    const root = realPath(folder);
    const record = readSetupRecord(root);
    if (!record) {
      throw new InputError(
        root,
        undefined,
        `this is not an analysis folder (it has no ${SETUP_FILE}); gerald run or gerald setup --FORCE makes one`,
      );
    }
    const path = join(root, CONFIG_COPY);
    const text = await readConfigText(path);
    return new Request(text, path, relative('.', path), invocation, { root, record }) as Request & { home: Home };
  }

  /** The same config for part of a run, with further overrides. */
  varied(overrides: readonly string[], arrivals: ArrivedFiles): Request {
    const invocation = { ...this.invocation, overrides: [...this.invocation.overrides, ...overrides], arrivals };
    return new Request(this.text, this.configFile, this.fileName, invocation, this.home);
  }

  /**
   * A path in the file starts from the config's folder, else the working folder. One typed in a shell, the other way
   * round. `skipsFormer` leaves out the places where those were before the analysis folder was copied or moved.
   */
  locate(written: string, origin?: Origin, skipsFormer = false): Located {
    const configFolders = skipsFormer ? this.configFolders.slice(0, 1) : this.configFolders;
    const workingFolders = skipsFormer ? this.workingFolders.slice(0, 1) : this.workingFolders;
    if (!origin || origin.source === 'file') return locate(written, [...configFolders, ...workingFolders]);
    const { overrides, workingFolder } = this.invocation;
    const isFresh = origin.source === 'environment' || overrides.includes(origin.text);
    return locate(written, [...(isFresh ? [workingFolder] : []), ...workingFolders, ...configFolders]);
  }

  /** The folder that a chip-wide key names. */
  folder(key: 'EXPT_DIR' | 'OUT_DIR'): Located | undefined {
    const [written, origin] = [this.config.chip.get(key), this.config.chip.origin(key)];
    if (written === undefined) return undefined;
    // Where results go must not hang on what happens to exist.
    const base = origin?.source === 'file' ? this.configFolders[0] : this.invocation.workingFolder;
    return key === 'OUT_DIR' ? locate(written, [base]) : this.locate(written, origin);
  }
}

/**
 * The Firecrest or Bustard folder of ours that EXPT_DIR names, if it does. What is planned there counts as input here,
 * built or not, so a folder that is half built can never pass for a smaller run.
 */
export async function upstreamRequest(
  request: Request,
  root: string,
): Promise<(Request & { readonly home: Home }) | undefined> {
  const folder = request.folder('EXPT_DIR')?.absolute;
  if (folder === undefined || !isAnalysisFolder(folder) || realPath(folder) === root) return undefined;
  const above = await Request.ofFolder(folder, { overrides: [], environment: {}, workingFolder: folder });
  const order = ['image_analysis', 'base_calling', 'all'];
  return order.indexOf(above.config.chip.get('STAGE')) < order.indexOf(request.config.chip.get('STAGE'))
    ? above
    : undefined;
}

export type { Located };

/** Takes a relative path from the first base in which it exists; if it is in none, from the first. */
export function locate(written: string, bases: readonly string[]): Located {
  const path = written.replace(/^~(?=\/|$)/, () => homedir());
  // Pasted text can have no-break spaces, and macOS stores an accent apart from its letter.
  const plain = path.replaceAll('\u00a0', ' ');
  const spellings = new Set([path, plain.normalize('NFC'), plain.normalize('NFD')]);
  const candidates = [...spellings].flatMap((spelling) => bases.map((base) => resolve(base, spelling)));
  return {
    absolute: candidates.find((candidate) => existsSync(candidate)) ?? candidates[0],
    wasAbsolute: isAbsolute(path),
  };
}

/** The form that jobs and the journal use: relative to the analysis folder, unless it was written absolute and is outside. */
export function jobPath({ absolute, wasAbsolute }: Located, root: string): string {
  const path = relative(root, absolute) || '.';
  return wasAbsolute && /^\.\.(\/|$)/.test(path) ? absolute : path;
}

/** Without links, so that `..` leads where the system would take it. The path need not exist. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  return existsSync(absolute) ? realpathSync(absolute) : join(realPath(dirname(absolute)), basename(absolute));
}

/** A folder counts as inside itself. Both paths are absolute. */
export function isInside(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith('/') ? folder : `${folder}/`);
}
