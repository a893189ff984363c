// CONTAM_FILE: a tile's reads, first alignments and pass flags -> its _kept.txt and _contam.txt.
import type { ContaminantOptions } from '../../../stages/alignment/phage/contaminants.js';
import {
  alignedBy,
  alignedTileInputs,
  alignedTiles,
  genomeSetUp,
  referenceOf,
  sharedGenome,
} from '../../aligned-lanes.js';
import { ANALYSES } from '../../analyses.js';
import { keptFlagFile } from '../../passing-reads.js';
import type { Rule } from '../../rule.js';

type Aligner = ContaminantOptions['aligner'];
const ENDINGS: Record<Aligner, string> = {
  phage: 'align.txt',
  eland: 'eland_result.txt',
  extended: 'eland_extended.txt',
};

export const rule: Rule<{ aligner: Aligner; reads: number }> = {
  name: 'contaminants',
  version: 1,

  jobs: ({ lanes }) =>
    alignedBy(lanes, 'phage', 'eland', 'extended').flatMap((lane) => {
      const [{ contaminants }, aligner] = [lane.plan, ANALYSES[lane.analysis]!.alignment as Aligner];
      if (!contaminants) return [];
      return lane.allTiles.map((tile) => ({
        lane: lane.number,
        tile: tile.name,
        inputs: [
          referenceOf(lane).packed,
          contaminants.packed,
          ...alignedTileInputs(lane, tile, ENDINGS[aligner], tile.file('filt.txt')),
        ],
        outputs: [tile.file('contam.txt'), keptFlagFile(lane, tile)],
        parameters: { aligner, reads: lane.reads.length },
        setUp: genomeSetUp(lane),
      }));
    }),

  async run(task) {
    const { readGenomeFile } = await import('../../../formats/genome/packed.js');
    const { Genome } = await import('../../../stages/genome/genome.js');
    const { findContaminants } = await import('../../../stages/alignment/phage/contaminants.js');
    const { inputs, outputs, parameters } = task;
    await findContaminants({
      tile: alignedTiles(inputs.slice(2), parameters.reads)[0],
      aligner: parameters.aligner,
      genome: await sharedGenome(task),
      contaminants: new Genome(await readGenomeFile(inputs[1])),
      listing: outputs[0],
      kept: outputs[1],
    });
  },
};
