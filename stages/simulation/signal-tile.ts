import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { FileWriter } from '../../formats/io/file-writer.js';
import { writeIntensityText } from '../../formats/instrument/intensities.js';
import { encodeTiff } from '../../formats/instrument/tiff.js';
import { Blemishes, type BlemishCounts } from './blemishes.js';
import { Camera, type Optics } from './camera.js';
import { Chemistry, type Rates } from './chemistry.js';
import type { Fragment } from './library.js';
import type { Random } from './random.js';

/** That of a Genome Analyzer II. */
const CLUSTERS_PER_PIXEL = 0.03;
const ASPECT = 2048 / 1794;
const MEAN_BRIGHTNESS = 1000;

/** What can be varied in images and intensities. Each has a usual value, or is absent. */
export interface SignalEffects extends Rates, Optics, BlemishCounts {
  /** Clusters for each pixel. */
  readonly density?: number;
}

export interface SignalOptions extends SignalEffects {
  readonly level: 'images' | 'intensities';
  readonly cycles: number;
  /** A multiple of the usual noise. */
  readonly noise: number;
  /** The share of the usual light that reaches the camera. */
  readonly light: number;
  readonly lane: number;
  readonly tile: number;
}

/** Scatters the fragments at random, so that some overlap, and writes their images or intensities. Gives their places. */
export async function writeSignalTile(
  folder: string,
  fragments: readonly Fragment[],
  random: Random,
  options: SignalOptions,
): Promise<{ x: Float32Array; y: Float32Array }> {
  const { lane, tile, noise, tailDegrees, density = CLUSTERS_PER_PIXEL } = options;
  const count = fragments.length;
  const width = Math.max(64, Math.round(Math.sqrt((ASPECT * count) / density)));
  const height = Math.max(64, Math.round(width / ASPECT));
  const [x, y] = [width, height].map((side) => Float32Array.from(fragments, () => side * random.uniform()));
  const cycles = options.cycles * (fragments[0]?.reads.length ?? 1);
  const chemistry = new Chemistry(options.cycles, options);
  const values = new Float32Array(4 * count * cycles);
  fragments.forEach(({ reads }, cluster) => {
    const brightness = options.light * MEAN_BRIGHTNESS * Math.exp(0.25 * random.normal());
    reads.forEach(({ bases }, read) => {
      const beyond = Array.from({ length: chemistry.extraBases }, () => 'ACGT'[random.below(4)]).join('');
      chemistry.shine(bases + beyond, brightness, values, 4 * (cluster * cycles + read * options.cycles));
    });
  });

  if (options.level === 'intensities') {
    // What is left of the background differs by channel, and grows.
    const leftover = (index: number): number =>
      (10 + 0.6 * ((index >> 2) % options.cycles)) * [1, 0.5, -0.5, 2][index & 3];
    for (let index = 0; index < values.length; index++)
      values[index] += leftover(index) + noise * Math.sqrt(2500 + 1.5 * values[index]) * random.noise(tailDegrees);
    const path = join(folder, `s_${lane}_${String(tile).padStart(4, '0')}_int.txt`);
    await FileWriter.to([path], (file) => writeIntensityText(file, lane, tile, { count, cycles, x, y, values }));
    return { x, y };
  }
  const blemishes = new Blemishes(random, width, height, cycles, options);
  const camera = new Camera(random, width, height, noise, options, blemishes);
  for (let cycle = 0; cycle < cycles; cycle++) {
    const cycleFolder = join(folder, `L00${lane}`, `C${cycle + 1}.1`);
    mkdirSync(cycleFolder, { recursive: true });
    for (let channel = 0; channel < 4; channel++) {
      const image = camera.photograph(channel, x, y, (cluster) => values[4 * (cluster * cycles + cycle) + channel]);
      writeFileSync(join(cycleFolder, `s_${lane}_${tile}_${'acgt'[channel]}.tif`), encodeTiff(image));
    }
    camera.nextCycle();
  }
  return { x, y };
}
