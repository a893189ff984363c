// Base calls of pipeline 1.3 and later: one `_qseq.txt` for each tile and read.
import { basename } from 'node:path';
import type { LaneInput } from '../model.js';
import type { Source } from './source.js';
import { filesByLane, isTileFile, recordLengths } from './tile-files.js';

export const qseq: Source = {
  title: 'base calls',
  level: 'reads',
  claims: (path) => isTileFile(basename(path)),

  find(folder, planning) {
    const lanes = (folder ? filesByLane(folder, planning) : []).flatMap((files): LaneInput[] => {
      const reads = files.qseqReads;
      // A lane that has both formats is read from the one that more of its tiles have.
      if (reads.length === 0 || files.count(reads[0]) < files.count('seq')) return [];
      const tiles = files.tiles(reads);
      const layout: LaneInput['layout'] = async () => {
        const cycles = await recordLengths(tiles, 'qseq', planning.root);
        return { cycles, knownLengths: cycles.filter((length) => length !== undefined) };
      };
      const has = { ...files.has, runName: true, fixedScale: false };
      return [{ lane: files.lane, tiles, format: 'qseq', has, layout }];
    });
    return lanes.length > 0 ? { lanes } : undefined;
  },
};
