import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Arrivals } from './live/arrivals.js';
import type { Report } from './rule.js';

const TILE_FILE = /^s_([1-8])_(?:(\d)_(\d+)_(qseq)|(\d+)_(seq|prb|qhg|sig2))\.txt(?:\.gz|\.bz2)?$/i;
const LANE_FILE = /^s_([1-8])_(?:(\d)_)?sequence\.txt(?:\.gz|\.bz2)?$/i;

/** Job paths. A file that the lane's other tiles have is listed even if it is missing, so that the build names it. */
export interface TileInput {
  readonly number: number;
  /** One file for each read, or one for all. */
  readonly calls: readonly string[];
  /** The size of a read file, which may be a whole lane. */
  readonly bytes?: number;
  readonly scores?: string;
  readonly qhg?: string;
  readonly signal?: string;
}

export interface LaneInput {
  /** `files` are lane files and READS, whose format is told from their content. */
  readonly kind: 'seq' | 'qseq' | 'files';
  readonly tiles: readonly TileInput[];
  /** The length of each read, if the calls are yet to be made. */
  readonly cycles?: readonly number[];
  /** For each read, the phasing that the calls are made with, if gerald makes them. */
  readonly phasing?: readonly { phasingFile?: string; phasing?: number; prephasing?: number }[];
  /** The kinds of file that no tile lacks. */
  readonly complete: readonly ('qhg' | 'signal')[];
}

/** For one lane: by tile (-1 for lane files), then by kind (`seq`, `qseq2`, `sequence1`), a file's name. */
type Listing = Map<number, Map<string, string>>;

export function isCallFile(name: string): boolean {
  return TILE_FILE.test(name) || LANE_FILE.test(name);
}

/** The base calls or lane files directly in a folder. `prefix` is the folder as a job path. */
export function discoverLanes(
  folder: string,
  prefix: string,
  report: Report,
  arrivals?: Arrivals,
): Map<number, LaneInput> {
  const listings = new Map<number, Listing>();
  for (const name of readdirSync(folder).sort()) {
    const tileMatch = TILE_FILE.exec(name);
    const match = tileMatch ?? LANE_FILE.exec(name);
    if (!match) continue;
    const [lane, tile] = [Number(match[1]), tileMatch ? Number(match[3] ?? match[5]) : -1];
    const kind = tileMatch ? (match[6]?.toLowerCase() ?? `qseq${match[2]}`) : `sequence${match[2] ?? 1}`;
    const listing = listings.get(lane) ?? new Map<number, Map<string, string>>();
    const files = listing.get(tile) ?? new Map<string, string>();
    listings.set(lane, listing.set(tile, files));
    if (files.has(kind))
      report({ severity: 'warning', message: `${name} is ignored, because ${files.get(kind)} is there too` });
    else files.set(kind, name);
  }
  const lanes = new Map<number, LaneInput>();
  for (const [lane, listing] of listings) {
    if (arrivals) keepWholeTiles(listing, (name) => arrivals.has(`${folder}/${name}`));
    const input = laneInput(lane, listing, (name) => (prefix === '.' ? name : `${prefix}/${name}`), report);
    if (input) lanes.set(lane, input);
  }
  return lanes;
}

/**
 * Leaves the tiles that have every kind of file that the lane has begun to get. A later read, which comes days after
 * the first, counts only once most tiles have it.
 */
function keepWholeTiles(listing: Listing, isWhole: (name: string) => boolean): void {
  const tiles = [...listing].flatMap(([tile, files]) => (tile < 0 ? [] : files));
  const kinds = new Set(tiles.flatMap((files) => [...files.keys()]));
  for (const kind of [...kinds].filter((kind) => /^qseq[2-9]/.test(kind))) {
    if (2 * tiles.filter((files) => files.has(kind) && isWhole(files.get(kind)!)).length > tiles.length) continue;
    kinds.delete(kind);
    for (const files of tiles) files.delete(kind);
  }
  for (const [tile, files] of listing) {
    if ((tile >= 0 && files.size < kinds.size) || ![...files.values()].every(isWhole)) listing.delete(tile);
  }
}

function laneInput(
  lane: number,
  listing: Listing,
  pathOf: (name: string) => string,
  report: Report,
): LaneInput | undefined {
  const laneFiles = [...(listing.get(-1)?.values() ?? [])];
  listing.delete(-1);
  const counts = new Map<string, number>();
  for (const files of listing.values()) for (const kind of files.keys()) counts.set(kind, (counts.get(kind) ?? 0) + 1);
  const qseqKinds = [...counts.keys()].filter((kind) => kind.startsWith('qseq')).sort();
  const isQseq = qseqKinds.length > 0 && counts.get(qseqKinds[0])! >= (counts.get('seq') ?? 0);
  if (!isQseq && !counts.has('seq')) {
    return laneFiles.length > 0
      ? { kind: 'files', tiles: [{ number: 1, calls: laneFiles.map(pathOf) }], complete: [] }
      : undefined;
  }
  if (laneFiles.length > 0) {
    report({
      severity: 'notice',
      message: `lane ${lane} is read from its tiles; to read ${laneFiles[0]} instead, name it in ${lane}:READS`,
    });
  }

  const tiles = [...listing]
    .sort(([a], [b]) => a - b)
    .map(([number, files]): TileInput => {
      const padded = String(number).padStart(4, '0');
      const usualName = (kind: string): string =>
        `s_${lane}_${kind.startsWith('qseq') ? `${kind[4]}_${padded}_qseq` : `${padded}_${kind}`}.txt`;
      const file = (kind: string): string | undefined =>
        counts.has(kind) ? pathOf(files.get(kind) ?? usualName(kind)) : undefined;
      const calls = (isQseq ? qseqKinds : ['seq']).map((kind) => file(kind)!);
      return { number, calls, scores: isQseq ? undefined : file('prb'), qhg: file('qhg'), signal: file('sig2') };
    });
  const complete = (['qhg', 'signal'] as const).filter(
    (kind) => counts.get(kind === 'qhg' ? kind : 'sig2') === tiles.length,
  );
  return { kind: isQseq ? 'qseq' : 'seq', tiles, complete };
}

/** Folders a little way down that hold base calls, to suggest when EXPT_DIR itself has none. */
export function callFoldersBelow(folder: string, depth = 3): string[] {
  try {
    const entries = readdirSync(folder, { withFileTypes: true });
    if (entries.some(({ name }) => /_q?seq\.txt/.test(name) && TILE_FILE.test(name))) return [folder];
    const below = entries.filter(
      (entry) => depth > 0 && entry.isDirectory() && !/^(\.|Images$|L00\d$)/.test(entry.name),
    );
    return below.slice(0, 50).flatMap(({ name }) => callFoldersBelow(join(folder, name), depth - 1));
  } catch {
    return [];
  }
}
