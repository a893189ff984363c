// The tiles' _export.txt -> s_L_sorted.txt, or s_L_R_sorted.txt for each read of a pair.
import { aligned, genomeSetUp, sharedGenome, tileFile } from '../aligned-lanes.js';
import type { Rule } from '../rule.js';

/** A run in memory, its sorted copy, and their keys. */
export const SORTING_MEMORY = 2 ** 29;

export const rule: Rule = {
  name: 'sorted',
  version: 1,

  jobs: ({ lanes }) =>
    aligned(lanes, 'extended').flatMap((lane) =>
      lane.reads.map((read) => ({
        lane: lane.number,
        inputs: [lane.plan.genome.packed, ...lane.tiles.map((tile) => tileFile(lane, tile, 'export.txt', read))],
        outputs: [lane.file('sorted.txt', read)],
        setUp: genomeSetUp(lane),
        memory: SORTING_MEMORY,
      })),
    ),

  async run(task) {
    const { writeSortedExport } = await import('../../stages/sequence-export/sorted-export.js');
    await writeSortedExport(task.inputs.slice(1), (await sharedGenome(task)).entries, task.outputs[0]);
  },
};
