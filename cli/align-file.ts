// `gerald align`: the steps of a build, on one file of reads, or two of mates, and without a config.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { QualityScale } from '../formats/reads/quality-scale.js';
import type { ReadFile } from '../formats/reads/read-files.js';
import { alignTiles, alignToText, type SearchOptions } from '../stages/alignment/align-tiles.js';
import type { ClipOptions } from '../stages/alignment/gem-pair/cluster-search.js';
import { findGenome } from '../stages/genome/genome-source.js';
import { packGenome } from '../stages/genome/pack-genome.js';
import { withIndex } from '../stages/genome/reference.js';
import type { AlignmentSources } from '../stages/sequence-export/write-bam.js';
import { writeWhole } from './outputs.js';

export interface AlignFileOptions extends Omit<SearchOptions, 'reference'> {
  readonly genome: string;
  readonly input: string;
  readonly mates?: string;
  /** `input` holds the mates too. */
  readonly isInterleaved?: boolean;
  /** Of the qualities, if the user gave it. */
  readonly scale?: QualityScale;
  readonly marksDuplicates?: boolean;
  /** Set for pairs and for clipped reads, whose output must be SAM or BAM. */
  readonly clipping?: ClipOptions;
  /** Ending in .sam or .bam for those formats; otherwise it gets the aligner's own. */
  readonly output: string;
  /** What an index may take, in bytes. */
  readonly memory: number;
}

type Search = SearchOptions & Pick<AlignFileOptions, 'clipping' | 'marksDuplicates'>;

export async function alignFile(options: AlignFileOptions): Promise<void> {
  const { genome, input, mates, output, memory } = options;
  const paths = mates === undefined ? [input] : [input, mates];
  const reads: ReadFile[] = options.isInterleaved
    ? [
        { path: input, mate: 1 },
        { path: input, mate: 2 },
      ]
    : paths.map((path) => ({ path }));
  const source = findGenome(genome);
  for (const remark of source.remarks ?? []) options.note(remark);
  const inputs = [...paths, ...source.files];
  const packed = await packGenome(source.files);
  const load = async (): Promise<Search> => ({
    ...options,
    reference: await withIndex(packed, source.index, options.note, { threads: options.threads, memory }),
  });
  if (!/\.[sb]am$/i.test(output))
    return writeWhole([output], inputs, async ([path]) => alignToText(input, path, await load()));

  const { writeSam, writeSortedBam } = await import('../stages/sequence-export/write-bam.js');
  if (/\.sam$/i.test(output))
    return writeWhole([output], inputs, async ([path]) =>
      writeSam(await placeReads(reads, path, options.scale, load), path),
    );

  const { indexKindFor } = await import('../formats/alignments/bam/bam-index.js');
  const kind = indexKindFor(packed.entries);
  await writeWhole([output, `${output}.${kind}`], inputs, async ([path, index]) =>
    writeSortedBam(await placeReads(reads, path, options.scale, load), path, { path: index, kind }),
  );
  const other = `${output}.${kind === 'bai' ? 'csi' : 'bai'}`;
  if (existsSync(other)) options.note(`${other} is the index of an earlier file; remove it, or tools may go by it`);
}

/** SAM needs the quality scale, which only the whole file can tell, so the reads are first stored beside `scratch`. */
async function placeReads(
  inputs: readonly ReadFile[],
  scratch: string,
  scale: QualityScale | undefined,
  load: () => Promise<Search>,
): Promise<AlignmentSources> {
  const { allCycles, extractTile } = await import('../stages/sequence-export/extract-tile.js');
  const reads = inputs.map((_, mate) => `${scratch}.reads${mate + 1}`);
  const placements = inputs.map((_, mate) => `${scratch}.placements${mate + 1}`);
  // The system reads the index's files in the meantime.
  const loading = load();
  const extracting = extractTile({
    sources: inputs.map((file, mate) => ({
      ...file,
      selections: [{ output: reads[mate], cyclesOf: allCycles, leastLength: 0 }],
    })),
    scale,
  });
  await Promise.allSettled([loading, extracting]);
  const [search] = await Promise.all([loading, extracting]);
  const { writeLaneScales } = await import('../formats/reads/lane-scale.js');
  const scales = writeLaneScales(`${scratch}.scale`, [reads]);
  for (const statement of new Set(scales.map(({ statement }) => statement)))
    if (statement && !scale) search.note(statement.replace('QUALITY_SCALE', '--quality-scale'));
  if (search.clipping) {
    const { placeClusters } = await import('../stages/alignment/gem-pair/place-clusters.js');
    const { describeLibrary } = await import('../stages/alignment/gem-pair/library.js');
    const libraries = await placeClusters([{ reads, placements }], { ...search, ...search.clipping, scales });
    for (const library of libraries) search.note(describeLibrary(library));
  } else await alignTiles([{ reads: reads[0], placements: placements[0] }], { ...search, scale: scales[0] });
  const name = basename(inputs[0].path).replace(/\..*/, '');
  const sample = (inputs.length > 1 ? name.replace(/_R?1(_001)?$/, '') : name) || 'reads';
  return {
    lanes: [{ tiles: [{ reads, placements }], laneScales: scales, name: sample, sample }],
    entries: search.reference.genome.entries,
    threads: search.threads,
    marksDuplicates: search.marksDuplicates,
  };
}
