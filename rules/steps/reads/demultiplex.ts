// From a run folder to each sample's reads. A correction of the sheet decodes nothing again, and gives the other
// samples the same bytes as before, so that the rebuild stops there for them.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { WARNING_PREFIX } from '../../../engine/job.js';
import type { SplitCounts } from '../../../stages/demultiplexing/counts.js';
import type { LanePlan } from '../../../stages/demultiplexing/model.js';
import { clusterColumns, identifyTile, INTERMEDIATE_FOLDER, readColumns, resultFile, tileFile } from '../../files.js';
import type { LaneSplit, Run, SplitLibrary, TileIdentity } from '../../model.js';
import { defineRule } from '../../rule.js';

const BASE_MEMORY = 200 << 20;
const FASTQ_THREADS = 4;
const FASTQ_MEMORY_PER_THREAD = 32 << 20;
/** Fewer clusters than this are not worth another thread. */
const CLUSTERS_PER_THREAD = 100_000;

type Group = readonly { readonly lane: number; readonly number: number }[];

function tilesOf(group: Group): TileIdentity[] {
  return group.map(({ lane, number }) => identifyTile(lane, number));
}

function callColumns(tile: TileIdentity): string {
  return `${INTERMEDIATE_FOLDER}/${tileFile(tile, 'calls.bin')}`;
}

function planFile({ lane }: LaneSplit): string {
  return `Stats/s_${lane}_indexes.json`;
}

function countsFile(group: Group): string {
  return `${INTERMEDIATE_FOLDER}/${tileFile(tilesOf(group)[0], 'samples.json')}`;
}

/** A group's files are named after its first tile. Those without a sample in a pooled lane are the undetermined reads. */
function columnsOf({ sample, parts }: SplitLibrary, group: Group): { parts: string[]; clusters: string } {
  const tile = { ...tilesOf(group)[0], sheetSample: sample };
  return {
    parts: parts.map(({ name, read }) =>
      read ? readColumns(tile, read) : `${INTERMEDIATE_FOLDER}/${tileFile(tile, `${name}_reads.bin`)}`,
    ),
    clusters: clusterColumns(tile),
  };
}

/** The pooled lanes, each with the groups that results cover. */
function shownSplits(run: Run): LaneSplit[] {
  return run.splits
    .map((split) => ({
      ...split,
      groups: split.groups.filter((group) => tilesOf(group).some((tile) => run.isSelected(tile))),
    }))
    .filter(({ isPooled, groups }) => isPooled && groups.length > 0);
}

/** Undefined if no lane is split by a sheet. */
export function statsFile(run: Run): string | undefined {
  return shownSplits(run).length > 0 ? resultFile(run, 'Stats/Stats.json') : undefined;
}

function readJson<Value>(path: string): Value {
  return JSON.parse(readFileSync(path, 'utf8')) as Value;
}

/** A tile's BCL, CBCL or qseq files -> the calls of its passing clusters, as columns. */
export const decode = defineRule({
  name: 'decode',
  version: 1,

  jobs: ({ splits }) =>
    splits.flatMap(({ groups, clusters, request: { info } }) => {
      const cycles = info.reads.reduce((sum, read) => sum + read.cycles, 0);
      return groups.flat().map(({ calls, filter, positions, ...tile }) => ({
        of: tilesOf([tile])[0],
        inputs: { calls, filter, positions },
        outputs: callColumns(tilesOf([tile])[0]),
        parameters: { tile, reads: info.reads },
        memory: BASE_MEMORY + clusters * (40 + cycles * { cbcl: 0.5, bcl: 1, 'lane-bcl': 1, qseq: 3 }[tile.kind]),
        intermediate: true,
      }));
    }),

  async run({ inputs, outputs, parameters }) {
    const { decodeTile } = await import('../../../stages/demultiplexing/call-columns.js');
    await decodeTile({ ...parameters.tile, ...inputs }, parameters.reads, outputs).catch((error: Error) => {
      const { name } = tilesOf([parameters.tile])[0];
      if (error.name === 'InputError') error.message += `; copy it again, or do without the tile by BAD_TILES ${name}`;
      throw error;
    });
  },
});

/** The sheet and one of a lane's tiles -> the indexes as they are read, and the mismatches that each may have. */
export const checkIndexes = defineRule({
  name: 'check-indexes',
  version: 1,

  jobs: ({ splits }) =>
    splits.map((split) => {
      // The first tile lies at the lane's edge, and may have next to no clusters.
      const tiles = tilesOf(split.groups.flat());
      return {
        of: split,
        inputs: [...new Set([tiles[0], tiles[tiles.length >> 1]])].map(callColumns),
        outputs: planFile(split),
        parameters: { sheet: split.request, isEarly: split.groups.length > 2 },
      };
    }),

  async run({ inputs, outputs, parameters: { sheet, isEarly }, note }) {
    const { checkDecodedLane } = await import('../../../stages/demultiplexing/call-columns.js');
    const { plan, doubts } = checkDecodedLane(sheet, inputs);
    for (const notice of plan.notices) note(notice);
    // The warning that stays with the results comes from the counts of the whole lane.
    for (const doubt of isEarly ? doubts : []) note(`in a first tile, ${doubt}`);
    writeFileSync(outputs, JSON.stringify(plan));
  },
});

/** A group of decoded tiles -> the columns of each sample's reads and clusters, and the counts. */
export const demultiplex = defineRule({
  name: 'demultiplex',
  version: 1,

  jobs: ({ splits, temp }) =>
    splits.flatMap((split) =>
      split.groups.map((group) => ({
        of: tilesOf(group),
        inputs: { plan: planFile(split), calls: tilesOf(group).map(callColumns) },
        outputs: {
          counts: countsFile(group),
          libraries: split.libraries.map((library, place) =>
            place > 0 || split.isPooled ? columnsOf(library, group) : undefined,
          ),
        },
        parameters: { tiles: group.map(({ number }) => number) },
        memory: 2 * BASE_MEMORY,
        temp,
        intermediate: true,
      })),
    ),

  async run({ inputs, outputs, parameters, temp }) {
    const { splitColumns } = await import('../../../stages/demultiplexing/split-columns.js');
    const tiles = parameters.tiles.map((number, place) => ({ number, calls: inputs.calls[place] }));
    const plan = readJson<LanePlan>(inputs.plan);
    const counts = splitColumns({ plan, tiles, outputs: outputs.libraries, temp: temp ?? dirname(outputs.counts) });
    writeFileSync(outputs.counts, JSON.stringify(counts));
  },
});

/** A sample's reads in a lane -> fastq/NAME_S1_L001_R1_001.fastq.gz, and so on for each read. */
export const sampleFastq = defineRule({
  name: 'sample-fastq',
  version: 1,

  jobs(run) {
    const mergesLanes = run.sheet?.settings.mergesLanes ?? false;
    const files = new Map<
      string,
      { of: { lane: number; sheetSample: SplitLibrary['sample'] }; inputs: string[]; clusters: number }
    >();
    for (const { lane, libraries, groups, clusters } of shownSplits(run)) {
      for (const library of libraries) {
        const columns = groups.map((group) => columnsOf(library, group).parts);
        for (const [part, { name }] of library.parts.entries()) {
          const stem = `${library.sample?.fileName ?? 'Undetermined'}_S${library.number}${mergesLanes ? '' : `_L00${lane}`}`;
          const path = resultFile(run, `fastq/${stem}_${name}_001.fastq.gz`);
          if (!files.has(path)) files.set(path, { of: { lane, sheetSample: library.sample }, inputs: [], clusters: 0 });
          files.get(path)!.inputs.push(...columns.map((parts) => parts[part]));
          files.get(path)!.clusters += (clusters * groups.length * groups[0].length) / libraries.length;
        }
      }
    }
    return [...files].map(([outputs, { of, inputs, clusters }]) => {
      const threads = Math.min(FASTQ_THREADS, 1 + Math.floor(clusters / CLUSTERS_PER_THREAD));
      return { of, inputs, outputs, threads, memoryPerThread: FASTQ_MEMORY_PER_THREAD };
    });
  },

  async run({ inputs, outputs, threads }) {
    const { writeLibraryFastq } = await import('../../../stages/demultiplexing/library-fastq.js');
    await writeLibraryFastq(inputs, outputs, threads);
  },
});

/** The counts of every lane -> Stats/Stats.json, with the warnings about them. */
export const sampleStats = defineRule({
  name: 'sample-stats',
  version: 1,

  jobs(run) {
    const splits = shownSplits(run);
    const inputs = splits.map((split) => ({ plan: planFile(split), counts: split.groups.map(countsFile) }));
    return [{ inputs, outputs: statsFile(run), parameters: { sheet: splits.map(({ request }) => request) } }];
  },

  async run({ inputs, outputs, parameters, note }) {
    const { CountSum } = await import('../../../stages/demultiplexing/counts.js');
    const { judgeLane, statsJson } = await import('../../../stages/demultiplexing/statistics.js');
    const outcomes = inputs.map(({ plan, counts }, place) => {
      const sum = new CountSum();
      for (const path of counts) sum.add(readJson<SplitCounts>(path));
      return judgeLane(parameters.sheet[place], readJson<LanePlan>(plan), sum.counts);
    });
    for (const { plan, warnings } of outcomes)
      for (const warning of warnings) note(`${WARNING_PREFIX}lane ${plan.lane}: ${warning}`);
    writeFileSync(outputs!, statsJson(outcomes));
  },
});
