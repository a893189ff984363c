import { expect, test } from '@jest/globals';
import { findOutliers } from '../../stages/reports/outliers.js';
import { spreadOf } from '../../stages/reports/statistics/arithmetic.js';
import { figuresOf, NO_COUNTS } from '../../stages/reports/statistics/figures.js';
import { judgeRun } from '../../stages/reports/verdicts.js';
import { Random } from '../../stages/simulation/random.js';
import { DATA, needs } from '../support/environment.js';
import { summaryXml } from '../support/reports.js';

const vendorSummary = () => summaryXml(DATA, 'vendor-outputs/Summary-rta160.xml.gz');

function laneOf(tileCounts) {
  const tiles = tileCounts.map((own, tile) => {
    const counts = { ...NO_COUNTS, ...own };
    return { name: `${tile}`, reads: [{ counts, figures: figuresOf(counts) }] };
  });
  return { tiles, reads: tiles[0].reads, figures: tiles[0].reads[0].figures };
}
const flagged = (tileCounts) => findOutliers(laneOf(tileCounts)).map(({ tile }) => Number(tile.name));

needs('shared')("a lane's mean, deviation and sum of squares are the vendor's, from its own tiles", () => {
  const { LaneResultsSummary, TileResultsByLane } = vendorSummary();
  expect(TileResultsByLane.Lane).toHaveLength(8);
  for (const [index, { Read }] of TileResultsByLane.Lane.entries()) {
    const lane = LaneResultsSummary.Read[0].Lane[index];
    const [clusters, score] = ['clusterCountRaw', 'averageAlignScorePF'].map((name) =>
      spreadOf(Read[0].Tile.map((tile) => Number(tile[name]))),
    );
    expect(Math.abs(clusters.mean - lane.clusterCountRaw.mean)).toBeLessThanOrEqual(1);
    expect(Math.abs(clusters.deviation - lane.clusterCountRaw.stdev)).toBeLessThanOrEqual(1);
    expect(clusters.squaredDeviations / lane.clusterCountRaw.sumsq).toBeCloseTo(1, 4);
    if (lane.averageAlignScorePF) expect(score.squares / lane.averageAlignScorePF.sumsq).toBeCloseTo(1, 3);
  }
});

needs('shared')('of the 800 tiles of a real run, the plainly bad ones are outliers, and few others', () => {
  const found = vendorSummary().TileResultsByLane.Lane.flatMap(({ Read: [{ Tile }] }) => {
    const tiles = Tile.map((tile) => {
      const [clusters, passed] = [tile.clusterCountRaw, tile.clusterCountPF].map(Number);
      const aligned = (passed * tile.percentUniquelyAlignedPF) / 100;
      const filtered = { bases: [38 * aligned], errors: [(38 * aligned * tile.errorPF) / 100] };
      return {
        clusters,
        passed,
        filtered,
        outcomes: { unique: aligned },
        signal: { passed, passing: [passed * tile.oneSig] },
      };
    });
    const outliers = flagged(tiles);
    return Tile.map((tile, index) => ({ ...tile, isFlagged: outliers.includes(index) }));
  });
  const bad = found.filter((tile) => tile.errorPF > 1.25 || tile.oneSig < 1 || tile.percentClustersPF < 60);
  expect(bad.length).toBeGreaterThan(5);
  expect(bad.filter(({ isFlagged }) => !isFlagged)).toEqual([]);
  expect(found.filter(({ isFlagged }) => isFlagged).length).toBeLessThan(0.03 * found.length);
});

test('chance alone makes no outlier, however few the tiles or their clusters', () => {
  const random = new Random(1);
  for (const [tiles, clusters, lanes] of [
    [2, 20, 200],
    [3, 100, 200],
    [12, 10, 100],
    [330, 100, 10],
  ]) {
    const tile = () => ({
      clusters,
      passed: Array.from({ length: clusters }).filter(() => random.uniform() < 0.8).length,
    });
    const found = Array.from({ length: lanes }, () => flagged(Array.from({ length: tiles }, tile))).flat();
    expect(found).toEqual([]);
  }
});

test('a gradient is no outlier, a patch of bad tiles is, and a good tile never is', () => {
  const lane = (rate) => Array.from({ length: 100 }, (_, tile) => ({ clusters: 100_000, passed: 1000 * rate(tile) }));
  expect(flagged(lane((tile) => 50 + 0.4 * tile))).toEqual([]);
  expect(flagged(lane((tile) => (tile < 20 ? 50 : 80 + (tile % 3))))).toEqual([...Array(20).keys()]);
  expect(flagged(lane((tile) => (tile === 7 ? 95 : 60)))).toEqual([]);
  expect(flagged(lane((tile) => (tile === 7 ? 75 : 80)))).toEqual([]);
});

test.each([
  [{}, 'good'],
  [{ percentPassed: 50, errorRate: 2 }, 'good'],
  [{ percentPassed: 49 }, 'check'],
  [{ percentPassed: 24, errorRate: 2.1 }, 'poor'],
  [{ errorRate: 2.1 }, 'check'],
  [{ errorRate: 5.1 }, 'poor'],
  [{ meanQuality: 19 }, 'check'],
  [{ percentBlank: 11 }, 'poor'],
  [{ intensityAfter20: 49 }, 'check'],
  [{ percentMatched: 19 }, 'poor'],
])('a lane with %j is %s', (figures, verdict) => {
  const lane = laneOf([{ clusters: 100, passed: 80 }]);
  Object.assign(lane.figures, figures);
  expect(judgeRun({ lanes: [lane] }).verdict).toBe(verdict);
});
