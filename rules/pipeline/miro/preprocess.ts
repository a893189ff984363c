// ANALYSIS small_rna and chipseq: a lane's reads that passed the filter -> s_L_preprocessed.fa, and its statistics.
import { writeFileSync } from 'node:fs';
import { PEAK_BYTES } from '../../../stages/preprocessing/memory-limits.js';
import type { PreprocessingSettings } from '../../../stages/preprocessing/preprocess.js';
import { removesAdaptor } from '../../miro/plan-miro.js';
import { miroLanes, preprocessedFiles } from '../../miro/samples.js';
import { tempFolder, tempParameter, type TempParameter } from '../../miro/temp-folder.js';
import { passingReadInputs, passingReadTiles } from '../../passing-reads.js';
import type { Rule } from '../../rule.js';

const KEYS = ['MAX_N', 'MIN_LENGTH', 'MAX_LENGTH', 'TRIM', 'MIN_COMPLEXITY', 'MIN_COUNTS'] as const;

export const rule: Rule<PreprocessingSettings & TempParameter> = {
  name: 'preprocess',
  version: 1,

  jobs: (context) =>
    miroLanes(context.lanes).map((lane) => {
      const { reads, statistics, counts, noAdaptor } = preprocessedFiles(lane);
      const inputs = passingReadInputs(lane, 1);
      return {
        lane: lane.number,
        inputs,
        outputs: [reads, statistics, counts, ...(noAdaptor ? [noAdaptor] : [])],
        parameters: {
          ...(removesAdaptor(lane.parameters) && { ADAPTOR: lane.parameters.get('ADAPTOR') }),
          ...Object.fromEntries(KEYS.map((key) => [key, lane.parameters.get(key)])),
          ...(noAdaptor && { OUTPUTNOADAPTOR: true }),
          ...tempParameter(context, inputs[0]),
        },
        memory: PEAK_BYTES,
      };
    }),

  async run(task) {
    const { writeCounts } = await import('../../../formats/miro/counts.js');
    const { preprocess } = await import('../../../stages/preprocessing/preprocess.js');
    const { preprocessingDoubts, preprocessingStatistics } =
      await import('../../../stages/preprocessing/statistics.js');
    const [output, statistics, countsOutput, noAdaptorOutput] = task.outputs;
    const [sources, settings] = [passingReadTiles(task.inputs), task.parameters];
    const counts = await preprocess({ sources, output, noAdaptorOutput, settings, temp: tempFolder(task) });
    writeFileSync(statistics, preprocessingStatistics(counts));
    writeCounts(countsOutput, counts);
    for (const doubt of preprocessingDoubts(counts, settings.ADAPTOR !== undefined)) task.note(`warning: ${doubt}`);
  },
};
