// The s_L_preprocessed.fa of the lanes that share a SAMPLE -> mapping/SAMPLE_pooled.fa.
import { PEAK_BYTES } from '../../../stages/preprocessing/memory-limits.js';
import { preprocessedFiles, samplesOf } from '../../miro/samples.js';
import { tempFolder, tempParameter, type TempParameter } from '../../miro/temp-folder.js';
import type { Rule } from '../../rule.js';

export const rule: Rule<TempParameter> = {
  name: 'pool',
  version: 1,

  jobs: (context) =>
    samplesOf(context)
      .filter(({ lanes }) => lanes.length > 1)
      .map(({ lanes, reads }) => {
        const inputs = lanes.map((lane) => preprocessedFiles(lane).reads);
        return { inputs, outputs: [reads], parameters: { ...tempParameter(context, inputs[0]) }, memory: PEAK_BYTES };
      }),

  async run(task) {
    const { pool } = await import('../../../stages/preprocessing/preprocess.js');
    await pool({ sources: task.inputs, output: task.outputs[0], temp: tempFolder(task) });
  },
};
