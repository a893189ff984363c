// What the searches of ELAND and GEM share: their jobs, how one is run, and the text of their hits.
import type { AlignerOptions } from '../../../stages/alignment/aligner.js';
import type { ElandOptions } from '../../../stages/alignment/eland/eland-aligner.js';
import type { ClipOptions } from '../../../stages/alignment/gem-pair/cluster-search.js';
import type { Reference } from '../../../stages/genome/reference.js';
import type { TextKind } from '../../../stages/sequence-export/print-text.js';
import { alignedSets } from '../../analyses/analysis.js';
import { hitColumns, placementColumns, readColumns, scaleFile, tileReadFile } from '../../files.js';
import type { Alignment, AnalysisPlan, IndexedGenome, ReadSet, Tile } from '../../model.js';
import { defineRule, type NamedJob, type NamedTask } from '../../rule.js';
import { genomeSetUp, searchResources, sharedGenome } from '../genome/loading.js';

/** A genome that is indexed in passing costs the same for one tile as for many. */
const TILES_PER_PASS = 32;

/** For each kind of alignment: the rule that searches, and the text files of its hits with the endings of a tile's. */
export const SEARCHES: Readonly<Record<SearchKind, { rule: string; texts: readonly [TextKind, string][] }>> = {
  eland: { rule: 'eland', texts: [['eland_result', 'eland_result.txt']] },
  extended: {
    rule: 'eland',
    texts: [
      ['eland_multi', 'eland_multi.txt'],
      ['eland_extended', 'eland_extended.txt'],
    ],
  },
  gem: { rule: 'gem', texts: [['map', 'gem.map']] },
};
export type SearchKind = Exclude<Alignment['kind'], 'phage' | 'placements'>;
export const SEARCH_KINDS = Object.keys(SEARCHES) as SearchKind[];

export interface SearchPlan extends AnalysisPlan {
  readonly alignment: Alignment;
  readonly genome: IndexedGenome;
  /** Set if the placements come from the rules of `gem-pair.ts`. */
  readonly clipping?: ClipOptions;
}

export type SearchInputs = {
  packed: string;
  table: string;
  repeatWords: string | undefined;
  /** Only GEM looks at qualities. */
  scale: string | undefined;
  reads: string[];
};
/** For each tile. Extended hits have yet to be scored, so they get their placements from the rule `export`. */
export type SearchOutputs = { hits: string | undefined; placements: string | undefined }[];

/** The tiles of each job. */
export function searchedTogether(tiles: readonly Tile[], genome: IndexedGenome): (readonly Tile[])[] {
  const size = genome.isPassing ? TILES_PER_PASS : 1;
  return Array.from({ length: Math.ceil(tiles.length / size) }, (_, group) =>
    tiles.slice(group * size, (group + 1) * size),
  );
}

export function searchJobs<Parameters>(
  set: ReadSet<SearchPlan>,
  parameters: Parameters,
  repeatWords?: string,
): NamedJob<SearchInputs, SearchOutputs, Parameters>[] {
  const { genome, alignment, clipping } = set.plan;
  const isEland = alignment.kind === 'eland' || alignment.kind === 'extended';
  return searchedTogether(set.allTiles, genome).flatMap((tiles) =>
    set.reads.map((read) => ({
      of: tiles,
      inputs: {
        packed: genome.packed,
        table: genome.table,
        repeatWords,
        scale: isEland ? undefined : scaleFile(set),
        reads: tiles.map((tile) => readColumns(tile, read)),
      },
      outputs: tiles.map((tile) => ({
        hits: alignment.kind === 'placements' ? undefined : hitColumns(tile, read),
        placements: alignment.kind === 'extended' || clipping ? undefined : placementColumns(tile, read),
      })),
      parameters,
      ...searchResources(genome, tiles[0].input.bytes ?? 0, repeatWords),
      intermediate: true,
    })),
  );
}

/** All searches of one index share what this gives, so it has one shape for them all. */
export function sharedReference(
  { shared, note }: Pick<NamedTask, 'shared' | 'note'>,
  { packed, table, repeatWords }: Pick<SearchInputs, 'packed' | 'table'> & { repeatWords?: string },
): Promise<{ reference: Reference; options?: Pick<ElandOptions, 'repeatWords'> }> {
  return shared(async () => {
    const { loadReference } = await import('../../../stages/genome/reference.js');
    const { readRepeatWords } = await import('../../../stages/alignment/eland/repeat-words.js');
    return {
      options: repeatWords ? { repeatWords: (await readRepeatWords(repeatWords)).sort() } : undefined,
      reference: await loadReference(packed, table, note),
    };
  });
}

export async function runSearch(
  task: NamedTask<SearchInputs, SearchOutputs, unknown>,
  aligner: AlignerOptions,
): Promise<void> {
  const { alignTiles } = await import('../../../stages/alignment/align-tiles.js');
  const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
  const { inputs, outputs, threads, note } = task;
  const { reference, options } = await sharedReference(task, inputs);
  const scale = inputs.scale ? readLaneScales(inputs.scale)[0] : undefined;
  const tiles = inputs.reads.map((reads, tile) => ({ reads, ...outputs[tile] }));
  await alignTiles(tiles, { reference, aligner: { ...aligner, ...options }, scale, threads, note });
}

/**
 * A tile's hits -> its _eland_result.txt, its _eland_multi.txt and _eland_extended.txt, or its _gem.map.
 * It is a rule apart, so that asking for one of these files repeats no search.
 */
export const hitText = defineRule({
  name: 'hit-text',
  version: 1,

  jobs: (run) =>
    alignedSets(run, ...SEARCH_KINDS).flatMap((set) => {
      const { rule, texts } = SEARCHES[set.plan.alignment.kind];
      const setUp = genomeSetUp(set);
      return (run.isReplaced(rule) ? [] : set.allTiles).flatMap((tile) =>
        set.reads.map((read) => ({
          of: tile,
          inputs: {
            packed: set.plan.alignment.reference.packed,
            reads: readColumns(tile, read),
            hits: hitColumns(tile, read),
          },
          outputs: Object.fromEntries(
            texts.map(([kind, ending]) => [kind, run.vendorFile(set, 'tile', tileReadFile(set, tile, ending, read))]),
          ),
          setUp,
          intermediate: true,
        })),
      );
    }),

  async run(task) {
    const { printAlignments } = await import('../../../stages/sequence-export/print-text.js');
    const { packed, reads, hits } = task.inputs;
    const { entries } = await sharedGenome(packed, task);
    await printAlignments(
      { tiles: [{ reads: [reads], hits: [hits] }], entries },
      Object.entries(task.outputs).flatMap(([kind, path]) => (path ? [{ kind: kind as TextKind, read: 0, path }] : [])),
    );
  },
});
