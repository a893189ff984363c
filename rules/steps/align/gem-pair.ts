// The search that pairs mates and clips reads. It serves every read set whose plan has `clipping`.
import type { ClipOptions } from '../../../stages/alignment/gem-pair/cluster-search.js';
import { placementColumns, readColumns, scaleFile } from '../../files.js';
import type { AnalysisPlan, IndexedGenome, ReadSet, Run } from '../../model.js';
import { defineRule, type Rule } from '../../rule.js';
import { searchResources } from '../genome/loading.js';
import { searchedTogether, sharedReference } from './search.js';

export interface ClippingPlan extends AnalysisPlan {
  readonly genome: IndexedGenome;
  readonly clipping: ClipOptions;
}

type Inputs = { packed: string; table: string; scale: string; tiles: string[][] };
type Parameters = {
  GEM_CLIP: boolean;
  GEM_MAX_EDITS?: number;
  GEM_MAX_INDELS?: number;
  PAIR_PARAMS?: { least?: number; most?: number };
};

/** A tile with fewer pairs than this is not expected to tell its insert size. */
const TELLING_PAIRS = 1000;

/** Where a RULES module writes the `.map` files, those give the places. */
function clippedSets(run: Run, reads: number): ReadSet<ClippingPlan>[] {
  return run.sets.filter(
    (set): set is ReadSet<ClippingPlan> =>
      (set.plan as Partial<ClippingPlan>).clipping !== undefined &&
      set.reads.length === reads &&
      !(set.plan.alignment?.kind === 'gem' && run.isReplaced('gem')),
  );
}

/** A tile's reads, passing or not -> their placements. */
function placingRule(name: string, reads: number): Rule {
  return defineRule<Inputs, string[][], Parameters>({
    name,
    version: 1,

    jobs: (run) =>
      clippedSets(run, reads).flatMap((set) => {
        const { genome, clipping } = set.plan;
        const parameters = {
          GEM_CLIP: clipping.clips,
          ...(clipping.mostEdits !== undefined && { GEM_MAX_EDITS: clipping.mostEdits }),
          ...(clipping.mostIndels !== undefined && { GEM_MAX_INDELS: clipping.mostIndels }),
          ...(reads === 2 && { PAIR_PARAMS: set.parameters.get('PAIR_PARAMS') ?? {} }),
        };
        return searchedTogether(set.allTiles, genome).map((tiles) => ({
          of: tiles,
          inputs: {
            packed: genome.packed,
            table: genome.table,
            scale: scaleFile(set),
            tiles: tiles.map((tile) => set.reads.map((read) => readColumns(tile, read))),
          },
          outputs: tiles.map((tile) => set.reads.map((read) => placementColumns(tile, read))),
          parameters,
          ...searchResources(genome, tiles[0].input.bytes ?? 0),
          intermediate: true,
        }));
      }),

    async run(task) {
      const { placeClusters } = await import('../../../stages/alignment/gem-pair/place-clusters.js');
      const { describeLibrary } = await import('../../../stages/alignment/gem-pair/library.js');
      const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
      const { inputs, outputs, parameters, threads, note } = task;
      const { reference } = await sharedReference(task, inputs);
      const tiles = inputs.tiles.map((reads, tile) => ({ reads, placements: outputs[tile] }));
      const libraries = await placeClusters(tiles, {
        reference,
        scales: readLaneScales(inputs.scale),
        clips: parameters.GEM_CLIP,
        mostEdits: parameters.GEM_MAX_EDITS,
        mostIndels: parameters.GEM_MAX_INDELS,
        insertLimits: parameters.PAIR_PARAMS,
        threads,
        note,
      });
      const untold = libraries.find(({ spread, sampled }) => !spread && sampled >= TELLING_PAIRS);
      if (untold && parameters.PAIR_PARAMS?.most === undefined)
        note(`${describeLibrary(untold)}; PAIR_PARAMS --max-insert-size sets the limit`);
    },
  });
}

export const gemPair = placingRule('gem-pair', 2);
export const gemClip = placingRule('gem-clip', 1);
