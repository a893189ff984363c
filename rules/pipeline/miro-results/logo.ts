// LOGOS: the hits -> logos.pdf.
import type { Rule } from '../../rule.js';
import {
  countingJob,
  countingTask,
  expressionSets,
  withFonts,
  type CountParameters,
  type FontParameters,
} from './expression-sets.js';

export const rule: Rule<CountParameters & FontParameters & { LOGOS: string[] }> = {
  name: 'logo',
  version: 1,

  jobs(context) {
    const LOGOS = context.parameters.get('LOGOS');
    if (!LOGOS) return [];
    return expressionSets(context).map((set) => {
      const job = countingJob(set, context);
      return withFonts({ ...job, outputs: [set.file('logos.pdf')], parameters: { ...job.parameters, LOGOS } }, set);
    });
  },

  async run(task) {
    const { writeLogos } = await import('../../../stages/reports/small-rna/chosen-mirnas.js');
    const { rest, ...counting } = countingTask(task);
    const fonts = [...rest, ...task.parameters['system fonts']];
    await writeLogos({ ...counting, chosen: task.parameters.LOGOS, fonts }, task.outputs[0]);
  },
};
