// ELAND_GENOME in any form -> genomes/NAME.genome.
import { genomesOf } from '../lane.js';
import { referencesOf } from '../miro/samples.js';
import type { Rule } from '../rule.js';

export const rule: Rule<{ wholeHeaders?: true }> = {
  name: 'squash',
  version: 1,

  jobs({ lanes }) {
    const ofMiro = new Set(referencesOf({ lanes }).map(({ genome }) => genome));
    return genomesOf(lanes).map((genome) => ({
      inputs: genome.files,
      outputs: [genome.packed],
      parameters: ofMiro.has(genome) ? { wholeHeaders: true } : undefined,
      memory: genome.estimatedBases,
      intermediate: true,
    }));
  },

  async run({ inputs, outputs: [output], parameters }) {
    const { packGenome } = await import('../../stages/genome/pack-genome.js');
    const { writeGenomeFile } = await import('../../formats/genome/packed.js');
    await writeGenomeFile(output, await packGenome(inputs, parameters.wholeHeaders));
  },
};
