// ELAND_GENOME in any form -> genomes/NAME.genome.
import { genomesOf } from '../lane.js';
import type { Rule } from '../rule.js';

export const rule: Rule = {
  name: 'squash',
  version: 1,

  jobs: ({ lanes }) =>
    genomesOf(lanes).map(({ files, packed, estimatedBases }) => ({
      inputs: files,
      outputs: [packed],
      memory: estimatedBases,
      intermediate: true,
    })),

  async run({ inputs, outputs: [output] }) {
    const { packGenome } = await import('../../stages/alignment/genome/pack-genome.js');
    const { writeGenomeFile } = await import('../../formats/genome-file.js');
    await writeGenomeFile(output, await packGenome(inputs));
  },
};
