// The _offsets.txt of a few tiles -> default_offsets.txt, their median.
import { writeFileSync } from 'node:fs';
import type { Rule } from '../rule.js';
import { spreadSample } from '../sample-tiles.js';

export const rule: Rule = {
  name: 'offsets',
  version: 1,

  jobs({ signal, isPreview }) {
    if (!signal?.wanted[0]?.images || isPreview) return [];
    const inputs = spreadSample(signal.wanted, 5).map(({ name }) => `${signal.imagePrefix}${name}_offsets.txt`);
    return [{ inputs, outputs: [`${signal.imagePrefix}default_offsets.txt`] }];
  },

  async run({ inputs, outputs: [output] }) {
    const { formatOffsets, readOffsets } = await import('../../formats/instrument/calibration-files.js');
    const tiles = await Promise.all(inputs.map(readOffsets));
    const median = (channel: number, part: number): number =>
      tiles.map((rows) => rows[channel][part]).sort((a, b) => a - b)[tiles.length >> 1];
    writeFileSync(output, formatOffsets(tiles[0].map((row, channel) => row.map((_, part) => median(channel, part)))));
  },
};
