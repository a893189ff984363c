// `gerald align`: the steps of a build, on one file and without a config.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { alignTiles, alignToText, type SearchOptions } from '../stages/alignment/align-tiles.js';
import { findGenome } from '../stages/genome/genome-source.js';
import { packGenome } from '../stages/genome/pack-genome.js';
import { withIndex } from '../stages/genome/reference.js';
import type { AlignmentSources } from '../stages/sequence-export/write-bam.js';
import { writeWhole } from './outputs.js';

export interface AlignFileOptions extends Omit<SearchOptions, 'reference'> {
  readonly genome: string;
  readonly input: string;
  /** Ending in .sam or .bam for those formats; otherwise it gets the aligner's own. */
  readonly output: string;
  /** What an index may take, in bytes. */
  readonly memory: number;
}

export async function alignFile({ genome, input, output, memory, ...options }: AlignFileOptions): Promise<void> {
  const source = findGenome(genome);
  const inputs = [input, ...source.files];
  const packed = await packGenome(source.files);
  const load = async (): Promise<SearchOptions> => ({
    ...options,
    reference: await withIndex(packed, source.index, options.note, { threads: options.threads, memory }),
  });
  if (!/\.[sb]am$/i.test(output))
    return writeWhole([output], inputs, async ([path]) => alignToText(input, path, await load()));

  const { writeSam, writeSortedBam } = await import('../stages/sequence-export/write-bam.js');
  if (/\.sam$/i.test(output))
    return writeWhole([output], inputs, async ([path]) => writeSam(await placeReads(input, path, await load()), path));

  const { indexKindFor } = await import('../formats/alignments/bam/bam-index.js');
  const kind = indexKindFor(packed.entries);
  await writeWhole([output, `${output}.${kind}`], inputs, async ([path, index]) =>
    writeSortedBam(await placeReads(input, path, await load()), path, { path: index, kind }),
  );
  const other = `${output}.${kind === 'bai' ? 'csi' : 'bai'}`;
  if (existsSync(other)) options.note(`${other} is the index of an earlier file; remove it, or tools may go by it`);
}

/** SAM needs the quality scale, which only the whole file can tell, so the reads are first stored beside `scratch`. */
async function placeReads(input: string, scratch: string, search: SearchOptions): Promise<AlignmentSources> {
  const { allCycles, extractTile } = await import('../stages/sequence-export/extract-tile.js');
  const reads = `${scratch}.reads`;
  const placements = `${scratch}.placements`;
  await extractTile({
    sources: [{ path: input, selections: [{ output: reads, cyclesOf: allCycles, leastLength: 0 }] }],
  });
  await alignTiles([{ reads, placements }], search);
  const sample = basename(input).replace(/\..*/, '') || 'reads';
  return {
    lanes: [{ tiles: [{ reads: [reads], placements: [placements] }], name: sample, sample }],
    entries: search.reference.genome.entries,
    threads: search.threads,
  };
}
