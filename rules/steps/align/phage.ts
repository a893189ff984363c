// phageAlign's passes over a tile. The first counts every mismatch alike. The errors that it shows give the scores of
// the second, whose places are final.
import { basename } from 'node:path';
import type { AlignTileOptions } from '../../../stages/alignment/phage/align-tile.js';
import type { Anchoring } from '../../../stages/alignment/phage/sites.js';
import { setsOf } from '../../analyses/analysis.js';
import { phage, type PhagePlan } from '../../analyses/phage.js';
import { firstPassColumns, firstPassScoreFile, keptColumns, placementColumns, readColumns } from '../../files.js';
import { realignedColumns, scaleFile, tileFile } from '../../files.js';
import type { ReadSet, Run, Tile } from '../../model.js';
import { cyclesOfMask } from '../../plan/cycles.js';
import { defineRule, type NamedJob, type NamedTask } from '../../rule.js';
import { genomeSetUp, sharedGenome } from '../genome/loading.js';

/** The reference's codes and their pairs on both strands, in and out of the kernel's memory. */
const BYTES_PER_BASE = 6;

type PhageSet = ReadSet<PhagePlan>;
type PassInputs = { packed: string; reads: string; score?: string; scales?: string };
type PassOutputs = { text: string | undefined; placements?: string };
type PassParameters = {
  anchoring?: Anchoring;
  /** Unset for read files, whose lengths may differ. */
  USE_BASES?: string;
};

/** The first pass: a tile's reads, passing or not -> their places; _align.txt. */
export const align = defineRule<PassInputs, PassOutputs, PassParameters>({
  name: 'align',
  version: 2,

  jobs: (run) =>
    passJobs(run, (set, tile) => ({
      outputs: { text: run.vendorFile(set, 'tile', tileFile(tile, 'align.txt')), placements: firstPassColumns(tile) },
      intermediate: true,
    })),

  async run(task) {
    const { FIRST_PASS } = await import('../../../stages/alignment/phage/score-tables.js');
    await runPass(task, () => FIRST_PASS);
  },
});

/** The first pass's places -> _score.txt, its errors by cycle and base. */
export const score = defineRule({
  name: 'score',
  version: 2,

  jobs: (run) =>
    forEachTile(run, (set, tile) => ({
      of: tile,
      inputs: { reads: [readColumns(tile, 1)], placements: [firstPassColumns(tile)] },
      outputs: { score: firstPassScoreFile(run, set, tile) },
      parameters: { lane: tile.lane, tile: tile.number },
    })),

  async run({ inputs, outputs, parameters, warn }) {
    const { tallyTile } = await import('../../../stages/quality/tally-tile.js');
    await tallyTile({ inputs, outputs: { reads: [outputs] }, ...parameters, warn });
  },
});

/** The second pass: a tile's reads and the error rates in its _score.txt -> their places; _prealign.txt. */
export const prealign = defineRule<PassInputs, PassOutputs, PassParameters>({
  name: 'prealign',
  version: 2,

  jobs: (run) =>
    passJobs(run, (set, tile) => ({
      inputs: { score: firstPassScoreFile(run, set, tile) },
      outputs: { text: prealignFile(run, set, tile), placements: placementColumns(tile, 1) },
      intermediate: true,
    })),

  async run(task) {
    const { readScore } = await import('../../../formats/alignments/score.js');
    const { measuredScores } = await import('../../../stages/alignment/phage/score-tables.js');
    const { cycles } = await readScore(task.inputs.score!);
    await runPass(task, () => measuredScores(cycles));
  },
});

/** A tile's _prealign.txt, less the reads that failed the filter or are contaminants -> its _realign.txt. */
export const realign = defineRule({
  name: 'realign',
  version: 2,

  jobs: (run) =>
    forEachTile(run, (set, tile) => ({
      of: tile,
      inputs: { lines: run.workingFile(set, 'tile', tileFile(tile, 'prealign.txt')), kept: keptColumns(set, tile) },
      outputs: { text: realignFile(run, set, tile) },
      parameters: { ...(set.filter.expression !== undefined && { QF_PARAMS: set.filter.expression }) },
    })),

  async run({ inputs, outputs, parameters }) {
    const { keepPassing } = await import('../../../formats/alignments/phage.js');
    await keepPassing(inputs.lines, inputs.kept, outputs.text!, parameters.QF_PARAMS);
  },
});

/** A tile's reads, with each base weighted by its quality -> its _qalign.txt. ANALYSIS expression goes without. */
export const qalign = defineRule<PassInputs, PassOutputs, PassParameters>({
  name: 'qalign',
  version: 2,

  jobs: (run) =>
    passJobs(run, (set, tile) => ({
      inputs: { scales: scaleFile(set) },
      outputs: {
        text: set.analysis === 'expression' ? undefined : run.vendorFile(set, 'tile', tileFile(tile, 'qalign.txt')),
      },
    })),

  async run(task) {
    const { qualityScores } = await import('../../../stages/alignment/phage/score-tables.js');
    await runPass(task, qualityScores);
  },
});

/** Where a RULES module has replaced a pass: its text -> the columns that later steps read. */
export const parsePhageText = defineRule({
  name: 'parse-phage-text',
  version: 1,

  jobs(run) {
    const columnsOf: Record<string, (tile: Tile) => { placements: string; reads?: string }> = {
      align: (tile) => ({ placements: firstPassColumns(tile) }),
      prealign: (tile) => ({ placements: placementColumns(tile, 1) }),
      realign: realignedColumns,
    };
    return Object.keys(columnsOf)
      .filter((pass) => run.isReplaced(pass))
      .flatMap((pass) =>
        forEachTile(run, (set, tile) => ({
          of: tile,
          inputs: { packed: set.plan.alignment.reference.packed, text: tileFile(tile, `${pass}.txt`) },
          outputs: columnsOf[pass](tile),
          setUp: genomeSetUp(set),
          intermediate: true,
        })),
      );
  },

  async run(task) {
    const { parsePhage } = await import('../../../formats/alignments/phage.js');
    await parsePhage(task.inputs.text, (await sharedGenome(task.inputs.packed, task)).entries, task.outputs);
  },
});

function forEachTile<Job>(run: Run, job: (set: PhageSet, tile: Tile) => Job): Job[] {
  return setsOf(run, phage).flatMap((set) => set.allTiles.map((tile) => job(set, tile)));
}

function realignFile(run: Run, set: PhageSet, tile: Tile): string | undefined {
  return run.vendorFile(set, 'tile', tileFile(tile, 'realign.txt'));
}

/** It is also printed for the sake of _realign.txt, which is a choice of its lines. */
function prealignFile(run: Run, set: PhageSet, tile: Tile): string | undefined {
  const name = tileFile(tile, 'prealign.txt');
  return realignFile(run, set, tile) ? run.workingFile(set, 'tile', name) : run.vendorFile(set, 'tile', name);
}

function passJobs(
  run: Run,
  own: (set: PhageSet, tile: Tile) => { inputs?: Partial<PassInputs>; outputs: PassOutputs; intermediate?: true },
): NamedJob<PassInputs, PassOutputs, PassParameters>[] {
  return forEachTile(run, (set, tile) => {
    const { anchoring, alignment } = set.plan;
    const [{ mask, length }] = set.cycles.segments;
    const { inputs, ...job } = own(set, tile);
    return {
      ...job,
      of: tile,
      inputs: { packed: alignment.reference.packed, reads: readColumns(tile, 1), ...inputs },
      parameters: { ...(anchoring && { anchoring }), ...(length !== undefined && { USE_BASES: mask }) },
      setUp: genomeSetUp(set),
      memory: BYTES_PER_BASE * alignment.reference.estimatedBases + 2 ** 26,
    };
  });
}

async function runPass(
  task: NamedTask<PassInputs, PassOutputs, PassParameters>,
  scores: AlignTileOptions['scores'],
): Promise<void> {
  const { alignTile } = await import('../../../stages/alignment/phage/align-tile.js');
  const { readLaneScales } = await import('../../../formats/reads/lane-scale.js');
  const { inputs, outputs, parameters } = task;
  const genome = await sharedGenome(inputs.packed, task);
  const { anchoring = genome.entries.length === 1 ? 'circular' : 'anywhere', USE_BASES } = parameters;
  const cycles = USE_BASES === undefined ? undefined : cyclesOfMask(USE_BASES);
  const header = {
    SEQ_LENGTH: cycles?.length,
    BASES_USED: cycles?.map((cycle, index) => `${'n'.repeat(cycle - (cycles[index - 1] ?? -1) - 1)}Y`).join(''),
    SCORE_FILE: inputs.score && basename(inputs.score),
  };
  const laneScale = inputs.scales ? readLaneScales(inputs.scales)[0] : undefined;
  await alignTile({ reads: inputs.reads, laneScale, ...outputs, genome, anchoring, scores, header });
}
