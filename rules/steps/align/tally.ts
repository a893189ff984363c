// All of a tile's counts, in one pass: Stats/s_L_TTTT_calls.json and _matches.json for the reports, _score.txt over all
// clusters and _rescore.txt over those that are kept, and _qval.txt if a quality table samples the tile.
import { sum } from '../../../formats/io/sum.js';
import type { TallyInputs, TallyOutputs } from '../../../stages/quality/tally-tile.js';
import type { AlignedSet } from '../../analyses/analysis.js';
import {
  clusterColumns,
  countsFile,
  filterColumns,
  firstPassScoreFile,
  keptColumns,
  placementColumns,
} from '../../files.js';
import { qualityCountsFile, readColumns, scaleFile, tileReadFile } from '../../files.js';
import type { ReadSet, Run, Tile } from '../../model.js';
import { cyclesOfMask } from '../../plan/cycles.js';
import { makesQualityTable, sampledTiles } from '../../plan/tiles.js';
import { defineRule, type NamedJob } from '../../rule.js';
import { genomeSetUp, sharedGenome } from '../genome/loading.js';

/** For each read: its mask, and the cycles that come before it in the signal. */
type SignalReads = { mask: string; offset: number }[];
type Inputs = TallyInputs & { readonly packed: string | undefined };
type Parameters = { lane: number; tile: number; signal?: SignalReads; ELAND_SEED_LENGTH?: number };

export const tally = defineRule<Inputs, TallyOutputs, Parameters>({
  name: 'tally',
  version: 3,

  jobs: (run) => run.sets.flatMap((set) => tallyJobs(run, set)),

  async run(task) {
    const { tallyTile } = await import('../../../stages/quality/tally-tile.js');
    const { inputs, outputs, parameters, warn } = task;
    await tallyTile({
      inputs,
      outputs,
      lane: parameters.lane,
      tile: parameters.tile,
      signalCycles: parameters.signal?.map(({ mask, offset }) => cyclesOfMask(mask).map((cycle) => offset + cycle)),
      entries: inputs.packed ? (await sharedGenome(inputs.packed, task)).entries : undefined,
      seedLength: parameters.ELAND_SEED_LENGTH,
      warn,
    });
  },
});

/** A RULES module can take over any part of the work, as `score`, `call-counts` or `match-counts`. */
function tallyJobs(run: Run, set: ReadSet): NamedJob<Inputs, TallyOutputs, Parameters>[] {
  const { alignment } = set.plan;
  const isPhage = alignment?.kind === 'phage';
  // A module works from the vendor's text, which bare placements lack.
  const isTakenOver = (rule: string): boolean => run.isReplaced(rule) && alignment?.kind !== 'placements';
  const countsCalls = run.parameters.get('REPORTS') && !run.isReplaced('call-counts');
  const countsMatches = run.parameters.get('REPORTS') && alignment && !isTakenOver('match-counts');
  const writesScores = alignment && !isTakenOver('score');
  // phageAlign's coverage is counted over the whole lane.
  const packed = countsMatches && !isPhage ? alignment.reference.packed : undefined;
  const setUp = packed ? genomeSetUp(set as AlignedSet) : undefined;
  const signal = countsCalls ? signalReads(set) : undefined;
  const tableReads = writesScores ? set.reads.filter((read) => makesQualityTable(run, set, read)) : [];
  const sample = tableReads.length > 0 ? sampledTiles(set) : [];
  const seed = !isPhage && { ELAND_SEED_LENGTH: set.parameters.get('ELAND_SEED_LENGTH') };
  const scales = scaleFile(set);

  const scoresFromElsewhere = (tile: Tile): TallyInputs['scores'] => {
    if (!countsMatches) return undefined;
    if (writesScores) return isPhage ? [{ score: firstPassScoreFile(run, set, tile) }] : undefined;
    return set.reads.map((read) => ({
      score: tileReadFile(set, tile, 'score.txt', read),
      rescore: tileReadFile(set, tile, 'rescore.txt', read),
    }));
  };
  return set.allTiles.map((tile) => {
    const isSampled = sample.includes(tile);
    const scoreFile = (ending: string, read: number): string | undefined =>
      writesScores ? run.vendorFile(set, 'tile', tileReadFile(set, tile, ending, read)) : undefined;
    return {
      of: tile,
      inputs: {
        reads: set.reads.map((read) => readColumns(tile, read)),
        filter: filterColumns(tile),
        kept: alignment?.contaminants && keptColumns(set, tile),
        scales,
        placements: alignment && set.reads.map((read) => placementColumns(tile, read)),
        packed,
        scores: scoresFromElsewhere(tile),
        signal: signal && tile.input.signal,
        clusters: countsCalls && set.input.has.coordinates ? clusterColumns(tile) : undefined,
      },
      outputs: {
        calls: countsCalls ? countsFile(tile, 'calls') : undefined,
        matches: countsMatches ? countsFile(tile, 'matches') : undefined,
        reads: set.reads.map((read) => ({
          score: isPhage ? undefined : scoreFile('score.txt', read),
          rescore: scoreFile('rescore.txt', read),
          qval: isSampled && tableReads.includes(read) ? qualityCountsFile(run, set, tile, read) : undefined,
        })),
      },
      parameters: { lane: tile.lane, tile: tile.number, ...(signal && { signal }), ...(isSampled && seed) },
      setUp,
    };
  });
}

/** The signal holds all files' cycles end to end, so their numbers must be known. */
function signalReads({ input, cycles: { recordLengths, segments } }: ReadSet): SignalReads | undefined {
  if (!input.has.allSignal || !recordLengths.every((length) => length !== undefined)) return undefined;
  return segments.map(({ file, mask }) => ({ mask, offset: sum(recordLengths.slice(0, file)) }));
}
