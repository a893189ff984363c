// A tile's images -> its _int.txt, _nse.txt, _pos.txt and _offsets.txt.
import type { Rule } from '../rule.js';

/** Intensities and noise, for 150,000 clusters. */
const BYTES_PER_CYCLE = 5e6;

export const rule: Rule<{ lane: number; tile: number; OFFSETS: boolean }> = {
  name: 'images',
  version: 1,

  jobs({ signal }) {
    if (!signal?.tiles[0].images) return [];
    const { imagePrefix, suffix, offsetsFile } = signal;
    const needed = new Set([...signal.wanted, ...(signal.calling?.estimations.flatMap(({ sample }) => sample) ?? [])]);
    return signal.tiles
      .filter((tile) => needed.has(tile))
      .map(({ name, lane, number, images, intensities }) => ({
        lane,
        tile: name,
        inputs: [...images!, ...(offsetsFile ? [offsetsFile] : [])],
        outputs: [
          intensities.files[0],
          ...[`nse.txt${suffix}`, 'pos.txt', 'offsets.txt'].map((ending) => `${imagePrefix}${name}_${ending}`),
        ],
        parameters: { lane, tile: number, OFFSETS: offsetsFile !== undefined },
        memory: 2 ** 29 + BYTES_PER_CYCLE * signal.cycleNumbers.length,
      }));
  },

  async run({
    inputs,
    outputs: [intensities, noise, positions, offsetsOutput],
    parameters: { lane, tile, OFFSETS },
    note,
  }) {
    const { analyseTile } = await import('../../stages/image-analysis/analyse-tile.js');
    const { readOffsets } = await import('../../formats/instrument/calibration-files.js');
    const images = [...inputs];
    const offsets = OFFSETS ? await readOffsets(images.pop()!) : undefined;
    await analyseTile({
      images,
      lane,
      tile,
      offsets,
      outputs: { intensities, noise, positions, offsets: offsetsOutput },
      note,
    });
  },
};
