// Places the reads of the extended analyses, and prints ELAND's and GEM's text for whole lanes.
import { readFileSync } from 'node:fs';
import type { InsertModel } from '../../../stages/alignment/pairing/insert-size.js';
import type { AlignedTiles, TextFile, TextKind } from '../../../stages/sequence-export/print-text.js';
import { alignedSets, type AlignedSet } from '../../analyses/analysis.js';
import { hitColumns, insertSizeFile, keptColumns, pairCountsFile, placementColumns, readColumns } from '../../files.js';
import { scaleFile, setFile, tileFile, tileReadFile } from '../../files.js';
import type { Run, Tile } from '../../model.js';
import { defineRule, type NamedJob, type NamedTask } from '../../rule.js';
import { pairedSets } from '../align/insert-size.js';
import { SEARCH_KINDS, SEARCHES, type SearchKind } from '../align/search.js';
import { genomeSetUp, sharedGenome } from '../genome/loading.js';
import { writerResources } from './fastq.js';

/** For each thread: a run of the sort, its sorted copy, and their keys. */
const SORTING_MEMORY = 128 << 20;

function readModel(path: string): InsertModel {
  return JSON.parse(readFileSync(path, 'utf8')) as InsertModel;
}

/** A tile's hits and qualities -> its placements and _export.txt; for pairs, its _anomaly.txt and counts too. */
export const exportTile = defineRule({
  name: 'export',
  version: 2,

  jobs: (run) =>
    alignedSets(run, 'extended').flatMap((set) => {
      const isPaired = set.reads.length === 2;
      const shared = {
        packed: set.plan.alignment.reference.packed,
        scale: scaleFile(set),
        model: isPaired ? insertSizeFile(run, set) : undefined,
      };
      const setUp = genomeSetUp(set);
      return set.allTiles.map((tile) => {
        const texts = set.reads.map((read) => run.vendorFile(set, 'tile', tileReadFile(set, tile, 'export.txt', read)));
        return {
          of: tile,
          inputs: {
            ...shared,
            reads: set.reads.map((read) => readColumns(tile, read)),
            hits: set.reads.map((read) => hitColumns(tile, read)),
            flags: isPaired || texts[0] ? keptColumns(set, tile) : undefined,
          },
          outputs: {
            texts,
            anomalies: isPaired ? run.vendorFile(set, 'tile', tileFile(tile, 'anomaly.txt')) : undefined,
            counts: isPaired ? pairCountsFile(run, set, tile) : undefined,
            placements: set.reads.map((read) => placementColumns(tile, read)),
          },
          parameters: { lane: set.lane, tile: tile.number },
          setUp,
          intermediate: true,
        };
      });
    }),

  async run(task) {
    const { placeTile } = await import('../../../stages/alignment/pairing/place-tile.js');
    const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
    const { packed, scale, model, ...tile } = task.inputs;
    const { texts, anomalies, counts, placements } = task.outputs;
    const genome = await sharedGenome(packed, task);
    const pairs = model ? { model: readModel(model), counts: counts! } : undefined;
    placeTile({ tile, scales: readLaneScales(scale), genome, placements, pairs });

    const files = texts.flatMap((path, read): TextFile[] => (path ? [{ kind: 'export', read, path }] : []));
    if (anomalies) files.push({ kind: 'anomaly', read: 0, path: anomalies });
    if (files.length === 0) return;
    const { printAlignments } = await import('../../../stages/sequence-export/print-text.js');
    await printAlignments({ tiles: [{ ...tile, placements, place: task.parameters }], entries: genome.entries }, files);
  },
});

type TileColumnFiles = { reads: string[]; hits: string[]; placements?: string[]; flags?: string };
/** A lane's file is made from the columns, or else from the tiles' own text. */
type LaneInputs = { packed?: string; tiles?: TileColumnFiles[]; texts?: string[] };
type LaneParameters = { kind?: TextKind; read?: number; lane?: number; tiles?: number[] };
type LaneJob = NamedJob<LaneInputs, { text: string | undefined }, LaneParameters>;

function fromColumns(set: AlignedSet, kind: TextKind, read: number): Omit<LaneJob, 'outputs'> {
  const isPlaced = kind === 'export' || kind === 'anomaly';
  const reads = isPlaced ? set.reads : [read];
  const columnsOf = (tile: Tile): TileColumnFiles => ({
    reads: reads.map((one) => readColumns(tile, one)),
    hits: reads.map((one) => hitColumns(tile, one)),
    ...(isPlaced && { placements: reads.map((one) => placementColumns(tile, one)), flags: keptColumns(set, tile) }),
  });
  return {
    of: set,
    inputs: { packed: set.plan.alignment.reference.packed, tiles: set.tiles.map(columnsOf) },
    parameters: { kind, read: reads.indexOf(read), lane: set.lane, tiles: set.tiles.map(({ number }) => number) },
    setUp: genomeSetUp(set),
  };
}

async function alignedTiles(task: NamedTask<LaneInputs, unknown, LaneParameters>): Promise<AlignedTiles> {
  const { lane, tiles } = task.parameters;
  return {
    tiles: task.inputs.tiles!.map((files, index) => ({ ...files, place: { lane: lane!, tile: tiles![index] } })),
    entries: (await sharedGenome(task.inputs.packed!, task)).entries,
  };
}

function gatherJobs(run: Run, set: AlignedSet): LaneJob[] {
  const { rule: search, texts } = SEARCHES[set.plan.alignment.kind as SearchKind];
  const gather = (rule: string, kind: TextKind, ending: string, read?: number): LaneJob[] => {
    const text = run.vendorFile(set, 'lane', setFile(set, kind === 'map' ? '.map' : ending, read));
    if (!text) return [];
    if (set.vendorFiles !== 'all' && !run.isReplaced(rule))
      return [{ ...fromColumns(set, kind, read ?? 1), outputs: { text } }];
    const ofTile = (tile: Tile): string => (read ? tileReadFile(set, tile, ending, read) : tileFile(tile, ending));
    return [{ of: set, inputs: { texts: set.tiles.map(ofTile) }, outputs: { text } }];
  };
  const ofReads = set.reads.flatMap((read) => [
    ...texts.flatMap(([kind, ending]) => gather(search, kind, ending, read)),
    ...(set.plan.alignment.kind === 'extended' ? gather('export', 'export', 'export.txt', read) : []),
  ]);
  return set.reads.length === 2 ? [...ofReads, ...gather('export', 'anomaly', 'anomaly.txt')] : ofReads;
}

/** The lines of all tiles -> the lane's file. Where the tiles have text of their own, that is copied end to end. */
export const gather = defineRule<LaneInputs, LaneJob['outputs'], LaneParameters>({
  name: 'gather',
  version: 1,

  jobs: (run) => alignedSets(run, ...SEARCH_KINDS).flatMap((set) => gatherJobs(run, set)),

  async run(task) {
    const { FileWriter } = await import('../../../formats/io/file-writer.js');
    const { printAlignments } = await import('../../../stages/sequence-export/print-text.js');
    const { texts } = task.inputs;
    const path = task.outputs.text!;
    if (texts) return FileWriter.to([path], (file) => texts.forEach((text) => file.copyFile(text)));
    const { kind, read } = task.parameters;
    return printAlignments(await alignedTiles(task), [{ kind: kind!, read: read!, path }]);
  },
});

/** The tiles' placements -> s_L_sorted.txt, or s_L_R_sorted.txt for each read of a pair. */
export const sorted = defineRule<LaneInputs, LaneJob['outputs'], LaneParameters>({
  name: 'sorted',
  version: 2,

  jobs: (run) =>
    alignedSets(run, 'extended').flatMap((set) =>
      set.reads.flatMap((read): LaneJob[] => {
        const outputs = { text: run.vendorFile(set, 'lane', setFile(set, 'sorted.txt', read)) };
        if (!outputs.text) return [];
        const job = { ...fromColumns(set, 'export', read), outputs, ...writerResources(set, SORTING_MEMORY) };
        if (!run.isReplaced('export')) return [job];
        const texts = set.tiles.map((tile) => tileReadFile(set, tile, 'export.txt', read));
        return [{ ...job, inputs: { packed: job.inputs.packed, texts }, parameters: undefined }];
      }),
    ),

  async run(task) {
    const { printSorted, sortExportText } = await import('../../../stages/sequence-export/sorted-export.js');
    const { packed, texts } = task.inputs;
    if (texts) return sortExportText(texts, (await sharedGenome(packed!, task)).entries, task.outputs.text!);
    return printSorted(await alignedTiles(task), task.parameters.read!, task.outputs.text!, task.threads);
  },
});

/** ANALYSIS eland_pair: the insert size and the tiles' counts -> s_L_pair.xml. */
export const pairSummary = defineRule({
  name: 'pair-summary',
  version: 1,

  jobs: (run) =>
    pairedSets(run).map((set) => ({
      of: set,
      inputs: { model: insertSizeFile(run, set), counts: set.tiles.map((tile) => pairCountsFile(run, set, tile)) },
      outputs: { summary: run.vendorFile(set, 'lane', setFile(set, 'pair.xml'))! },
      parameters: {
        ELAND_SEED_LENGTH: set.parameters.get('ELAND_SEED_LENGTH'),
        USE_BASES: set.cycles.segments.map(({ mask }) => mask),
      },
    })),

  async run({ inputs, outputs, parameters }) {
    const { writePairSummary } = await import('../../../stages/alignment/pairing/pair-summary.js');
    await writePairSummary({
      model: readModel(inputs.model),
      counts: inputs.counts,
      masks: parameters.USE_BASES,
      seedLength: parameters.ELAND_SEED_LENGTH,
      output: outputs.summary,
    });
  },
});
