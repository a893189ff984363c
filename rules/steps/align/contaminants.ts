// CONTAM_FILE: finds the reads that fit a contaminant better than the reference.
import { alignedSets } from '../../analyses/analysis.js';
import { filterColumns, firstPassColumns, hitColumns, keptColumns, readColumns, tileFile } from '../../files.js';
import { defineRule } from '../../rule.js';

/** A tile's reads, first alignments and flags -> its _contam.txt, and the flags of the clusters that are kept; _kept.txt. */
export const contaminants = defineRule({
  name: 'contaminants',
  version: 2,

  jobs: (run) =>
    alignedSets(run)
      .filter(({ plan }) => plan.alignment.contaminants)
      .flatMap((set) =>
        set.allTiles.map((tile) => ({
          of: tile,
          inputs: {
            contaminants: set.plan.alignment.contaminants!.packed,
            tile: {
              reads: set.reads.map((read) => readColumns(tile, read)),
              flags: filterColumns(tile),
              ...(set.plan.alignment.kind === 'phage'
                ? { placements: [firstPassColumns(tile)] }
                : { hits: set.reads.map((read) => hitColumns(tile, read)) }),
            },
          },
          outputs: {
            listing: run.workingFile(set, 'tile', tileFile(tile, 'contam.txt')),
            text: run.vendorFile(set, 'tile', tileFile(tile, 'kept.txt')),
            kept: keptColumns(set, tile),
          },
        })),
      ),

  async run({ inputs, outputs: { listing, text, kept } }) {
    const { readGenomeFile } = await import('../../../formats/genome/packed.js');
    const { printFlags } = await import('../../../formats/reads/tile-text.js');
    const { Genome } = await import('../../../stages/genome/genome.js');
    const { findContaminants } = await import('../../../stages/alignment/phage/contaminants.js');
    const genome = new Genome(await readGenomeFile(inputs.contaminants));
    await findContaminants({ tile: inputs.tile, contaminants: genome, listing, kept });
    if (text) await printFlags(kept, text);
  },
});
