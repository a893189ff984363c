// Takes a simulated tile from images to calls in this process, and holds each read against the cluster at its place.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { calibrate } from '../../dist/stages/base-calling/calibrate.js';
import { callTile } from '../../dist/stages/base-calling/call-tile.js';
import { analyseTile } from '../../dist/stages/image-analysis/analyse-tile.js';
import { simulateRun } from '../../dist/stages/simulation/simulate-run.js';
import { ErrorBands } from './call-scoring.js';

/** In pixels. Coordinates are those of one channel, and are written as whole numbers. */
const NEAR = 4;

const rows = (path) =>
  readFileSync(path, 'latin1')
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

export function simulateImages(folder, options) {
  const usual = { seed: 1, lanes: 1, tiles: 1, level: 'images', noise: 1, genomeSize: 50000 };
  return simulateRun(folder, { ...usual, ...options });
}

export function imagePath(folder, cycle, channel) {
  return join(folder, `Images/L001/C${cycle}.1/s_1_1_${channel}.tif`);
}

/** Writes `int`, `nse`, `pos` and `offsets` in the folder, and gives the warnings. */
export async function analyseImages(folder, images = allImages(folder)) {
  const [intensities, noise, positions, offsets] = ['int', 'nse', 'pos', 'offsets'].map((name) => join(folder, name));
  const warnings = [];
  const outputs = { intensities, noise, positions, offsets };
  await analyseTile({ images, lane: 1, tile: 1, outputs, warn: (message) => warnings.push(message) });
  return warnings;
}

function allImages(folder) {
  const cycles = readdirSync(join(folder, 'Images/L001'));
  return cycles.flatMap((_, cycle) => [...'acgt'].map((channel) => imagePath(folder, cycle + 1, channel)));
}

/** Calls what `analyseImages` wrote, as a build does by default. */
export async function callClusters(folder, cycles) {
  const source = { format: 'text', files: [join(folder, 'int')], cycles: [...Array(cycles).keys()] };
  const read = { first: 0, length: cycles };
  const [calibration] = await calibrate([source], [read]);
  const [signal, seq, prb, qhg, qseq] = ['sig2', 'seq', 'prb', 'qhg', 'qseq'].map((name) => join(folder, name));
  const tile = { lane: 1, tile: 1, runName: 'SIM_1', note() {}, warn() {} };
  const files = { signal, seq, prb, qhg, qseq: [qseq] };
  await callTile({ source, reads: [{ ...read, ...calibration }], isAdaptive: true, ...tile, ...files });
  return rows(qseq).map(([, , , , x, y, , , bases, qualities, flag]) => ({
    x: Number(x),
    y: Number(y),
    bases,
    qualities,
    passes: flag === '1',
  }));
}

/**
 * `perfect` lists the bases of the true clusters that became a passing read with no error, and `yield` is their share.
 * `duplicates` is the share of passing reads that have no cluster of their own. `qualities` covers all reads.
 */
export function scoreReads(folder, reads) {
  const truth = rows(join(folder, 'truth/s_1_0001_truth.txt')).map((row) => ({
    x: Number(row[2]),
    y: Number(row[3]),
    bases: row[7],
  }));
  const strips = [];
  for (const cluster of truth) (strips[Math.floor(cluster.y / NEAR)] ??= []).push(cluster);
  const taken = new Set();
  const perfect = [];
  const bands = new ErrorBands();
  let duplicates = 0;
  for (const { x, y, bases, qualities, passes } of reads) {
    const [best] = [-1, 0, 1]
      .flatMap((step) => strips[Math.floor(y / NEAR) + step] ?? [])
      .map((cluster) => ({ cluster, distance: Math.hypot(cluster.x - x, cluster.y - y) }))
      .filter(({ distance }) => distance < NEAR)
      .map((match) => ({ ...match, errors: [...bases].filter((base, at) => base !== match.cluster.bases[at]).length }))
      .sort((a, b) => a.errors - b.errors || taken.has(a.cluster) - taken.has(b.cluster) || a.distance - b.distance);
    for (let cycle = 0; best && cycle < bases.length; cycle++)
      if (bases[cycle] !== '.') bands.add(qualities.charCodeAt(cycle) - 64, bases[cycle] !== best.cluster.bases[cycle]);
    if (!passes) continue;
    if (!best || taken.has(best.cluster)) duplicates++;
    else if (best.errors === 0) perfect.push(bases);
    taken.add(best?.cluster);
  }
  return {
    truth: truth.map(({ bases }) => bases),
    perfect,
    yield: perfect.length / truth.length,
    duplicates: duplicates / reads.filter(({ passes }) => passes).length,
    qualities: bands.summary().qualities,
  };
}
