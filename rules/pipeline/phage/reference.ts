// GENOME_FILE or CONTAM_FILE -> genomes/NAME.sequences, .tags or .contaminants.
import type { ReferenceKind } from '../../../stages/alignment/phage/reference-file.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<{ kind: ReferenceKind }> = {
  name: 'reference',
  version: 1,

  jobs: ({ lanes }) =>
    [...new Set(lanes.flatMap(({ plan }) => [plan?.phageReference ?? [], plan?.contaminants ?? []].flat()))].map(
      ({ file, kind, packed }) => ({ inputs: [file], outputs: [packed], parameters: { kind }, intermediate: true }),
    ),

  async run({ inputs: [input], outputs: [output], parameters, note }) {
    const { packReference } = await import('../../../stages/alignment/phage/reference-file.js');
    const { writeGenomeFile } = await import('../../../formats/genome/packed.js');
    await writeGenomeFile(output, await packReference(input, parameters.kind, note));
  },
};
