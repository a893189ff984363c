// MIRDEEP: the samples' reads and their hits on a reference -> mirdeep/REFERENCE/.
import type { Rule } from '../../rule.js';
import { expressionSets } from './expression-sets.js';

export const rule: Rule<{ SAMPLE: string[]; codes: string[] }> = {
  name: 'mirdeep',
  version: 1,

  jobs: (context) =>
    (context.parameters.get('MIRDEEP') ? expressionSets(context) : []).map(({ reference, mappings }) => ({
      inputs: [
        reference.genome.packed,
        ...mappings.flatMap(({ sample, unambiguous, ambiguous }) => [sample.reads, unambiguous, ambiguous]),
      ],
      outputs: ['reads_collapsed.fa', 'reads.arf', 'samples.tsv'].map((name) =>
        context.file(`mirdeep/${reference.stem}/${name}`),
      ),
      parameters: {
        SAMPLE: mappings.map(({ sample }) => sample.name),
        codes: mappings.map(({ sample }) => `s0${sample.lanes[0].number}`),
      },
      memory: reference.genome.estimatedBases / 4 + 2 ** 30,
    })),

  async run({ inputs: [packed, ...files], outputs: [reads, arf, codeTable], parameters: { SAMPLE, codes }, note }) {
    const { writeSheet } = await import('../../../formats/miro/count-table.js');
    const { writeMirdeepFiles } = await import('../../../stages/expression/mirdeep-files.js');
    const samples = codes.map((code) => ({ code, reads: files.shift()!, hits: files.splice(0, 2) }));
    await writeMirdeepFiles({ reference: { packed }, samples, note }, reads, arf);
    writeSheet(codeTable, [['Code', 'Sample'], ...codes.map((code, sample) => [code, SAMPLE[sample]])]);
  },
};
