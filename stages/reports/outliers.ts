// Tiles that are clearly worse than the rest of their lane.
import { sum } from '../../formats/io/sum.js';
import type { Lane, Run, Tile } from './run.js';
import { known, median } from './statistics/arithmetic.js';
import type { Figures, ReadCounts } from './statistics/figures.js';
import { decimal, errorPercentage, percentage, whole } from './wording.js';

const DEVIATIONS = 5;
/** The median absolute deviation times this is the standard deviation, for normal data. */
const NORMAL_SCALE = 1.4826;
/** In a smaller lane a tile is held against the others alone, since it would drag the median towards itself. */
const MANY_TILES = 12;

interface Measure {
  readonly figure: keyof Figures;
  readonly title: string;
  readonly show: (value: number) => string;
  readonly isHighBad?: true;
  /** The reads of a pair share it. */
  readonly isOfClusters?: true;
  /** The least difference from the usual value that matters. */
  readonly margin: (usual: number) => number;
  /** The standard deviation that chance alone gives a tile of this size. */
  readonly chance: (usual: number, counts: ReadCounts) => number;
}

const ofShare = (percent: number, trials: number): number =>
  Math.sqrt((Math.max(percent, 100 / trials) * Math.max(100 - percent, 100 / trials)) / trials);

const MEASURES: readonly Measure[] = [
  {
    figure: 'clusters',
    title: 'Clusters',
    show: whole,
    isOfClusters: true,
    margin: (usual) => usual / 2,
    chance: Math.sqrt,
  },
  {
    figure: 'percentPassed',
    title: 'Pass rate',
    show: percentage,
    isOfClusters: true,
    margin: () => 10,
    chance: (usual, { clusters }) => ofShare(usual, clusters),
  },
  {
    figure: 'firstIntensity',
    title: 'First intensity',
    show: whole,
    margin: (usual) => Math.abs(usual) / 3,
    chance: (usual, { signal }) => usual / 2 / Math.sqrt(signal!.passed),
  },
  {
    figure: 'meanQuality',
    title: 'Mean quality',
    show: decimal,
    margin: () => 3,
    chance: (_, { passed }) => 5 / Math.sqrt(passed),
  },
  {
    figure: 'percentUnique',
    title: 'Uniquely aligned',
    show: percentage,
    margin: () => 10,
    chance: (usual, { passed }) => ofShare(usual, passed),
  },
  {
    figure: 'errorRate',
    title: 'Error rate',
    show: errorPercentage,
    isHighBad: true,
    margin: (usual) => Math.max(0.5, usual / 2),
    chance: (usual, { filtered }) => ofShare(usual, sum(filtered!.bases)),
  },
];

export const MEASURE_TITLES = MEASURES.map(({ title }) => title);

/** A figure in which a tile is worse than its lane. */
export interface Fault {
  readonly title: string;
  readonly value: string;
  readonly usual: string;
  /** The worse of a pair. */
  readonly read?: number;
}

export interface Outlier {
  readonly tile: Tile;
  readonly faults: readonly Fault[];
}

export function findOutliers({ tiles, reads, isFromReadFiles }: Lane): Outlier[] {
  const outliers = tiles.map((tile) => ({ tile, faults: [] as Fault[] }));
  for (const measure of MEASURES) {
    const { figure, title, show, isOfClusters } = measure;
    if (figure === 'clusters' && isFromReadFiles) continue;
    const byRead = (isOfClusters ? [0] : [...reads.keys()]).map((read) => shortfalls(measure, tiles, read));
    outliers.forEach(({ faults }, tile) => {
      const [worst] = byRead.flatMap((found) => found[tile] ?? []).sort((a, b) => b.gap - a.gap);
      if (!worst) return;
      const read = byRead.length > 1 ? worst.read + 1 : undefined;
      faults.push({ title, value: show(worst.value), usual: show(worst.usual), read });
    });
  }
  return outliers.filter(({ faults }) => faults.length > 0);
}

/** For each tile, how far it falls short; undefined if that is too little to matter, or may be chance. */
function shortfalls(
  { figure, isHighBad, margin, chance }: Measure,
  tiles: readonly Tile[],
  read: number,
): (Record<'read' | 'value' | 'usual' | 'gap', number> | undefined)[] {
  const values = tiles.map(({ reads }) => reads[read].figures[figure]);
  const count = known(values).length;
  const ofLane = count >= MANY_TILES ? usualOf(values) : undefined;
  return values.map((value, tile) => {
    if (Number.isNaN(value) || count < 2) return undefined;
    const { usual, scatter } = ofLane ?? usualOf(values.toSpliced(tile, 1));
    // Taken halfway, since a share near 0 or 100% strays far more often than its own small deviation suggests.
    // The usual value is itself an estimate, from the other tiles.
    const byChance = chance((usual + value) / 2, tiles[tile].reads[read].counts) * Math.sqrt(count / (count - 1));
    const gap = isHighBad ? value - usual : usual - value;
    const least = Math.max(margin(usual), DEVIATIONS * scatter, DEVIATIONS * byChance);
    return gap > least ? { read, value, usual, gap } : undefined;
  });
}

function usualOf(all: readonly number[]): { usual: number; scatter: number } {
  const values = known(all);
  const usual = median(values);
  return { usual, scatter: NORMAL_SCALE * median(values.map((value) => Math.abs(value - usual))) };
}

/** Config lines that leave out the outliers, and what is left out already. */
export function badTilesLines({ lanes, badTiles }: Run, outliers: readonly string[]): string[] {
  const names = [...new Set([...badTiles, ...outliers])].sort();
  const own = lanes.filter(({ hasOwnBadTiles }) => hasOwnBadTiles).map(({ number }) => String(number));
  const line = (lane: string | undefined): string[] => {
    const chosen = names.filter((name) => (lane ? name[2] === lane : !own.includes(name[2])));
    const isNeeded = chosen.some((name) => outliers.includes(name));
    return isNeeded ? [`${lane ? `${lane}:` : ''}BAD_TILES ${chosen.join(' ')}`] : [];
  };
  return [undefined, ...own].flatMap(line);
}
