import { renameSync, rmSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { inScratchFolder } from '../../formats/io/scratch-folder.js';
import { alignFiles } from './align-files.js';
import type { AlignerOptions } from './aligner.js';
import { findGenome } from '../genome/genome-source.js';
import { Genome } from '../genome/genome.js';
import { packGenome } from '../genome/pack-genome.js';
import { withIndex } from '../genome/reference.js';

export interface OneFileOptions {
  readonly genome: string;
  readonly input: string;
  /** Ending in .sam or .bam for those formats; otherwise it gets the aligner's own. */
  readonly output: string;
  readonly aligner: AlignerOptions;
  readonly threads: number;
  readonly note: (message: string) => void;
}

/** Aligns a user's file outside a build. The output appears whole or not at all. */
export async function alignOneFile({ genome, input, output, aligner, threads, note }: OneFileOptions): Promise<void> {
  const source = findGenome(genome);
  await inScratchFolder(dirname(output), async (scratch) => {
    const reference = await withIndex(await packGenome(source.files), source.index, note);
    const [reads, results, converted] = ['reads', 'results', 'converted'].map((name) => join(scratch, name));
    const common = { outputs: [results], reference, aligner, threads, note };
    if (!/\.[sb]am$/i.test(output)) {
      await alignFiles({ ...common, inputs: [input], areUsersFiles: true });
      return renameSync(results, output);
    }
    // These formats need the quality scale, which only the whole file can tell.
    const { extractReads } = await import('../sequence-export/extract-reads.js');
    const { writeSam, writeSortedBam } = await import('../sequence-export/write-alignments.js');
    const selections = [
      { output: reads, cyclesOf: (length: number) => Array.from({ length }, (_, cycle) => cycle), leastLength: 0 },
    ];
    await extractReads({ sources: [{ path: input, selections }], clustersOutput: join(scratch, 'clusters'), tile: 1 });
    await alignFiles({ ...common, inputs: [reads] });
    const sample = basename(input).replace(/\..*/, '') || 'reads';
    const sources = {
      tiles: [{ reads: [reads], results: [results] }],
      format: aligner.method === 'gem' ? 'map' : 'eland_result',
      genome: new Genome(reference.genome),
      readGroup: { id: sample, sample },
    } as const;
    if (/\.sam$/i.test(output)) await writeSam(sources, converted);
    else {
      await writeSortedBam(sources, converted, `${converted}.bai`);
      rmSync(`${output}.bai`, { force: true });
    }
    renameSync(converted, output);
    if (/\.bam$/i.test(output)) renameSync(`${converted}.bai`, `${output}.bai`);
  });
}
