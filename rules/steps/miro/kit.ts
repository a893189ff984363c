// Settles where the insert lies in each library's reads, and counts the molecules of those that have UMIs.
import { dirname } from 'node:path';
import type { KitRequest } from '../../../stages/preprocessing/kits/choose-kit.js';
import { PEAK_BYTES } from '../../../stages/preprocessing/memory-limits.js';
import type { TileSource } from '../../../stages/preprocessing/read-feeder.js';
import { miroSets, type MiroSet } from '../../analyses/miro.js';
import { keptColumns, readColumns } from '../../files.js';
import type { Tile } from '../../model.js';
import { sampledTiles } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';
import { kitFile, samplesOf } from './samples.js';

/** miRBase's mature.fa is half of this. */
const MOST_MATURE_BYTES = 8_000_000;

export function tileSources(set: MiroSet, tiles: readonly Tile[] = set.tiles): TileSource[] {
  return tiles.map((tile) => ({ reads: readColumns(tile, 1), flags: keptColumns(set, tile) }));
}

/** MATURE_MIRNAS, or else the first reference if that could be a FASTA file of mature miRNAs. */
function mirnaFile({ plan: { expression, references } }: MiroSet): string | undefined {
  const [{ files, estimatedBases }] = references;
  return (
    expression &&
    (expression.mature ?? (files.length === 1 && estimatedBases < MOST_MATURE_BYTES ? files[0] : undefined))
  );
}

/** Some of a read set's reads, KIT and the keys of a layout -> Stats/s_L_kit.json. */
export const kit = defineRule({
  name: 'kit',
  version: 1,

  jobs: (run) =>
    miroSets(run).flatMap((set) => {
      const request = set.plan.kit;
      const mature = mirnaFile(set);
      if (!request || run.isReplaced('preprocess')) return [];
      const species = mature ? (run.parameters.get('MIRNA_SPECIES') ?? []) : [];
      return {
        of: set,
        inputs: {
          tiles: tileSources(set, set.input.has.coordinates ? sampledTiles(set) : set.allTiles),
          mature,
        },
        outputs: { choice: kitFile(run, set)! },
        parameters: { ...request, MIRNA_SPECIES: species },
        setUp: mature ? { key: `miRNAs of ${mature}`, memory: MOST_MATURE_BYTES } : undefined,
      };
    }),

  async run({ inputs, outputs, parameters: { MIRNA_SPECIES, ...request }, shared, note, warn }) {
    const { writeKitChoice } = await import('../../../formats/miro/layout.js');
    const { chooseKit } = await import('../../../stages/preprocessing/kits/choose-kit.js');
    const { knownMirnas } = await import('../../../stages/preprocessing/kits/known-mirnas.js');
    const { sampleReads } = await import('../../../stages/preprocessing/kits/read-sample.js');
    const mirnas = inputs.mature ? await shared(() => knownMirnas(inputs.mature!, MIRNA_SPECIES)) : [];
    const { notices, doubts, ...choice } = chooseKit(
      request satisfies KitRequest,
      await sampleReads(inputs.tiles),
      mirnas,
    );
    writeKitChoice(outputs.choice, choice);
    for (const notice of notices) note(notice);
    for (const doubt of doubts) warn(doubt);
  },
});

/** A sample's reads in all its lanes -> Stats/SAMPLE_molecules.json. */
export const molecules = defineRule({
  name: 'molecules',
  version: 1,

  jobs: (run) =>
    samplesOf(run)
      .filter((sample) => sample.molecules !== undefined)
      .map((sample) => ({
        of: sample,
        inputs: {
          reads: sample.reads,
          lanes: sample.sets.map((set) => ({ choice: kitFile(run, set)!, tiles: tileSources(set) })),
        },
        outputs: { molecules: sample.molecules! },
        parameters: {
          MAX_N: sample.sets.map(({ parameters }) => parameters.get('MAX_N')),
          TRIM: sample.sets.map(({ parameters, plan }) => (parameters.get('TRIM') ? plan.mostLength : null)),
          tiles: sample.sets.map(({ tiles }) => tiles.length),
        },
        temp: run.temp,
        memory: 2 * PEAK_BYTES,
      })),

  async run({ inputs, outputs, parameters, temp = dirname(outputs.molecules), warn }) {
    const { readKitChoice } = await import('../../../formats/miro/layout.js');
    const { writeMolecules } = await import('../../../formats/miro/molecules.js');
    const lanes = inputs.lanes.map(({ choice, tiles }, lane) => ({
      tiles,
      layout: readKitChoice(choice).layout,
      mostNs: parameters.MAX_N[lane],
      mostKept: parameters.TRIM[lane] ?? undefined,
    }));
    if (!lanes.some(({ layout }) => layout.UMI)) return writeMolecules(outputs.molecules, undefined);
    const { countMolecules } = await import('../../../stages/preprocessing/molecules.js');
    const { molecules, doubts } = await countMolecules({ lanes, reads: inputs.reads, temp });
    writeMolecules(outputs.molecules, molecules);
    for (const doubt of doubts) warn(doubt);
  },
});
