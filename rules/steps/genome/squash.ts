// Packs each reference into `genomes/`. The result depends on the reference's files alone, not on who uses it.
import type { IndexedGenome, Run, ScannedReference } from '../../model.js';
import { defineRule } from '../../rule.js';

/** Each once, however many read sets use it. */
function referencesOf({ sets }: Run): (IndexedGenome | ScannedReference)[] {
  return [...new Set(sets.flatMap(({ plan }) => plan.references))];
}

export function indexedGenomes(run: Run): IndexedGenome[] {
  return referencesOf(run).filter((reference) => 'table' in reference);
}

/** ELAND_GENOME or REFERENCES, in any form -> genomes/NAME.genome. */
export const squash = defineRule({
  name: 'squash',
  version: 2,

  jobs: (run) =>
    indexedGenomes(run).map((genome) => ({
      inputs: { files: genome.files },
      outputs: { packed: genome.packed },
      memory: genome.estimatedBases,
      intermediate: true,
    })),

  async run({ inputs, outputs }) {
    const { packGenome } = await import('../../../stages/genome/pack-genome.js');
    const { writeGenomeFile } = await import('../../../formats/genome/packed.js');
    await writeGenomeFile(outputs.packed, await packGenome(inputs.files, true));
  },
});

/** GENOME_FILE or CONTAM_FILE -> genomes/NAME.sequences, .tags or .contaminants. */
export const reference = defineRule({
  name: 'reference',
  version: 1,

  jobs: (run) =>
    referencesOf(run)
      .filter((scanned) => 'kind' in scanned)
      .map(({ file, kind, packed }) => ({
        inputs: { file },
        outputs: { packed },
        parameters: { kind },
        intermediate: true,
      })),

  async run({ inputs, outputs, parameters, note }) {
    const { packReference } = await import('../../../stages/alignment/phage/reference-file.js');
    const { writeGenomeFile } = await import('../../../formats/genome/packed.js');
    await writeGenomeFile(outputs.packed, await packReference(inputs.file, parameters.kind, note));
  },
});
