// A RULES module that replaces a built-in rule writes that rule's text files. This turns them into the columns that
// the built-in rule would have made, so that every later step goes by the module's results.
import type { ResultFormat } from '../../../formats/alignments/result-text.js';
import type { AlignedSet } from '../../analyses/analysis.js';
import { clusterColumns, filterColumns, hitColumns, keptColumns, placementColumns, readColumns } from '../../files.js';
import { tileFile, tileReadFile } from '../../files.js';
import type { ReadSet, Run, Tile } from '../../model.js';
import { defineRule, type NamedJob } from '../../rule.js';
import { genomeSetUp, sharedGenome } from '../genome/loading.js';

type Inputs = { text: string; reads?: string; packed?: string };
type Parameters =
  | { makes: 'reads' | 'clusters' | 'flags' }
  | { makes: 'hits'; format: 'eland_result' | 'eland_extended'; ELAND_SEED_LENGTH: number }
  | { makes: 'placements'; format: ResultFormat };
type ParseJob = NamedJob<Inputs, { columns: string }, Parameters>;

function jobsOfTile(run: Run, set: ReadSet, tile: Tile): ParseJob[] {
  const jobs: ParseJob[] = [];
  const add = (text: string, columns: string, parameters: Parameters): unknown =>
    jobs.push({ of: tile, inputs: { text }, outputs: { columns }, parameters, intermediate: true });
  if (run.isReplaced('reads')) {
    for (const read of set.reads) add(tileFile(tile, 'reads.txt', read), readColumns(tile, read), { makes: 'reads' });
    add(tileFile(tile, 'clusters.txt'), clusterColumns(tile), { makes: 'clusters' });
  }
  if (run.isReplaced('filter')) add(tileFile(tile, 'filt.txt'), filterColumns(tile), { makes: 'flags' });
  if (set.plan.alignment?.contaminants && run.isReplaced('contaminants'))
    add(tileFile(tile, 'kept.txt'), keptColumns(set, tile), { makes: 'flags' });
  if (!set.plan.alignment) return jobs;
  return [...jobs, ...set.reads.flatMap((read) => alignmentJobs(run, set as AlignedSet, tile, read))];
}

function alignmentJobs(run: Run, set: AlignedSet, tile: Tile, read: number): ParseJob[] {
  const { kind, reference } = set.plan.alignment;
  const jobs: ParseJob[] = [];
  const add = (ending: string, parameters: Parameters): unknown =>
    jobs.push({
      of: tile,
      inputs: { text: tileReadFile(set, tile, ending, read), reads: readColumns(tile, read), packed: reference.packed },
      outputs: { columns: (parameters.makes === 'hits' ? hitColumns : placementColumns)(tile, read) },
      parameters,
      setUp: genomeSetUp(set),
      intermediate: true,
    });
  if ((kind === 'eland' || kind === 'extended') && run.isReplaced('eland')) {
    const format = kind === 'eland' ? 'eland_result' : 'eland_extended';
    add(`${format}.txt`, { makes: 'hits', format, ELAND_SEED_LENGTH: set.parameters.get('ELAND_SEED_LENGTH') });
    if (format === 'eland_result') add(`${format}.txt`, { makes: 'placements', format });
  }
  if (kind === 'extended' && run.isReplaced('export')) add('export.txt', { makes: 'placements', format: 'export' });
  if (kind === 'gem' && run.isReplaced('gem')) add('gem.map', { makes: 'placements', format: 'map' });
  return jobs;
}

export const parseText = defineRule<Inputs, { columns: string }, Parameters>({
  name: 'parse-text',
  version: 1,

  jobs: (run) => run.sets.flatMap((set) => set.allTiles.flatMap((tile) => jobsOfTile(run, set, tile))),

  async run(task) {
    const { inputs, outputs, parameters } = task;
    if (parameters.makes !== 'hits' && parameters.makes !== 'placements') {
      const { parseClusters, parseFlags, parseReads } = await import('../../../formats/reads/tile-text.js');
      const parse = { reads: parseReads, clusters: parseClusters, flags: parseFlags }[parameters.makes];
      return parse(inputs.text, outputs.columns);
    }
    const { parseHits, parsePlacements } = await import('../../../stages/alignment/parse-results.js');
    const genome = await sharedGenome(inputs.packed!, task);
    const tile = { text: inputs.text, reads: inputs.reads!, genome, output: outputs.columns };
    if (parameters.makes === 'hits') return parseHits(tile, parameters.format, parameters.ELAND_SEED_LENGTH);
    if (parameters.makes === 'placements') return parsePlacements(tile, parameters.format);
  },
});
