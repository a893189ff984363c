// Image analysis.
import { writeFileSync } from 'node:fs';
import { tileFile } from '../../files.js';
import { spreadSample } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';

/** Intensities and noise, for 150,000 clusters. */
const BYTES_PER_CYCLE = 5e6;

/** A tile's images -> its _int.txt, _nse.txt, _pos.txt and _offsets.txt. */
export const images = defineRule({
  name: 'images',
  version: 2,

  jobs({ signal }) {
    if (!signal?.tiles[0].images) return [];
    const { imagePrefix, suffix, offsetsFile } = signal;
    const needed = new Set([...signal.wanted, ...(signal.calling?.estimations.flatMap(({ sample }) => sample) ?? [])]);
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
        memory: 2 ** 29 + BYTES_PER_CYCLE * signal.cycleNumbers.length,
      }));
  },

  async run({ inputs, outputs, parameters: { lane, tile }, note }) {
    const { analyseTile } = await import('../../../stages/image-analysis/analyse-tile.js');
    const { readOffsets } = await import('../../../formats/instrument/calibration-files.js');
    const offsets = inputs.offsets === undefined ? undefined : await readOffsets(inputs.offsets);
    await analyseTile({ images: inputs.images, lane, tile, offsets, outputs, note });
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
