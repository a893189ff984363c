// genomes/NAME.genome -> genomes/NAME.index, unless the squashed folder has an index. A large genome's tables are in
// NAME.index.1 and so on. A genome that is indexed in passing gets only NAME.passing, which says so.
import { indexPartPath } from '../../../formats/genome/seed-table.js';
import { memoryFor, tableShapes } from '../../../stages/genome/table-sizes.js';
import type { IndexedGenome } from '../../model.js';
import { defineRule, type NamedJob } from '../../rule.js';
import { indexedGenomes } from './squash.js';

const BASES_PER_THREAD = 10_000_000;
const MOST_THREADS = 8;

type Inputs = { packed: string; parts?: string[] };
/** Without any, the file gets all tables. */
type Parameters = {
  /** It gets every table whose number, from 0, leaves this remainder when divided by `parts`; none if that is -1. */
  part?: number;
  parts?: number;
  passing?: true;
};

export const index = defineRule<Inputs, { file: string }, Parameters>({
  name: 'index',
  version: 2,

  jobs: (run) =>
    indexedGenomes(run)
      .filter((genome) => genome.index === undefined)
      .flatMap(indexJobs),

  async run({ inputs, outputs, parameters: { part = 0, parts = 1, passing }, threads }) {
    const { readGenomeFile } = await import('../../../formats/genome/packed.js');
    const { writeIndexFile } = await import('../../../formats/genome/seed-table.js');
    const { buildTables, shapesOf } = await import('../../../stages/genome/seed-table.js');
    const genome = await readGenomeFile(inputs.packed);
    // The parts were counted from an estimate of the genome's size, so one may get two tables, or none.
    const shapes = passing ? [] : shapesOf(genome);
    const own = shapes.filter((_, table) => table % parts === part);
    await writeIndexFile(outputs.file, genome.checksum, shapes.length, await buildTables(genome, own, { threads }));
  },
});

function indexJobs({
  packed,
  table,
  estimatedBases,
  isPassing,
}: IndexedGenome): NamedJob<Inputs, { file: string }, Parameters>[] {
  const light = { inputs: { packed }, outputs: { file: table }, memory: estimatedBases / 4, intermediate: true };
  if (isPassing) return [{ ...light, parameters: { passing: true } }];
  const threads = Math.min(MOST_THREADS, Math.ceil(estimatedBases / BASES_PER_THREAD)) || 1;
  const heavy = { ...light, threads, memory: memoryFor(estimatedBases).indexing };
  const files = tableShapes(estimatedBases).map((_, part) => indexPartPath(table, part + 1));
  if (files.length === 1) return [heavy];
  // Searches name only the first file, so that one waits for the parts.
  return [
    ...files.map((file, part) => ({ ...heavy, outputs: { file }, parameters: { part, parts: files.length } })),
    { ...light, inputs: { packed, parts: files }, parameters: { part: -1 } },
  ];
}
