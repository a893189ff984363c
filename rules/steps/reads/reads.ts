// Takes the used cycles out of the input, and settles the scale of their qualities.
import { isOpenEnded, leastCycles, parseUseBases, selectCycles } from '../../../configs/values/use-bases.js';
import type { QualityScale } from '../../../formats/reads/quality-scale.js';
import type { Selection } from '../../../stages/sequence-export/extract-tile.js';
import { clusterColumns, readColumns, scaleFile, tileFile } from '../../files.js';
import type { ReadSet } from '../../model.js';
import { spreadSample } from '../../plan/tiles.js';
import { defineRule } from '../../rule.js';

const TILES_FOR_SCALE = 3;

type ReadsParameters = {
  USE_BASES: string;
  READ_LENGTH?: number;
  QUALITY_SCALE?: QualityScale;
  RUN_NAME?: string;
  format?: 'seq' | 'qseq';
  /** For each file of calls that is read. */
  cycles: (number | null)[];
  /** The same, if they are one interleaved file. */
  mates?: (1 | 2)[];
};

function filesRead({ cycles }: ReadSet): number[] {
  return [...new Set(cycles.segments.map(({ file }) => file))];
}

function parametersOf(set: ReadSet): ReadsParameters {
  const { segments, recordLengths, mostBases } = set.cycles;
  const { format, has } = set.input;
  const scale = set.parameters.get('QUALITY_SCALE');
  return {
    USE_BASES: segments.map(({ mask }) => mask).join(','),
    ...(mostBases !== undefined && { READ_LENGTH: mostBases }),
    ...(scale !== 'auto' && !has.fixedScale && { QUALITY_SCALE: scale }),
    ...(!has.runName && { RUN_NAME: set.runName }),
    ...(format && { format }),
    cycles: filesRead(set).map((file) => recordLengths[file] ?? null),
    ...(set.input.isInterleaved && { mates: filesRead(set).map((file) => (file === 0 ? 1 : 2)) }),
  };
}

/** Calls in any format -> the columns of each read and of the clusters; s_L_R_TTTT_reads.txt and _clusters.txt. */
export const reads = defineRule({
  name: 'reads',
  version: 2,

  jobs: (run) =>
    run.sets.flatMap((set) => {
      if (set.input.instrument) return [];
      const files = filesRead(set);
      const parameters = parametersOf(set);
      return set.allTiles.map((tile) => ({
        of: tile,
        inputs: { calls: files.map((file) => tile.input.calls[file]), scores: tile.input.scores },
        outputs: {
          readsText: set.reads.map((read) => run.vendorFile(set, 'tile', tileFile(tile, 'reads.txt', read))),
          clustersText: run.vendorFile(set, 'tile', tileFile(tile, 'clusters.txt')),
          reads: set.reads.map((read) => readColumns(tile, read)),
          clusters: clusterColumns(tile),
        },
        parameters: { ...parameters, tile: tile.number },
        intermediate: true,
      }));
    }),

  async run({ inputs, outputs, parameters }) {
    const { extractTile } = await import('../../../stages/sequence-export/extract-tile.js');
    const { printClusters, printReads } = await import('../../../formats/reads/tile-text.js');
    const { READ_LENGTH, cycles, format, tile } = parameters;
    const selections = parseUseBases(parameters.USE_BASES).map((mask, read): Selection => ({
      output: outputs.reads[read],
      cyclesOf: (length) => selectCycles(mask, length, READ_LENGTH),
      leastLength: Math.max(leastCycles(mask), isOpenEnded(mask) ? (READ_LENGTH ?? 0) : 0),
    }));
    const sources = inputs.calls.map((path, file) => ({
      path,
      format,
      mate: parameters.mates?.[file],
      scores: inputs.scores,
      runName: parameters.RUN_NAME,
      cycles: cycles[file] ?? undefined,
      selections: cycles.length > 1 ? [selections[file]] : selections,
    }));
    await extractTile({ sources, clusters: { output: outputs.clusters, tile }, scale: parameters.QUALITY_SCALE });
    for (const [read, text] of outputs.readsText.entries()) if (text) await printReads(outputs.reads[read], text);
    if (outputs.clustersText) await printClusters(outputs.clusters, outputs.clustersText);
  },
});

/** The instrument's tiles share a scale, so a few of them tell it. Read files may each come from somewhere else. */
export const qualityScale = defineRule({
  name: 'quality-scale',
  version: 1,

  jobs: ({ sets }) =>
    sets.map((set) => {
      const tiles = set.input.has.coordinates ? spreadSample(set.allTiles, TILES_FOR_SCALE) : set.allTiles;
      // A job that writes the qualities as text says what their scale is. Without one, this job must.
      const hasText = set.vendorFiles !== 'none' || set.parameters.get('EXPORT')?.includes('fastq');
      return {
        of: set,
        inputs: { tiles: tiles.map((tile) => set.reads.map((read) => readColumns(tile, read))) },
        outputs: { scale: scaleFile(set) },
        parameters: { reads: set.reads.length, statesScale: !hasText && set.plan.alignment !== undefined },
        intermediate: true,
      };
    }),

  async run({ inputs, outputs, parameters, note }) {
    const { writeLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const scales = writeLaneScales(outputs.scale, inputs.tiles);
    for (const statement of new Set(scales.map(({ statement }) => statement)))
      if (statement && parameters.statesScale) note(statement);
  },
});
