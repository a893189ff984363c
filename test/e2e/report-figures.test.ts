// Every figure of the summaries, counted again from the simulator's files and the exported lines.
import { join } from 'node:path';
import { beforeAll, expect, test } from '@jest/globals';
import { DATA, linesOf, needs, rowsOf, runProgram, textOf } from '../support/environment.js';
import { CALLS, simulatedRun } from '../support/gerald.js';
import { chromosomesOf, reported, summaryTables, summaryXml, verdictsOf } from '../support/reports.js';

const [CYCLES, USED, TILES] = [36, 35, ['0001', '0002', '0003']];
const sum = (values) => values.reduce((total, value) => total + value, 0);
const mean = (values) => sum(values) / values.length;
const deviation = (values) => Math.sqrt(mean(values.map((value) => value ** 2)) - mean(values) ** 2);
const numbers = (cell) => cell.trim().split(/ +/).map(Number);
const range = (length) => Array.from({ length }, (_, index) => index);

let run, out, genome, counted;
beforeAll(() => {
  run = simulatedRun('--lanes', '2', '--tiles', '3', '--clusters', '250', '--paired', '--spoil', 's_2_0002');
  ({ out } = reported(run, 'USE_BASES=nY*', 'BAD_TILES=s_1_0003'));
  genome = chromosomesOf(run, 'genome.fa');
  counted = [1, 2].map((lane) =>
    [0, 1].map((read) => TILES.slice(0, lane + 1).map((tile) => countTile(lane, read, tile))),
  );
});

/** One read of each cluster, without its first cycle. */
function clustersOf(lane, read, tile) {
  const [seq, prb, qhg, signal] = ['seq', 'prb', 'qhg', 'sig2'].map((kind) =>
    rowsOf(run, CALLS, `s_${lane}_${tile}_${kind}.txt`),
  );
  const exported = rowsOf(out, `s_${lane}_${read + 1}_export.txt`).filter((row) => Number(row[3]) === Number(tile));
  const truth = rowsOf(run, 'truth', `s_${lane}_${tile}_truth.txt`);
  const used = (cycles) => cycles.slice(read * CYCLES + 1, (read + 1) * CYCLES);
  return seq.map((row, index) => ({
    passed: Number(qhg[index][5]) >= 0.6,
    bases: used(row[4]),
    qualities: used(prb[index]).map((cell) => Math.round(10 * Math.log10(1 + 10 ** (Math.max(...numbers(cell)) / 10)))),
    signal: used(signal[index].slice(4)).map(numbers),
    isUnique: exported[index][12] !== '',
    score: Number(exported[index][15]),
    trueBases: truth[index][7 + 3 * read].slice(1),
    truth: truth[index],
  }));
}

function alignmentFigures(clusters) {
  const unique = clusters.filter(({ isUnique }) => isUnique);
  const byCycle = range(USED).map((cycle) =>
    unique.map(({ bases, trueBases }) => bases[cycle] + trueBases[cycle]).filter((pair) => pair[0] !== '.'),
  );
  const pairs = byCycle.flat();
  const bits = (cycle) =>
    sum(
      cycle.map(
        (pair) =>
          2 +
          Math.log2(
            cycle.filter((other) => other === pair).length / cycle.filter((other) => other[0] === pair[0]).length,
          ),
      ),
    );
  const errors = pairs.filter(([call, base]) => call !== base).length;
  return {
    align: (100 * unique.length) / clusters.length,
    score: sum(unique.map(({ score }) => score)) / clusters.length,
    error: (100 * errors) / pairs.length,
    perfect: mean(byCycle.map(bits)) / 2,
    errors,
    called: pairs.length,
  };
}

function countTile(lane, read, tile) {
  const all = clustersOf(lane, read, tile);
  const passing = all.filter(({ passed }) => passed);
  const light = range(USED).map((cycle) => mean(passing.flatMap(({ signal }) => signal[cycle])));
  const loss = (first, last) => {
    const [xs, ys] = [range(last - first + 1), light.slice(first - 1, last).map(Math.log)];
    const slope = (mean(xs.map((x) => x * ys[x])) - mean(xs) * mean(ys)) / deviation(xs) ** 2;
    return 100 - 100 * Math.exp(slope);
  };
  const [raw, filtered] = [all, passing].map(alignmentFigures);
  const figures = {
    clusterCountRaw: all.length,
    clusterCountPF: passing.length,
    percentClustersPF: (100 * passing.length) / all.length,
    oneSig: light[0],
    signal20AsPctOf1: (100 * light[19]) / light[0],
    signalAverage1to3: mean(light.slice(0, 3)),
    signalAverage2to4: mean(light.slice(1, 4)),
    signalLoss2to10: loss(2, 10),
    signalLoss10to20: loss(10, 20),
    percentUniquelyAlignedPF: filtered.align,
    percentUniquelyAlignedRaw: raw.align,
    averageAlignScorePF: filtered.score,
    averageAlignScoreRaw: raw.score,
    errorPF: filtered.error,
    errorRaw: raw.error,
    infoContentPF: filtered.perfect,
    infoContentRaw: raw.perfect,
  };
  return { all, passing, filtered, figures };
}

/** The text must be the value, rounded to the places that it has. */
function expectRounded(text, value, what) {
  const error = Math.abs(Number(text) - value);
  if (!(error <= 0.51 * 10 ** -(text.split('.')[1]?.length ?? 0) + 1e-6 * value))
    throw new Error(`${what} is ${text}, not ${value}`);
}

const overTiles = (tiles, name) => tiles.map(({ figures }) => figures[name]);

test('every figure of Summary.xml equals a separate count', () => {
  const xml = summaryXml(out, 'Summary.xml');
  const compared = new Set();
  for (const { readNumber, Lane } of [...xml.LaneResultsSummary.Read, ...xml.ExpandedLaneSummary.Read]) {
    for (const { laneNumber, ...fields } of Lane) {
      const tiles = counted[laneNumber - 1][readNumber - 1];
      for (const [name, field] of Object.entries(fields).filter(([, field]) => field.mean)) {
        expectRounded(field.mean, mean(overTiles(tiles, name)), name);
        expectRounded(field.stdev, deviation(overTiles(tiles, name)), `the SD of ${name}`);
        compared.add(name);
      }
      if (fields.laneYield)
        expect(Number(fields.laneYield)).toBe(Math.floor((sum(overTiles(tiles, 'clusterCountPF')) * USED) / 1000));
    }
  }
  for (const { laneNumber, Read } of [...xml.TileResultsByLane.Lane, ...xml.TileErrorsByLane.Lane]) {
    for (const [read, { Tile }] of Read.entries()) {
      expect(Tile.map(({ tileNumber }) => tileNumber)).toEqual(TILES.slice(0, Number(laneNumber) + 1));
      for (const [tile, fields] of Tile.entries()) {
        const { figures } = counted[laneNumber - 1][read][tile];
        for (const name of Object.keys(fields).filter((name) => name in figures)) {
          expectRounded(fields[name], figures[name], name);
          compared.add(name);
        }
      }
    }
  }
  expect([...compared].sort()).toEqual(Object.keys(counted[0][0][0].figures).sort());
  const passed = sum(counted.flatMap(([tiles]) => overTiles(tiles, 'clusterCountPF')));
  expect(xml.ChipResultsSummary).toEqual({
    clusterCountRaw: '1250',
    clusterCountPF: `${passed}`,
    yield: `${2 * USED * passed}`,
  });
  expect(xml.ChipSummary).toEqual({ ChipID: 'FC1', Machine: 'SIM', RunFolder: '080101_SIM_0001_FC1' });
});

const COLUMNS = {
  'Clusters (raw)': 'clusterCountRaw',
  'Clusters (tile mean) (raw)': 'clusterCountRaw',
  'Clusters (PF)': 'clusterCountPF',
  '1st Cycle Int (PF)': 'oneSig',
  '% intensity after 20 cycles (PF)': 'signal20AsPctOf1',
  '% PF Clusters': 'percentClustersPF',
  '% retained': 'percentClustersPF',
  '% Align (PF)': 'percentUniquelyAlignedPF',
  'Alignment Score (PF)': 'averageAlignScorePF',
  '% Error Rate (PF)': 'errorPF',
  '% Error Rate (raw)': 'errorRaw',
  'Equiv Perfect Clusters (raw)': 'infoContentRaw',
  'Equiv Perfect Clusters (PF)': 'infoContentPF',
  'Cycle 2-4 Av Int (PF)': 'signalAverage2to4',
  'Cycle 2-10 Av % Loss (PF)': 'signalLoss2to10',
  'Cycle 10-20 Av % Loss (PF)': 'signalLoss10to20',
};

test('so does every cell of Summary.htm', () => {
  const tables = summaryTables(out, 'Summary.htm');
  let cells = 0;
  const check = (headings, row, tiles) =>
    headings.forEach((heading, column) => {
      const name = COLUMNS[heading.replace(/^Av /, '')];
      if (!name) return;
      const [centre, spread] = row[column].split(' +/- ');
      expectRounded(centre, mean(overTiles(tiles, name)), heading);
      if (spread) expectRounded(spread, deviation(overTiles(tiles, name)), heading);
      cells++;
    });
  for (const read of [0, 1]) {
    const [results, expanded] = ['Lane Results Summary', 'Expanded Lane Summary'].map(
      (title) => tables[`${title} : Read ${read + 1}`],
    );
    check(
      results[1],
      results.at(-1),
      counted.flatMap((lane) => lane[read]),
    );
    for (const lane of [0, 1]) {
      const tiles = counted[lane][read];
      for (const table of [results, expanded]) check(table[1], table[2 + lane], tiles);
      expect(Number(results[2 + lane][1])).toBe(Math.floor((sum(overTiles(tiles, 'clusterCountPF')) * USED) / 1000));
      const [headings, ...rows] = tables[`Lane ${lane + 1} : Read ${read + 1}`];
      rows.forEach((row, tile) => check(headings, row, [tiles[tile]]));
    }
  }
  expect(cells).toBe(2 * (3 * 8 + 2 * 10 + 5 * 7));
  const passed = sum(counted.flatMap(([tiles]) => overTiles(tiles, 'clusterCountPF')));
  expect(tables['Chip Results Summary'][1].map(Number)).toEqual([1250, passed, Math.floor((2 * USED * passed) / 1000)]);
  expect(tables['Lane Parameter Summary'][1]).toEqual([
    '1',
    'unknown',
    'genome.fa',
    'ELAND_PAIR',
    '35, 35',
    "'((CHASTITY>=0.6))'",
    '2',
    'Lane 1',
  ]);
});

test('so do the tables for MultiQC and mail, and the overview of the report', () => {
  const { data } = JSON.parse(textOf(out, 'gerald_mqc.json'));
  for (const [lane, row] of Object.values(data).entries()) {
    const tiles = counted[lane].flat();
    const passing = tiles.flatMap((tile) => tile.passing);
    const qualities = passing.flatMap((read) => read.qualities);
    const [clusters, passed] = [250 * (lane + 2), passing.length / 2];
    expect(row).toMatchObject({ clusters, clusters_pf: passed, yield: qualities.length });
    expect(verdictsOf(out).lanes[lane]).toMatchObject({ clusters, passed, bases: qualities.length });
    const expected = {
      percent_pf: (100 * passed) / clusters,
      mean_quality: mean(qualities),
      percent_q30: 100 * mean(qualities.map((quality) => Number(quality >= 30))),
      percent_unique: 100 * mean(passing.map(({ isUnique }) => Number(isUnique))),
      error_rate:
        (100 * sum(tiles.map(({ filtered }) => filtered.errors))) / sum(tiles.map(({ filtered }) => filtered.called)),
    };
    for (const [name, value] of Object.entries(expected)) {
      expect(row[name]).toBeCloseTo(value, 2);
      expect(textOf(out, 'report.html')).toContain(`>${value.toFixed(name === 'error_rate' ? 2 : 1)}`);
    }
  }
  expect(Object.keys(data)).toEqual(['080101_SIM_0001_FC1_s_1', '080101_SIM_0001_FC1_s_2']);
});

test('the counts behind the curves by cycle equal a separate count', () => {
  const { all, passing } = counted[0][1][0];
  const [calls, matches] = ['calls', 'matches'].map(
    (kind) => JSON.parse(textOf(out, `Stats/s_1_0001_${kind}.json`)).reads[1],
  );
  const calledAs = (clusters, cycle, base) => clusters.filter(({ bases }) => bases[cycle] === 'ACGT.'[base]);
  const table = (width, cell) => range(USED).flatMap((cycle) => range(width).map((column) => cell(cycle, column)));
  const light = (clusters, cycle, channel) =>
    expect.closeTo(sum(clusters.map(({ signal }) => signal[cycle][channel])), 1);
  expect(calls.bases).toEqual({
    all: table(5, (cycle, base) => calledAs(all, cycle, base).length),
    passing: table(5, (cycle, base) => calledAs(passing, cycle, base).length),
  });
  expect(calls.qualities.solexa.sums).toEqual(
    table(1, (cycle) => sum(passing.map(({ qualities }) => qualities[cycle]))),
  );
  expect(calls.signal.all).toEqual(table(4, (cycle, channel) => light(all, cycle, channel)));
  expect(calls.signal.called).toEqual(table(4, (cycle, base) => light(calledAs(all, cycle, base), cycle, base)));
  const unique = passing.filter(({ isUnique }) => isUnique);
  const isWrong = ({ bases, trueBases }, cycle) => bases[cycle] !== '.' && bases[cycle] !== trueBases[cycle];
  expect(matches.filtered.errors).toEqual(table(1, (cycle) => unique.filter((read) => isWrong(read, cycle)).length));
  const isWithin = (read, cycle, most) =>
    read.bases[cycle] !== '.' && range(cycle + 1).filter((at) => isWrong(read, at)).length <= most;
  expect(matches.filtered.within).toEqual(
    table(5, (cycle, most) => unique.filter((read) => isWithin(read, cycle, most)).length),
  );
});

test('coverage and insert sizes are those of the true fragments', () => {
  const [first, second] = counted[0].map(([{ passing }]) => passing);
  const { coverage, reference, inserts } = JSON.parse(textOf(out, 'Stats/s_1_0001_matches.json'));
  const [bins, sizes] = [coverage.map(() => 0), {}];
  first.forEach(({ truth }, cluster) => {
    const placed = [first[cluster].isUnique, second[cluster].isUnique];
    for (const read of [0, 1].filter((read) => placed[read])) {
      const start =
        (truth[4] === 'chr2' ? genome.chr1.length : 0) +
        Number(truth[5 + 3 * read]) -
        (truth[6 + 3 * read] === 'R' ? 1 : 0);
      for (const offset of range(USED)) bins[Math.floor((start + offset) / reference.binSize)]++;
    }
    const insert = Math.abs(truth[5] - truth[8]) + CYCLES - 2;
    if (placed[0] && placed[1]) sizes[insert] = (sizes[insert] ?? 0) + 1;
  });
  expect(sum(bins)).toBeGreaterThan(10_000);
  expect([coverage, inserts]).toEqual([bins, sizes]);
  const depth =
    (USED * counted[0].flat().flatMap(({ passing }) => passing.filter(({ isUnique }) => isUnique)).length) / 50_000;
  expect(textOf(out, 'report.html')).toContain(`Lane 1: mean depth ${Number(depth.toPrecision(3))}×`);
});

needs('shared', 'xmllint')("the tables, columns and elements are the vendor's", () => {
  const vendor = join(DATA, 'vendor-outputs');
  const ours = summaryTables(out, 'Summary.htm');
  const paired = summaryTables(vendor, 'Summary-paired-pipeline110.htm');
  expect(Object.keys(paired)).toHaveLength(7);
  expect(Object.keys(ours).slice(0, 7)).toEqual(Object.keys(paired));
  const headings = (rows) =>
    rows
      .filter((row) => !/^\d/.test(row[0]))
      .map((row) => (/^(Av\.|Machine|Run Folder|Chip ID)$/.test(row[0]) ? [row[0], row.length] : row));
  for (const [title, rows] of Object.entries(paired)) expect(headings(ours[title])).toEqual(headings(rows));

  const single = simulatedRun('--lanes', '8', '--tiles', '1', '--clusters', '10');
  const [own, theirs] = [
    summaryTables(reported(single, 'Summary.htm').out, 'Summary.htm'),
    summaryTables(vendor, 'Summary-pipeline100.htm'),
  ];
  expect(Object.keys(own)).toEqual(Object.keys(theirs));
  for (const [title, rows] of Object.entries(theirs)) expect(headings(own[title])).toEqual(headings(rows));

  const paths = (node) =>
    typeof node === 'object'
      ? Object.entries(Array.isArray(node) ? node[0] : node).map(([name, child]) => [name, paths(child)])
      : [];
  expect(paths(summaryXml(out, 'Summary.xml'))).toEqual(paths(summaryXml(vendor, 'Summary-rta160.xml.gz')));
  runProgram('xmllint', ['--noout', join(out, 'Summary.htm'), join(out, 'Summary.xml')]);
  expect(linesOf(out, 'Summary.htm')[1]).toBe('<html>');
});
