// PROFILES: the hits, and any PRECURSORS -> profiles.pdf and profiles.txt.
import { foldProgram } from '../../../stages/expression/folding/fold-program.js';
import type { Rule } from '../../rule.js';
import {
  countingJob,
  countingTask,
  expressionSets,
  withFonts,
  type CountParameters,
  type FontParameters,
} from './expression-sets.js';

type Parameters = CountParameters & FontParameters & { PROFILES: string[]; PRECURSORS: boolean; FOLD_PROGRAM: string };

export const rule: Rule<Parameters> = {
  name: 'profile',
  version: 1,

  jobs(context) {
    const PROFILES = context.parameters.get('PROFILES');
    if (!PROFILES) return [];
    // With its version, so that installing or upgrading RNAfold reruns the job, and --explain says so.
    const FOLD_PROGRAM = foldProgram(context.parameters.get('FOLD_PROGRAM'));
    return expressionSets(context).map((set) => {
      const [job, { precursors }] = [countingJob(set, context), set];
      return withFonts(
        {
          ...job,
          inputs: precursors === undefined ? job.inputs : [...job.inputs, precursors],
          outputs: ['profiles.pdf', 'profiles.txt'].map(set.file),
          parameters: { ...job.parameters, PROFILES, PRECURSORS: precursors !== undefined, FOLD_PROGRAM },
        },
        set,
      );
    });
  },

  async run(task) {
    const { writeProfiles } = await import('../../../stages/reports/small-rna/chosen-mirnas.js');
    const { parameters, outputs } = task;
    const { rest, ...counting } = countingTask(task);
    const precursors = parameters.PRECURSORS ? rest.shift() : undefined;
    const fonts = [...rest, ...parameters['system fonts']];
    const options = {
      ...counting,
      chosen: parameters.PROFILES,
      foldProgram: parameters.FOLD_PROGRAM,
      precursors,
      fonts,
    };
    await writeProfiles(options, outputs[0], outputs[1]);
  },
};
