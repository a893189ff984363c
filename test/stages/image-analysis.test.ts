import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { readOffsets } from '../../formats/instrument/calibration-files.js';
import { encodeTiff, readTiff } from '../../formats/instrument/tiff.js';
import { findHotPixels, plainHotPixels } from '../../stages/image-analysis/hot-pixels.js';
import { PointGrid } from '../../stages/image-analysis/point-grid.js';
import { register } from '../../stages/image-analysis/registration.js';
import { plainSeparate, plainWeigh, separate, weigh } from '../../stages/image-analysis/spot-sums.js';
import { Transform } from '../../stages/image-analysis/transform.js';
import { Random } from '../../stages/simulation/random.js';
import { DATA, needs, rowsOf, runProgram, scratchFolder } from '../support/environment.js';
import { analyseImages, callClusters, imagePath, scoreReads, simulateImages } from '../support/imaged-tiles.js';

async function tileOf({ clusters = 2000, cycles = 20, spoil = () => {}, ...options }) {
  const folder = scratchFolder();
  await simulateImages(folder, { clusters, cycles, ...options });
  await spoil(folder);
  const warnings = await analyseImages(folder);
  const reads = await callClusters(folder, cycles);
  return { folder, warnings, reads, ...scoreReads(folder, reads) };
}

async function repaint(path, pixelAt) {
  const image = await readTiff(path);
  const pixels = image.pixels.map((_, at) => pixelAt(at % image.width, Math.floor(at / image.width), image));
  writeFileSync(path, encodeTiff({ ...image, pixels }));
}

// Each limit is above 85% of the undisturbed tile's yield. On so small a tile, the stage moves a tenth of the clusters out.
test.each([
  ['an undisturbed tile', {}, 0.765],
  ['three amplicons', { amplicons: 3 }, 0.705],
  ['a common primer', { primer: 'GTGCCAGCAGCCGC', cycles: 24 }, 0.68],
  ['two barcodes that never share a camera', { barcodes: ['ACACCA', 'GTTGTG'] }, 0.69],
  ['four barcodes', { barcodes: ['ACGT', 'CATG', 'GTAC', 'TGCA'] }, 0.71],
  ['a turning stage and a turned camera', { stageTurn: 0.8, cameraTurn: -1, shear: 0.005, distortion: 2 }, 0.745],
  ['hot pixels', { hotPixels: 100 }, 0.73],
])('%s: most clusters become error-free passing reads', async (_, options, least) => {
  const tile = await tileOf(options);
  expect(tile.yield).toBeGreaterThan(least);
  expect(tile.duplicates).toBeLessThan(options.amplicons || options.primer ? 0.012 : 0.002);
  expect(tile.warnings).toEqual([]);
  const shareOf = (reads, barcode) => reads.filter((bases) => bases.startsWith(barcode)).length / reads.length;
  for (const barcode of options.barcodes ?? [])
    expect(Math.abs(shareOf(tile.perfect, barcode) / shareOf(tile.truth, barcode) - 1)).toBeLessThan(0.05);
});

test('under bubbles and specks, clusters get no call or an honest quality', async () => {
  const { warnings, qualities, reads } = await tileOf({ bubbles: 5, specks: 60, hotPixels: 50, seed: 2 });
  expect(warnings).toEqual([
    expect.stringMatching(/^a bubble or dirt hides clusters of tile 1 in cycles \d+ \(\d+%\)/),
  ]);
  for (const { stated, observed } of qualities.filter(({ wrong }) => wrong >= 5))
    expect(stated - observed).toBeLessThan(3);
  expect(qualities.filter(({ bases }) => bases > 100).length).toBeGreaterThan(3);
  expect(reads.filter(({ bases }) => !bases.includes('.')).length).toBeGreaterThan(1000);
});

test('a cycle that no transform fits is warned of, and images of another tile cost only their cycles', async () => {
  const other = scratchFolder();
  await simulateImages(other, { clusters: 1000, cycles: 8, seed: 9 });
  const { folder, warnings, reads } = await tileOf({
    clusters: 1000,
    cycles: 12,
    async spoil(run) {
      const ripple = (x, y, { width, pixels }) => pixels[y * width + x + Math.round(1.4 * Math.sin(y / 4))] ?? 400;
      for (const channel of 'acgt') {
        copyFileSync(imagePath(other, 1, channel), imagePath(run, 1, channel));
        await repaint(imagePath(run, 11, channel), ripple);
      }
      copyFileSync(imagePath(other, 2, 'g'), imagePath(run, 9, 'g'));
    },
  });
  expect(warnings).toEqual([
    expect.stringMatching(/C1\.1.*cannot be registered/),
    expect.stringContaining(`${imagePath(folder, 9, 'g')} is blank or cannot be registered`),
    expect.stringMatching(/^tile 1 is badly registered in cycle 11 \([01]\.\d pixels\)/),
  ]);
  expect(reads.filter(({ bases }) => /^\.\w{7}\.\w{3}$/.test(bases)).length).toBeGreaterThan(700);
  const noise = rowsOf(folder, 'nse');
  expect(noise.every((row) => row[4] === '   0.0    0.0    0.0    0.0')).toBe(true);
  expect(Number(noise[noise.length >> 1][5].slice(0, 6))).toBeCloseTo(13, -1);
});

test.each([
  ['noise', 1],
  ['one value', 0],
])('a tile of nothing but %s has no clusters, and says so', async (_, noise) => {
  const folder = scratchFolder();
  await simulateImages(folder, { clusters: 0, cycles: 8 });
  for (let image = 0; image < 32 && noise === 0; image++)
    await repaint(imagePath(folder, 1 + (image >> 2), 'acgt'[image & 3]), () => 7);
  expect(await analyseImages(folder)).toEqual([expect.stringMatching(/^tile 1 has no clusters/)]);
  expect(readFileSync(join(folder, 'int'), 'utf8')).toBe('');
});

test('a full-size image is registered through a turn, a shear and a distortion, from a tenth of the clusters', () => {
  const random = new Random(1);
  const size = { width: 2048, height: 1794 };
  const known = new PointGrid(size);
  while (known.x.length < 110_000) known.add(2048 * random.uniform(), 1794 * random.uniform());
  const seenAt = (x, y) => {
    const u = x - 1024;
    const v = y - 897;
    const stretch = (3 * (u * u + v * v)) / 1361 ** 3;
    return [x + 9 - 0.006 * v + stretch * u, y - 5 + 0.007 * u + stretch * v];
  };
  const seen = known.x
    .slice(0, 11_000)
    .map((x, cluster) => seenAt(x, known.y[cluster]).map((place) => place + 0.15 * random.normal()))
    .filter(([x, y]) => x > 0 && y > 0 && x < 2048 && y < 1794);
  const spots = { x: seen.map(([x]) => x), y: seen.map(([, y]) => y), singleSpread: 1.3 };
  const { transform } = register(spots, known, Transform.fromOffset(size), 32);
  for (const [x, y] of [
    [30, 30],
    [2000, 60],
    [1000, 900],
    [60, 1760],
  ])
    expect([...transform.apply([x], [y])]).toEqual(seenAt(x, y).map((place) => expect.closeTo(place, 0.3)));
  expect(register({ ...spots, x: spots.x.toReversed() }, known, Transform.fromOffset(size), 32)).toBeUndefined();
});

// The shifts of C beside A are those that cross-correlation gives.
needs('shared')('real HiSeq clusters are found, and their channels registered', async () => {
  const folder = scratchFolder();
  for (const [tile, shiftX, shiftY] of [
    [4, -0.55, 1.98],
    [5, -0.55, 0.96],
    [6, -0.86, -0.06],
  ]) {
    const cycle = join(DATA, 'real-signal/hiseq-thumbnails/Images/L004/C1.1');
    const images = [...'acgt'].map((channel) => join(cycle, `s_4_${tile}_${channel}.tif`));
    expect(await analyseImages(folder, images)).toEqual([]);
    const [, offset] = await readOffsets(join(folder, 'offsets'));
    expect(Math.hypot(offset[0] - shiftX, offset[1] - shiftY)).toBeLessThan(0.06);
    expect(rowsOf(folder, 'int').length).toBeGreaterThan(700);
  }
});

needs('shared', 'bzip2')('the bright spots of a real in-situ experiment read as its two barcodes', async () => {
  const folder = scratchFolder();
  const pathOf = (cycle, channel) => join(DATA, `real-signal/in-situ/Images/L001/C${cycle}.1/s_1_1_${channel}.tif.bz2`);
  const images = [1, 2, 3, 4].flatMap((cycle) => [...'acgt'].map((channel) => pathOf(cycle, channel)));
  const copies = images.map((_, index) => join(folder, `${index}.tif`));
  images.forEach((path, index) =>
    writeFileSync(copies[index], runProgram('bzip2', ['-dc', path], { encoding: 'buffer' })),
  );
  expect(await analyseImages(folder, copies)).toEqual([]);
  const reads = await callClusters(folder, 4);
  const firstA = rowsOf(folder, 'int').map((row) => parseFloat(row[4]));
  const bright = [...reads.keys()].sort((a, b) => firstA[b] - firstA[a]).slice(0, 288);
  expect(bright.filter((cluster) => /^A[AG]GC$/.test(reads[cluster].bases)).length).toBeGreaterThanOrEqual(275);
});

test('the kernels give what their plain versions give', () => {
  const random = new Random(1);
  const spiky = () => Math.min(65535, 300 / random.uniform() ** 2);
  const image = { width: 301, height: 240, pixels: new Uint16Array(301 * 240).map(spiky) };
  expect(findHotPixels(image, 50)).toEqual(plainHotPixels(image, 50));
  expect(plainHotPixels(image, 50).length).toBeGreaterThan(1000);

  const places = new Float32Array(2000).map(() => 310 * random.uniform() - 5);
  const shapes = new Float32Array(33 * 8).map((_, at) => (at % 8 < 6 ? random.uniform() : 0));
  const sums = weigh(image, places, shapes);
  expect(Object.prototype.toString.call(sums.buffer)).toContain('Shared');
  expect([...sums]).toEqual([...plainWeigh(image, places, shapes)]);

  const alone = new Float32Array(400).map((_, at) => (at === 41 ? NaN : 500 * random.normal()));
  const neighbours = {
    starts: new Int32Array(101).map((_, cluster) => 3 * (cluster >> 1)),
    links: new Int32Array(300).map((_, at) => random.below(at % 2 ? 10 : 100)),
  };
  const overlaps = new Float32Array(40).map(() => random.uniform());
  const heights = separate(alone, neighbours, overlaps, 4);
  expect([...heights]).toEqual([...plainSeparate(alone, neighbours, overlaps, 4)]);
  expect([...heights.subarray(40, 44)]).toEqual([0, 0, 0, 0]);
});
