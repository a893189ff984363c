// Which outputs could not be made again, because something that they were made from is gone: archived raw data, most
// often. It is worked out from the journal before a build changes that. What is found is stored in
// `.gerald/irreplaceable.json`, since the record that showed it may be replaced before the files made from it are.
import type { Graph } from '../graph.js';
import { fileName } from '../job.js';
import { pairsOf, STATE_FOLDER, type JobRecord } from './journal.js';
import type { Workspace } from './workspace.js';

const STORE = `${STATE_FOLDER}/irreplaceable.json`;
const VERSION = 1;

type Source = readonly [path: string, digest: string];

export class Lineage {
  /** By an output's digest and path: a source of it that is gone. */
  readonly #lacks = new Map<string, Source>();

  get isEmpty(): boolean {
    return this.#lacks.size === 0;
  }

  /** A file that is gone, and without which this content cannot be made again. */
  lacks(path: string, digest: string): string | undefined {
    return this.isEmpty ? undefined : this.#lacks.get(keyOf(path, digest))?.[0];
  }

  /** The folder must be locked. With the graph, a source that has only moved is told from one that is gone. */
  static async trace(workspace: Workspace, graph?: Graph): Promise<Lineage> {
    const lineage = new Lineage();
    const { disk, files, journal, options } = workspace;
    const records = [...journal.table('job').values()];
    const storedText = disk.read(STORE)?.toString();
    const isAbsent = (path: string): boolean =>
      graph?.producerOf(path) === undefined && (files.size(path) === null || (options.isWithdrawn?.(path) ?? false));
    const doubted = records.filter(([, , , inputs]) => inputs.some((path, index) => index % 2 === 0 && isAbsent(path)));
    if (doubted.length === 0 && storedText === undefined) return lineage;

    const made = workspace.madeFiles();
    const hasMoved = movedSourceFinder(workspace, graph);
    const isGone = async (source: Source): Promise<boolean> =>
      !made.has(source[0]) && isAbsent(source[0]) && !(await hasMoved(source));
    const makers = new Map<string, JobRecord>();
    const readers = new Map<string, JobRecord[]>();
    for (const record of records) {
      for (const output of pairsOf(record[4])) makers.set(keyOf(...output), record);
      for (const input of pairsOf(record[3])) append(readers, keyOf(...input), record);
    }
    const markOutputs = (record: JobRecord, source: Source): void => {
      for (const output of pairsOf(record[4])) {
        if (!lineage.#lacks.has(keyOf(...output))) lineage.#lacks.set(keyOf(...output), source);
      }
    };
    for (const record of doubted) {
      for (const input of pairsOf(record[3])) if (await isGone(input)) markOutputs(record, input);
    }

    // What was stored counts only where the records no longer lead back to the sources.
    const isCutOff = (record: JobRecord | undefined): boolean =>
      !record || pairsOf(record[3]).some((input) => made.has(input[0]) && !makers.has(keyOf(...input)));
    for (const [key, source] of parseStore(storedText)) {
      const space = key.indexOf(' ');
      const isHeld = made.get(key.slice(space + 1))?.includes(key.slice(0, space));
      if (isHeld && isCutOff(makers.get(key)) && (await isGone(source))) lineage.#lacks.set(key, source);
    }
    // A Map's iteration takes in the entries that are added on the way.
    for (const [key, source] of lineage.#lacks)
      for (const reader of readers.get(key) ?? []) markOutputs(reader, source);

    const text = lineage.isEmpty ? undefined : JSON.stringify({ version: VERSION, lacks: [...lineage.#lacks] });
    if (text === undefined) disk.remove(STORE);
    else if (text !== storedText) workspace.saveIfPossible(STORE, text);
    return lineage;
  }
}

function keyOf(path: string, digest: string): string {
  return `${digest} ${path}`;
}

function append<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  if (!lists.get(key)?.push(value)) lists.set(key, [value]);
}

function parseStore(text: string | undefined): (readonly [string, Source])[] {
  try {
    const store = JSON.parse(text ?? '') as { version: number; lacks: [string, Source][] };
    return store.version === VERSION ? store.lacks : [];
  } catch {
    return [];
  }
}

/** Tells whether the graph reads the same content elsewhere. It hashes only files of the same name or size. */
function movedSourceFinder({ files, journal }: Workspace, graph?: Graph): (source: Source) => Promise<boolean> {
  const alike = new Map<string | number | null | undefined, string[]>();
  for (const path of graph?.sources(graph.order).keys() ?? []) {
    for (const feature of files.size(path) === null ? [] : [fileName(path), files.size(path)])
      append(alike, feature, path);
  }
  const digests = new Set<string | null>();
  return async ([path, digest]) => {
    for (const feature of [fileName(path), journal.table('file').get(path)?.[0]]) {
      if (digests.has(digest)) break;
      const candidates = alike.get(feature) ?? [];
      alike.delete(feature);
      const found = await Promise.all(candidates.map((other) => files.digest(other).catch(() => null)));
      for (const each of found) digests.add(each);
    }
    return digests.has(digest);
  };
}
