// A mapping's hits -> clusters/SAMPLE_against_REFERENCE_clusters.txt and, with WINDOW, _windows.txt; each with a .log.
import { writeFileSync } from 'node:fs';
import { mappingsOf } from '../../miro/samples.js';
import { tempFolder } from '../../miro/temp-folder.js';
import type { Rule } from '../../rule.js';
import { hitJob, hitLimits, type HitParameters } from './hit-jobs.js';

const LIMITS = ['MIN_COUNT', 'MIN_CLUSTERLENGTH', 'MAX_CLUSTERLENGTH', 'MAX_5_SMEAR', 'MAX_3_SMEAR'] as const;

type RunParameters = HitParameters &
  Record<(typeof LIMITS)[number], number | null> & { THRESHOLD: number; WINDOW?: number; STEP?: number };

export const rule: Rule<RunParameters> = {
  name: 'cluster',
  version: 1,

  jobs: (context) =>
    mappingsOf(context).flatMap((mapping) => {
      const { clusters, windows, sample } = mapping;
      const values = (...keys: ('THRESHOLD' | 'WINDOW' | 'STEP')[]): Record<string, number | null> =>
        Object.fromEntries([...keys, ...LIMITS].map((key) => [key, sample.parameters.get(key) ?? null]));
      return [
        clusters && hitJob(mapping, context, [clusters.table, clusters.statistics], values('THRESHOLD')),
        windows && hitJob(mapping, context, [windows.table, windows.statistics], values('THRESHOLD', 'WINDOW', 'STEP')),
      ].filter((job) => job !== undefined);
    }),

  async run(task) {
    const { clusterHits } = await import('../../../stages/clustering/cluster-hits.js');
    const { inputs, outputs, parameters } = task;
    const statistics = await clusterHits({
      inputs,
      output: outputs[0],
      temporary: tempFolder(task),
      ...hitLimits(parameters),
      threshold: parameters.THRESHOLD,
      leastReads: parameters.MIN_COUNT,
      leastSpan: parameters.MIN_CLUSTERLENGTH,
      mostSpan: parameters.MAX_CLUSTERLENGTH,
      most5Smear: parameters.MAX_5_SMEAR,
      most3Smear: parameters.MAX_3_SMEAR,
      window: parameters.WINDOW ? { width: parameters.WINDOW, step: parameters.STEP! } : null,
    });
    writeFileSync(outputs[1], statistics);
  },
};
