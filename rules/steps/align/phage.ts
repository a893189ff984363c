// phageAlign's passes over a tile.
import { basename } from 'node:path';
import type { AlignTileOptions } from '../../../stages/alignment/phage/align-tile.js';
import type { Anchoring } from '../../../stages/alignment/phage/sites.js';
import { defineRule, type NamedTask } from '../../rule.js';
import { textJobs } from '../text-inputs.js';
import { sharedGenome } from '../genome/loading.js';
import { cyclesOfMask } from '../../plan/cycles.js';

/** phageAlign's first pass: a tile's reads, passing or not -> its _align.txt. */
export const align = defineRule<string[], string[], PassParameters>({
  name: 'align',
  version: 1,

  jobs: textJobs('align'),

  async run(task) {
    const { FIRST_PASS } = await import('../../../stages/alignment/phage/score-tables.js');
    await runPass(task, () => FIRST_PASS);
  },
});

/** phageAlign's second pass: a tile's reads and the error rates in its _score.txt -> its _prealign.txt. */
export const prealign = defineRule<string[], string[], PassParameters>({
  name: 'prealign',
  version: 1,

  jobs: textJobs('prealign'),

  async run(task) {
    const { readScore } = await import('../../../formats/alignments/score.js');
    const { measuredScores } = await import('../../../stages/alignment/phage/score-tables.js');
    const { cycles } = await readScore(task.inputs[2]);
    await runPass(task, () => measuredScores(cycles), basename(task.inputs[2]));
  },
});

/** A tile's _prealign.txt, less the reads that failed the filter or are contaminants -> its _realign.txt. */
export const realign = defineRule<string[], string[], { QF_PARAMS?: string }>({
  name: 'realign',
  version: 1,

  jobs: textJobs('realign'),

  async run({ inputs: [prealigned, flags], outputs: [output], parameters }) {
    const { keepPassing } = await import('../../../stages/alignment/phage/align-tile.js');
    await keepPassing(prealigned, flags, output, parameters.QF_PARAMS);
  },
});

/** A tile's reads, with each base weighted by its quality -> its _qalign.txt. ANALYSIS expression goes without. */
export const qalign = defineRule<string[], string[], PassParameters>({
  name: 'qalign',
  version: 1,

  jobs: textJobs('qalign'),

  async run(task) {
    const { qualityScores } = await import('../../../stages/alignment/phage/score-tables.js');
    await runPass(task, qualityScores);
  },
});

interface PassParameters {
  /** Unset if the reference decides: one entry is a circle, as a phage or a BAC is, and several are not. */
  anchoring?: Anchoring;
  /** Unset for read files, whose lengths may differ. */
  USE_BASES?: string;
}

async function runPass(
  task: NamedTask<string[], string[], PassParameters>,
  scores: AlignTileOptions['scores'],
  scoreFile?: string,
): Promise<void> {
  const { alignTile } = await import('../../../stages/alignment/phage/align-tile.js');
  const genome = await sharedGenome(task.inputs[0], task);
  const { anchoring = genome.entries.length === 1 ? 'circular' : 'anywhere', USE_BASES } = task.parameters;
  const cycles = USE_BASES === undefined ? undefined : cyclesOfMask(USE_BASES);
  const header = {
    SEQ_LENGTH: cycles?.length,
    BASES_USED: cycles?.map((cycle, index) => `${'n'.repeat(cycle - (cycles[index - 1] ?? -1) - 1)}Y`).join(''),
    SCORE_FILE: scoreFile,
  };
  await alignTile({
    reads: task.inputs[1],
    output: task.outputs[0],
    genome,
    anchoring,
    scores,
    header,
  });
}
