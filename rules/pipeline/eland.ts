// A tile's reads, passing or not -> its _eland_result.txt, or its _eland_multi.txt and _eland_extended.txt.
import { aligned, runSearch, searchJobs } from '../aligned-lanes.js';
import { ANALYSES } from '../analyses.js';
import type { Rule } from '../rule.js';

interface RunParameters {
  ELAND_SEED_LENGTH: number;
  ELAND_MAX_MATCHES?: number[];
  /** The third input is the file of words. */
  ELAND_REPEAT?: true;
}

export const rule: Rule<RunParameters> = {
  name: 'eland',
  version: 1,

  jobs: ({ lanes }) =>
    aligned(lanes, 'eland', 'extended').flatMap((lane) => {
      const { repeatWords } = lane.plan;
      const parameters = {
        ELAND_SEED_LENGTH: lane.parameters.get('ELAND_SEED_LENGTH'),
        ...(ANALYSES[lane.analysis]!.alignment === 'extended' && {
          ELAND_MAX_MATCHES: lane.parameters.get('ELAND_MAX_MATCHES'),
        }),
        ...(repeatWords && { ELAND_REPEAT: true }),
      };
      return searchJobs(lane, parameters, repeatWords ? [repeatWords] : []);
    }),

  async run(task) {
    const { readRepeatWords } = await import('../../stages/alignment/eland/repeat-words.js');
    const { ELAND_SEED_LENGTH, ELAND_MAX_MATCHES, ELAND_REPEAT } = task.parameters;
    await runSearch(
      task,
      task.inputs.slice(ELAND_REPEAT ? 3 : 2),
      { method: 'eland', seedLength: ELAND_SEED_LENGTH, mostListed: ELAND_MAX_MATCHES },
      ELAND_REPEAT && (async () => ({ repeatWords: (await readRepeatWords(task.inputs[2])).sort() })),
    );
  },
};
