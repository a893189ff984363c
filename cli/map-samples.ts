// The work of `gerald map`: every sample against every reference, outside a build.
import { statSync, writeFileSync } from 'node:fs';
import { CountedName } from '../formats/miro/collapsed-fasta.js';
import { distinctFileNames } from '../formats/io/file-names.js';
import { firstRead } from '../formats/reads/read-files.js';
import { pool } from '../stages/preprocessing/preprocess.js';
import type { GenomeSource } from '../stages/genome/genome-source.js';
import { packGenome } from '../stages/genome/pack-genome.js';
import { withIndex } from '../stages/genome/reference.js';
import { mapReads } from '../stages/alignment/miro/map-reads.js';
import type { MappingLimits } from '../stages/alignment/miro/miro-aligner.js';
import { mappingDoubts, mappingStatistics } from '../stages/alignment/miro/statistics.js';
import { firstReadsOf } from './interleaved.js';

const ENDINGS = ['unambiguous', 'ambiguous', 'nomatch', 'statistics'];

interface SampleFiles {
  readonly name: string;
  readonly files: readonly string[];
}

type NamedReference = GenomeSource & { readonly name: string };

export interface MappingPlan {
  /** `pooled` names the collapsed reads, unless the sample is one file that is collapsed already. */
  readonly samples: readonly (SampleFiles & { readonly pooled: string | undefined })[];
  /** `outputs` has each sample's files, in the order of `ENDINGS`. */
  readonly references: readonly (NamedReference & { readonly outputs: readonly string[][] })[];
  readonly fileNames: readonly string[];
}

export interface MapSamplesOptions {
  /** Where each of the plan's files is to be written. */
  readonly pathOf: (name: string) => string;
  readonly aligner: string;
  readonly limits: MappingLimits;
  readonly interleaved: boolean | 'auto';
  readonly temp: string;
  readonly threads: number;
  /** What an index may take, in bytes. */
  readonly memory: number;
  readonly note: (message: string) => void;
}

export async function planMapping(
  given: readonly SampleFiles[],
  named: readonly NamedReference[],
): Promise<MappingPlan> {
  const stems = distinctFileNames(given.map(({ name }) => name));
  const samples = [];
  for (const [index, sample] of given.entries()) {
    const isReady = sample.files.length === 1 && (await isCollapsed(sample.files[0]));
    samples.push({ ...sample, pooled: isReady ? undefined : `${stems[index]}_pooled.fa` });
  }
  const references = distinctFileNames(named.map(({ name }) => name)).map((reference, index) => ({
    ...named[index],
    outputs: stems.map((sample) => ENDINGS.map((ending) => `${sample}_against_${reference}_${ending}.txt`)),
  }));
  const pooled = samples.flatMap((sample) => sample.pooled ?? []);
  return { samples, references, fileNames: [...pooled, ...references.flatMap(({ outputs }) => outputs.flat())] };
}

/** Gives the statistics of each pair. One reference is in memory at a time. */
export async function mapSamples({ samples, references }: MappingPlan, options: MapSamplesOptions): Promise<string[]> {
  const { pathOf, aligner, limits, temp, threads, memory, note } = options;
  for (const { name, files, pooled } of samples) {
    if (!pooled) continue;
    const { reads, passed } = await pool({
      sources: await firstReadsOf(files, options.interleaved),
      output: pathOf(pooled),
      temp,
    });
    if (reads === 0) note(`warning: ${name} has no reads`);
    if (passed.reads < reads)
      note(
        `${reads - passed.reads} of the ${reads} reads of ${name} failed the quality filter or are empty, and are left out`,
      );
  }
  const statistics: string[] = [];
  for (const source of references) {
    const reference = await withIndex(await packGenome(source.files, true), source.index, note, { threads, memory });
    for (const [index, { name, files, pooled }] of samples.entries()) {
      const outputs = source.outputs[index].map(pathOf);
      const reads = pooled ? pathOf(pooled) : files[0];
      const counts = await mapReads({ reads, reference, limits, outputs: outputs.slice(0, 3), threads });
      const title = { sample: name, reference: source.name, aligner };
      statistics.push(mappingStatistics(title, limits, counts));
      writeFileSync(outputs[3], statistics.at(-1)!);
      for (const doubt of mappingDoubts(title, counts)) note(doubt);
    }
  }
  return statistics;
}

/** A pipe cannot be looked into, nor read once for each reference. */
async function isCollapsed(path: string): Promise<boolean> {
  const read = statSync(path).isFile() ? await firstRead({ path }) : undefined;
  const name = new CountedName();
  return (
    read !== undefined &&
    name.parseRead(read.name.bytes, 0, read.name.length, read.qualities.length > 0) &&
    name.hasCount
  );
}
