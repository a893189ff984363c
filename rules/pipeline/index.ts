// genomes/NAME.genome -> genomes/NAME.index, unless the squashed folder has one.
import { memoryFor } from '../../stages/genome/table-sizes.js';
import { genomesOf } from '../lane.js';
import type { Rule } from '../rule.js';

export const rule: Rule = {
  name: 'index',
  version: 1,

  jobs: ({ lanes }) =>
    genomesOf(lanes)
      .filter(({ index }) => index === undefined)
      .map(({ packed, table, estimatedBases }) => ({
        inputs: [packed],
        outputs: [table],
        memory: memoryFor(estimatedBases).indexing,
        intermediate: true,
      })),

  async run({ inputs: [input], outputs: [output] }) {
    const { readGenomeFile } = await import('../../formats/genome/packed.js');
    const { writeSeedTableFile } = await import('../../formats/genome/seed-table.js');
    const { storedTable } = await import('../../stages/genome/seed-table.js');
    const genome = await readGenomeFile(input);
    await writeSeedTableFile(output, genome.checksum, storedTable(genome));
  },
};
