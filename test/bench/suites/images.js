import { existsSync, mkdirSync, readdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { baseErrors, clusterYield } from '../../support/call-scoring.js';
import { analyseImages, callClusters, scoreReads, simulateImages } from '../../support/imaged-tiles.js';
import { emptyFolder, GERALD, measure, PROJECT, seconds, sideBySide, verdict, WORK } from '../measure.js';

function simulated(name, ...words) {
  const folder = join(WORK, name);
  if (!existsSync(join(folder, 'config.txt')))
    measure(emptyFolder(name), [GERALD, 'simulate', '.', '--lanes', '1', ...words]);
  rmSync(join(folder, 'out'), { recursive: true, force: true });
  return folder;
}
const build = (folder, ...words) =>
  measure(folder, [GERALD, 'run', 'config.txt', 'OUT_DIR=out', ...words], /\n[1-9]\d* jobs run/);
const truthOf = (folder) => join(folder, 'truth/s_1_0001_truth.txt');

// 110,222 clusters at 0.03 a pixel make images of 2048 x 1794.
const tile = simulated(
  'full-tile',
  '--level',
  'images',
  '--tiles',
  '1',
  '--clusters',
  '110222',
  '--genome-size',
  '2000000',
);
const decodeAll = `import { decode } from 'tiff'; import { readdirSync, readFileSync } from 'node:fs';
  for (const name of readdirSync(process.argv[1], { recursive: true })) if (name.endsWith('.tif')) decode(readFileSync(process.argv[1] + '/' + name));`;
// Both sides read a gigabyte, and their times swing with the page cache, so each one's best round counts.
const fresh = () =>
  rmSync(join(tile, 'out'), { recursive: true, force: true }) ?? build(tile, 'STAGE=image_analysis', '-j1');
const rounds = [1, 2, 3].map(() => [
  measure(PROJECT, [process.execPath, '--input-type=module', '-e', decodeAll, join(tile, 'Images')]),
  fresh(),
]);
const [decoding, analysis] = [0, 1].map(
  (side) => rounds.map((round) => round[side]).sort((a, b) => a.seconds - b.seconds)[0],
);
verdict(
  'a full-size tile, time over decoding its TIFFs',
  `${seconds(analysis)} and ${seconds(decoding)}`,
  analysis.seconds / decoding.seconds,
  '<=',
  5,
);
verdict('a full-size tile, memory', 'peak resident', analysis.megabytes, '<=', 1000, ' MB');
measure(tile, [GERALD, 'run', 'EXPT_DIR=out', 'OUT_DIR=out/calls', 'STAGE=base_calling']);
const { perfect, duplicates } = clusterYield(join(tile, 'out/calls/s_1_1_0001_qseq.txt'), truthOf(tile));
verdict(
  'a full-size tile, error-free passing reads',
  `${(100 * duplicates).toFixed(2)}% duplicates`,
  100 * perfect,
  '>=',
  84,
  '%',
);

// Each is held against an undisturbed tile of the same size: 400 x 400 pixels' worth of clusters, and 36 cycles.
async function imaged(options) {
  const folder = emptyFolder('imaged-tile');
  await simulateImages(folder, { clusters: 4800, cycles: 36, ...options });
  await analyseImages(folder);
  return scoreReads(folder, await callClusters(folder, 36));
}
const undisturbed = await imaged({});
for (const [name, options] of Object.entries({
  'small RNA': { isSmallRna: true, genes: 63 },
  '8 amplicons': { amplicons: 8 },
  '2 amplicons': { amplicons: 2 },
  'a common primer': { primer: 'GTGCCAGCAGCCGCGGTAA' },
  '2 barcodes': { barcodes: ['ACACCA', 'GTTGTG'] },
  '4 barcodes': { barcodes: ['ACGT', 'CATG', 'GTAC', 'TGCA'] },
  'a turning stage': { stageTurn: 0.3 },
  'a turned camera': { cameraTurn: 0.35 },
})) {
  const { yield: share, duplicates } = await imaged(options);
  const detail = `${(100 * share).toFixed(1)}% and ${(100 * undisturbed.yield).toFixed(1)}%; ${(100 * duplicates).toFixed(1)}% duplicates`;
  verdict(
    `${name}, error-free passing reads beside an undisturbed tile`,
    detail,
    (100 * share) / undisturbed.yield,
    '>=',
    85,
    '%',
  );
}

const signal = simulated('full-intensities', '--level', 'intensities', '--tiles', '1', '--clusters', '120000');
const [calling, zipping] = sideBySide(
  3,
  () => build(signal, 'STAGE=base_calling', '-j1', '-B'),
  () => measure(signal, ['sh', '-c', 'gzip -1 < Data/Intensities/s_1_0001_int.txt > /dev/null']),
);
verdict(
  'adaptive calling of 120,000 clusters, time over gzip -1',
  `${seconds(calling)} and ${seconds(zipping)}`,
  calling.seconds / zipping.seconds,
  '<=',
  3,
);

const noisy = simulated(
  'noisy-intensities',
  '--level',
  'intensities',
  '--tiles',
  '1',
  '--clusters',
  '20000',
  '--cycles',
  '50',
  '--noise',
  '1.155',
);
writeFileSync(join(noisy, 'true.txt'), '0.9 0.14 0 0\n0.85 0.95 0 0\n0 0 1.2 0.03\n0 0 0.75 1.15\n');
const [classic, adaptive] = [['MATRIX=true.txt', 'PHASING=0.008', 'PREPHASING=0.004'], []].map((words) => {
  build(noisy, 'STAGE=base_calling', ...words);
  return baseErrors(join(noisy, 'out/s_1_1_0001_qseq.txt'), truthOf(noisy));
});
const detail = `${(100 * classic.rate).toFixed(2)}% by the classic method; qualities off by up to ${Math.max(...adaptive.qualities.map(({ stated, observed }) => Math.abs(stated - observed))).toFixed(1)}`;
verdict('adaptive calling, errors in 10,000 bases', detail, 10_000 * adaptive.rate, '<=', 90, '');

// The engine's figure for CPU-bound tiles. A first build hashes its inputs beside the jobs, so -B is timed.
const tiles = emptyFolder('four-tiles');
for (const name of readdirSync(join(tile, 'Images'), { recursive: true }).filter((path) => path.endsWith('.tif'))) {
  mkdirSync(dirname(join(tiles, name)), { recursive: true });
  for (const copy of [1, 2, 3, 4])
    symlinkSync(join(tile, 'Images', name), join(tiles, name.replace('s_1_1_', `s_1_${copy}_`)));
}
writeFileSync(join(tiles, 'config.txt'), 'EXPT_DIR .\nSTAGE image_analysis\n');
const threads = (count) => () => build(tiles, '-B', `-j${count}`);
threads(2)();
const [one, two] = sideBySide(3, threads(1), threads(2));
verdict(
  '4 full-size tiles of images, -j2 over -j1',
  `${seconds(one)} and ${seconds(two)}`,
  one.seconds / two.seconds,
  '>=',
  1.7,
);
