// `gerald align`: the steps of a build, on one file and without a config.
import { renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inScratchFolder } from '../formats/io/scratch-folder.js';
import { alignTiles, alignToText, type SearchOptions } from '../stages/alignment/align-tiles.js';
import { findGenome } from '../stages/genome/genome-source.js';
import { packGenome } from '../stages/genome/pack-genome.js';
import { withIndex } from '../stages/genome/reference.js';

export interface AlignFileOptions extends Omit<SearchOptions, 'reference'> {
  readonly genome: string;
  readonly input: string;
  /** Ending in .sam or .bam for those formats; otherwise it gets the aligner's own. */
  readonly output: string;
}

/** The output appears whole or not at all. */
export async function alignFile({ genome, input, output, ...options }: AlignFileOptions): Promise<void> {
  const source = findGenome(genome);
  await inScratchFolder(dirname(output), async (scratch) => {
    const reference = await withIndex(await packGenome(source.files), source.index, options.note);
    const search = { ...options, reference };
    const result = join(scratch, 'result');
    if (/\.[sb]am$/i.test(output)) return alignToRecords(input, output, result, search);
    await alignToText(input, result, search);
    renameSync(result, output);
  });
}

/** These formats need the quality scale, which only the whole file can tell, so the reads are stored first. */
async function alignToRecords(input: string, output: string, result: string, search: SearchOptions): Promise<void> {
  const { allCycles, extractTile } = await import('../stages/sequence-export/extract-tile.js');
  const { writeSam, writeSortedBam } = await import('../stages/sequence-export/write-bam.js');
  const { indexKindFor } = await import('../formats/alignments/bam/bam-index.js');
  const reads = `${result}.reads`;
  const placements = `${result}.placements`;
  await extractTile({
    sources: [{ path: input, selections: [{ output: reads, cyclesOf: allCycles, leastLength: 0 }] }],
  });
  await alignTiles([{ reads, placements }], search);

  const sample = basename(input).replace(/\..*/, '') || 'reads';
  const { entries } = search.reference.genome;
  const lanes = [{ tiles: [{ reads: [reads], placements: [placements] }], name: sample, sample }];
  const sources = { lanes, entries, threads: search.threads };
  if (/\.sam$/i.test(output)) {
    await writeSam(sources, result);
    return renameSync(result, output);
  }
  const kind = indexKindFor(entries);
  await writeSortedBam(sources, result, { path: `${result}.${kind}`, kind });
  // An index of the file that is being replaced would mislead whatever reads the new one.
  for (const ending of ['bai', 'csi']) rmSync(`${output}.${ending}`, { force: true });
  renameSync(result, output);
  renameSync(`${result}.${kind}`, `${output}.${kind}`);
}
