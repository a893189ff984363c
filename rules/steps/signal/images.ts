// Image analysis.
import { writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { TileSizes } from '../../../formats/instrument/tile-size.js';
import { tileFile } from '../../files.js';
import { spreadSample } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';

const FIXED_BYTES = 2 ** 27;
/** A cycle's four images, the kernels' copies of one, and the spots that the template is made from. */
const BYTES_PER_PIXEL = 45;
/** Four intensities, and the brightest of them. */
const BYTES_PER_CLUSTER_AND_CYCLE = 20;

/** A tile's images -> its _int.txt, _nse.txt, _pos.txt and _offsets.txt. */
export const images = defineRule({
  name: 'images',
  version: 2,

  jobs({ signal, root }) {
    if (!signal?.tiles[0].images) return [];
    const { imagePrefix, suffix, offsetsFile } = signal;
    const needed = new Set([...signal.wanted, ...(signal.calling?.estimations.flatMap(({ sample }) => sample) ?? [])]);
    const sizes = new TileSizes();
    const cycles = signal.cycleNumbers.length;
    const memoryFor = (image: string): number =>
      FIXED_BYTES +
      BYTES_PER_PIXEL * sizes.pixels(image) +
      BYTES_PER_CLUSTER_AND_CYCLE * sizes.clusters('images', image, cycles) * cycles;
    return signal.tiles
      .filter((tile) => needed.has(tile))
      .map((tile) => ({
        of: tile,
        inputs: { images: tile.images!, offsets: offsetsFile },
        outputs: {
          intensities: tile.intensities.files[0],
          noise: imagePrefix + tileFile(tile, `nse.txt${suffix}`),
          positions: imagePrefix + tileFile(tile, 'pos.txt'),
          offsets: imagePrefix + tileFile(tile, 'offsets.txt'),
        },
        parameters: { lane: tile.lane, tile: tile.number, OFFSETS: offsetsFile !== undefined },
        memory: memoryFor(resolve(root, tile.images![0])),
      }));
  },

  async run({ inputs, outputs, parameters: { lane, tile }, warn }) {
    const { analyseTile } = await import('../../../stages/image-analysis/analyse-tile.js');
    const { readOffsets } = await import('../../../formats/instrument/calibration-files.js');
    const offsets = inputs.offsets === undefined ? undefined : await readOffsets(inputs.offsets);
    await analyseTile({ images: inputs.images, lane, tile, offsets, outputs, warn });
  },
});

/** The _offsets.txt of a few tiles -> default_offsets.txt, their median. */
export const offsets = defineRule({
  name: 'offsets',
  version: 1,

  jobs({ signal, isPreview }) {
    if (!signal?.wanted[0]?.images || isPreview) return [];
    const tiles = spreadSample(signal.wanted, 5).map((tile) => signal.imagePrefix + tileFile(tile, 'offsets.txt'));
    return [{ inputs: { tiles }, outputs: { median: `${signal.imagePrefix}default_offsets.txt` } }];
  },

  async run({ inputs, outputs }) {
    const { formatOffsets, readOffsets } = await import('../../../formats/instrument/calibration-files.js');
    const tiles = await Promise.all(inputs.tiles.map(readOffsets));
    const median = (channel: number, part: number): number =>
      tiles.map((rows) => rows[channel][part]).sort((a, b) => a - b)[tiles.length >> 1];
    writeFileSync(
      outputs.median,
      formatOffsets(tiles[0].map((row, channel) => row.map((_, part) => median(channel, part)))),
    );
  },
});
