// Finds the reads that fit a contaminant better than the reference.
import type { ContaminantOptions } from '../../../stages/alignment/phage/contaminants.js';
import { defineRule } from '../../rule.js';
import { textJobs, alignedTiles } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';

type Aligner = ContaminantOptions['aligner'];

/** CONTAM_FILE: a tile's reads, first alignments and pass flags -> its _kept.txt and _contam.txt. */
export const contaminants = defineRule<string[], string[], { aligner: Aligner; reads: number }>({
  name: 'contaminants',
  version: 1,

  jobs: textJobs('contaminants'),

  async run(task) {
    const { readGenomeFile } = await import('../../../formats/genome/packed.js');
    const { Genome } = await import('../../../stages/genome/genome.js');
    const { findContaminants } = await import('../../../stages/alignment/phage/contaminants.js');
    const { inputs, outputs, parameters } = task;
    await findContaminants({
      tile: alignedTiles(inputs.slice(2), parameters.reads)[0],
      aligner: parameters.aligner,
      genome: await sharedGenome(task.inputs[0], task),
      contaminants: new Genome(await readGenomeFile(inputs[1])),
      listing: outputs[0],
      kept: outputs[1],
    });
  },
});
