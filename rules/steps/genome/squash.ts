// Packs each reference into `genomes/`. The result depends on the reference's files alone, not on who uses it.
import type { IndexedGenome, Run, ScannedReference } from '../../model.js';
import { mayBeMirbase } from '../../plan/genomes.js';
import { defineRule } from '../../rule.js';

/** Each once, however many read sets use it. */
function referencesOf({ sets }: Run): (IndexedGenome | ScannedReference)[] {
  return [...new Set(sets.flatMap(({ plan }) => [...plan.references, ...(plan.furtherReferences ?? [])]))];
}

export function indexedGenomes(run: Run): IndexedGenome[] {
  return referencesOf(run).filter((reference) => 'table' in reference);
}

/** MIRNA_SPECIES, for a reference of small_rna that could hold other species' miRNAs. */
function narrowingOf(
  { allSets, parameters }: Run,
  genome: IndexedGenome,
): { MIRNA_SPECIES?: readonly string[] } | undefined {
  const species = parameters.get('MIRNA_SPECIES');
  if (!species || !mayBeMirbase(genome)) return undefined;
  const isUsed = allSets.some(({ analysis, plan }) => analysis === 'small_rna' && plan.references.includes(genome));
  return isUsed ? { MIRNA_SPECIES: species } : undefined;
}

/** ELAND_GENOME or REFERENCES, in any form -> genomes/NAME.genome. */
export const squash = defineRule({
  name: 'squash',
  version: 2,

  jobs: (run) =>
    indexedGenomes(run).map((genome) => ({
      inputs: { files: genome.files },
      outputs: { packed: genome.packed },
      parameters: narrowingOf(run, genome),
      memory: genome.estimatedBases,
      intermediate: true,
    })),

  async run({ inputs, outputs, parameters: { MIRNA_SPECIES: species }, note }) {
    const { packGenome } = await import('../../../stages/genome/pack-genome.js');
    const { writeGenomeFile } = await import('../../../formats/genome/packed.js');
    await writeGenomeFile(outputs.packed, await packGenome(inputs.files, true, species && { species, note }));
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
