// What the searches of ELAND and GEM share: their jobs, and how one is run.
import type { AlignerOptions } from '../../../stages/alignment/aligner.js';
import { MOST_STORED_BASES } from '../../../stages/genome/table-sizes.js';
import { readsFile, tileReadFile } from '../../files.js';
import type { Alignment, AnalysisPlan, IndexedGenome, ReadSet } from '../../model.js';
import type { NamedJob, NamedTask } from '../../rule.js';
import { searchResources } from '../genome/loading.js';

/** A genome that is indexed in passing costs the same for one tile as for many. */
const TILES_PER_PASS = 32;
const ENDINGS = { eland: ['eland_result.txt'], extended: ['eland_multi.txt', 'eland_extended.txt'], gem: ['gem.map'] };

export interface SearchPlan extends AnalysisPlan {
  readonly alignment: Alignment & { readonly kind: keyof typeof ENDINGS };
  readonly genome: IndexedGenome;
}

export type SearchInputs = { packed: string; table: string; repeatWords: string | undefined; reads: string[] };
/** For each tile. */
export type SearchOutputs = string[][];

export function searchJobs<Parameters>(
  set: ReadSet<SearchPlan>,
  parameters: Parameters,
  repeatWords?: string,
): NamedJob<SearchInputs, SearchOutputs, Parameters>[] {
  const { genome, alignment } = set.plan;
  const size = genome.estimatedBases <= MOST_STORED_BASES ? 1 : TILES_PER_PASS;
  const groups = Array.from({ length: Math.ceil(set.allTiles.length / size) }, (_, group) =>
    set.allTiles.slice(group * size, (group + 1) * size),
  );
  return groups.flatMap((tiles) =>
    set.reads.map((read) => ({
      of: tiles,
      inputs: {
        packed: genome.packed,
        table: genome.table,
        repeatWords,
        reads: tiles.map((tile) => readsFile(tile, read)),
      },
      outputs: tiles.map((tile) => ENDINGS[alignment.kind].map((ending) => tileReadFile(set, tile, ending, read))),
      parameters,
      ...searchResources(genome, tiles[0].input.bytes ?? 0, repeatWords),
      intermediate: true,
    })),
  );
}

export async function runSearch(
  task: NamedTask<SearchInputs, SearchOutputs, unknown>,
  aligner: AlignerOptions,
): Promise<void> {
  const { loadReference } = await import('../../../stages/genome/reference.js');
  const { readRepeatWords } = await import('../../../stages/alignment/eland/repeat-words.js');
  const { alignFiles } = await import('../../../stages/alignment/align-files.js');
  const { inputs, outputs, threads, note } = task;
  const { reference, options } = await task.shared(async () => ({
    options: inputs.repeatWords ? { repeatWords: (await readRepeatWords(inputs.repeatWords)).sort() } : undefined,
    reference: await loadReference(inputs.packed, inputs.table, note),
  }));
  await alignFiles({
    inputs: inputs.reads,
    outputs: outputs.flat(),
    reference,
    aligner: { ...aligner, ...options },
    threads,
    note,
  });
}
