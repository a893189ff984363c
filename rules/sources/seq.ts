// Base calls of the early pipeline: a tile's `_seq.txt` holds all its reads, and its `_prb.txt` their scores.
import { basename } from 'node:path';
import type { LaneInput } from '../model.js';
import type { Source } from './source.js';
import { filesByLane, isTileFile, recordLengths } from './tile-files.js';

export const seq: Source = {
  title: 'base calls',
  level: 'reads',
  claims: (path) => isTileFile(basename(path)),

  find(folder, planning, taken) {
    if (!folder) return undefined;
    const lanes = filesByLane(folder, planning)
      .filter((files) => files.count('seq') > 0 && !taken.has(files.lane))
      .map((files): LaneInput => {
        const tiles = files.tiles(['seq']);
        return {
          lane: files.lane,
          tiles,
          format: 'seq',
          has: { ...files.has, runName: false, fixedScale: true },
          layout: async () => ({
            cycles: await recordLengths(tiles, 'seq', planning.root),
            knownLengths: (await folder.runLog())?.readLengths ?? [],
          }),
          runLog: () => folder.runLog(),
        };
      });
    return lanes.length > 0 ? { lanes } : undefined;
  },
};
