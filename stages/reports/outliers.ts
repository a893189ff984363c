// Tiles that are clearly worse than the rest of their lane.
import type { Lane, Run, Tile } from './run.js';
import { known, median, sum } from './statistics/arithmetic.js';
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
    title: 'clusters',
    show: whole,
    isOfClusters: true,
    margin: (usual) => usual / 2,
    chance: Math.sqrt,
  },
  {
    figure: 'percentPassed',
    title: 'pass rate',
    show: percentage,
    isOfClusters: true,
    margin: () => 10,
    chance: (usual, { clusters }) => ofShare(usual, clusters),
  },
  {
    figure: 'firstIntensity',
    title: 'first intensity',
    show: whole,
    margin: (usual) => Math.abs(usual) / 3,
    chance: (usual, { signal }) => usual / 2 / Math.sqrt(signal!.passed),
  },
  {
    figure: 'meanQuality',
    title: 'mean quality',
    show: decimal,
    margin: () => 3,
    chance: (_, { passed }) => 5 / Math.sqrt(passed),
  },
  {
    figure: 'percentUnique',
    title: 'uniquely aligned',
    show: percentage,
    margin: () => 10,
    chance: (usual, { passed }) => ofShare(usual, passed),
  },
  {
    figure: 'errorRate',
    title: 'error rate',
    show: errorPercentage,
    isHighBad: true,
    margin: (usual) => Math.max(0.5, usual / 2),
    chance: (usual, { filtered }) => ofShare(usual, sum(filtered!.bases)),
  },
];

export interface Outlier {
  readonly tile: Tile;
  /** As in "pass rate 31.0% (usual 84.2%)". */
  readonly findings: readonly string[];
}

export function findOutliers({ tiles, reads, isFromReadFiles }: Lane): Outlier[] {
  const findings = tiles.map((): string[] => []);
  for (const { figure, title, show, isHighBad, isOfClusters, margin, chance } of MEASURES) {
    if (figure === 'clusters' && isFromReadFiles) continue;
    for (let read = 0; read < (isOfClusters ? 1 : reads.length); read++) {
      const values = tiles.map((tile) => tile.reads[read].figures[figure]);
      const ofLane = known(values).length >= MANY_TILES ? usualOf(values) : undefined;
      values.forEach((value, tile) => {
        if (Number.isNaN(value)) return;
        const { usual, scatter } = ofLane ?? usualOf(values.toSpliced(tile, 1));
        const noise = Math.max(scatter, chance(usual, tiles[tile].reads[read].counts));
        if (!((isHighBad ? value - usual : usual - value) > Math.max(margin(usual), DEVIATIONS * noise))) return;
        const ofRead = isOfClusters || reads.length === 1 ? '' : `read ${read + 1} `;
        findings[tile].push(`${ofRead}${title} ${show(value)} (usual ${show(usual)})`);
      });
    }
  }
  return tiles.map((tile, index) => ({ tile, findings: findings[index] })).filter((tile) => tile.findings.length > 0);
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
