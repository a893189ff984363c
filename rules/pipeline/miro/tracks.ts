// TRACKS, and ANALYSIS chipseq: a mapping's hits -> tracks/SAMPLE_against_REFERENCE.bed and .wig, with a .log.
import { writeFileSync } from 'node:fs';
import { mappingsOf, type Mapping } from '../../miro/samples.js';
import { tempFolder } from '../../miro/temp-folder.js';
import type { Rule } from '../../rule.js';
import { hitJob, hitLimits, type HitParameters } from './hit-jobs.js';

export function trackStatistics({ tracks }: Mapping): string | undefined {
  return tracks?.bed.replace(/bed$/, 'log');
}

export const rule: Rule<HitParameters & { SAMPLE: string; reference: string; SPAN: number }> = {
  name: 'tracks',
  version: 1,

  jobs: (context) =>
    mappingsOf(context).flatMap((mapping) => {
      const { tracks, sample, reference } = mapping;
      if (!tracks) return [];
      const own = { SAMPLE: sample.name, reference: reference.name, SPAN: sample.parameters.get('SPAN') };
      return hitJob(mapping, context, [tracks.bed, tracks.wig, trackStatistics(mapping)!], own);
    }),

  async run(task) {
    const { writeTracks } = await import('../../../stages/clustering/tracks.js');
    const { inputs, outputs, parameters } = task;
    const statistics = await writeTracks({
      inputs,
      bed: outputs[0],
      wig: outputs[1],
      temporary: tempFolder(task),
      ...hitLimits(parameters),
      name: parameters.SAMPLE,
      description: `${parameters.SAMPLE} against ${parameters.reference}`,
      span: parameters.SPAN,
    });
    writeFileSync(outputs[2], statistics);
  },
};
