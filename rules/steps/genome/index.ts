// genomes/NAME.genome -> genomes/NAME.index, unless the squashed folder has one.
import { memoryFor } from '../../../stages/genome/table-sizes.js';
import { defineRule } from '../../rule.js';
import { indexedGenomes } from './squash.js';

export const index = defineRule({
  name: 'index',
  version: 1,

  jobs: (run) =>
    indexedGenomes(run)
      .filter((genome) => genome.index === undefined)
      .map(({ packed, table, estimatedBases }) => ({
        inputs: { packed },
        outputs: { table },
        memory: memoryFor(estimatedBases).indexing,
        intermediate: true,
      })),

  async run({ inputs, outputs }) {
    const { readGenomeFile } = await import('../../../formats/genome/packed.js');
    const { writeSeedTableFile } = await import('../../../formats/genome/seed-table.js');
    const { storedTable } = await import('../../../stages/genome/seed-table.js');
    const genome = await readGenomeFile(inputs.packed);
    await writeSeedTableFile(outputs.table, genome.checksum, storedTable(genome));
  },
});
