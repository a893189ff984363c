// A tile's _eland_extended.txt, qualities and pass flags -> its _export.txt; for pairs, its anomalies and counts too.
import { readFileSync } from 'node:fs';
import type { InsertModel } from '../../stages/alignment/pairing/insert-size.js';
import { aligned, alignedTileInputs, alignedTiles, genomeSetUp, sharedGenome, tileFile } from '../aligned-lanes.js';
import type { Rule } from '../rule.js';
import { insertSizeFile } from './insert-size.js';

export const rule: Rule<{ ELAND_SEED_LENGTH: number; lane: number; tile: number }> = {
  name: 'export',
  version: 1,

  jobs: ({ lanes }) =>
    aligned(lanes, 'extended').flatMap((lane) => {
      const ofPairs = (...paths: string[]): string[] => (lane.reads.length === 2 ? paths : []);
      return lane.allTiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [
          lane.plan.genome.packed,
          ...alignedTileInputs(lane, tile, 'eland_extended.txt'),
          ...ofPairs(insertSizeFile(lane)),
        ],
        outputs: [
          ...lane.reads.map((read) => tileFile(lane, tile, 'export.txt', read)),
          ...ofPairs(tile.file('anomaly.txt'), tile.file('pair_counts.json')),
        ],
        parameters: {
          ELAND_SEED_LENGTH: lane.parameters.get('ELAND_SEED_LENGTH'),
          lane: lane.number,
          tile: tile.number,
        },
        setUp: genomeSetUp(lane),
        intermediate: true,
      }));
    }),

  async run(task) {
    const { exportTile } = await import('../../stages/sequence-export/export-tile.js');
    const { inputs, outputs, parameters } = task;
    const reads = outputs.length > 1 ? 2 : 1;
    const model = reads === 2 ? (JSON.parse(readFileSync(inputs.at(-1)!, 'utf8')) as InsertModel) : undefined;
    await exportTile({
      tile: alignedTiles(inputs.slice(1, 2 + 2 * reads), reads)[0],
      genome: await sharedGenome(task),
      seedLength: parameters.ELAND_SEED_LENGTH,
      laneNumber: parameters.lane,
      tileNumber: parameters.tile,
      exports: outputs.slice(0, reads),
      pairs: model && { model, anomalies: outputs[2], counts: outputs[3] },
    });
  },
};
