// The jobs that read a mapping's hits in the order of the reference: clusters, windows and tracks.
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { HitLimits } from '../../../stages/clustering/hit-filter.js';
import type { Run } from '../../model.js';
import { defineRule, type NamedJob } from '../../rule.js';
import { mappingsOf, type Mapping } from './samples.js';

/** A run of hits, the room to sort it, and the widest window. */
const PEAK_BYTES = 2 ** 28;
const LIMITS = ['MIN_COUNT', 'MIN_CLUSTERLENGTH', 'MAX_CLUSTERLENGTH', 'MAX_5_SMEAR', 'MAX_3_SMEAR'] as const;

type HitParameters = { STRAND: HitLimits['strands']; MAX_MM: number | null; MAX_AMBIGUITY: number };
type ClusterParameters = Record<(typeof LIMITS)[number], number | null> & {
  THRESHOLD: number;
  WINDOW?: number;
  STEP?: number;
};

/** A mapping's hits -> clusters/SAMPLE_against_REFERENCE_clusters.txt and, with WINDOW, _windows.txt; each with a .log. */
export const cluster = defineRule({
  name: 'cluster',
  version: 1,

  jobs: (run) =>
    mappingsOf(run).flatMap((mapping) => {
      const { clusters, windows, sample } = mapping;
      const values = (...keys: ('THRESHOLD' | 'WINDOW' | 'STEP')[]): ClusterParameters =>
        Object.fromEntries(
          [...keys, ...LIMITS].map((key) => [key, sample.parameters.get(key) ?? null]),
        ) as ClusterParameters;
      return [
        clusters && hitJob(run, mapping, clusters, values('THRESHOLD')),
        windows && hitJob(run, mapping, windows, values('THRESHOLD', 'WINDOW', 'STEP')),
      ].filter((job) => job !== undefined);
    }),

  async run({ inputs, outputs, parameters, temp = dirname(outputs.table) }) {
    const { clusterHits } = await import('../../../stages/clustering/cluster-hits.js');
    const statistics = await clusterHits({
      inputs,
      output: outputs.table,
      temporary: temp,
      ...hitLimits(parameters),
      threshold: parameters.THRESHOLD,
      leastReads: parameters.MIN_COUNT,
      leastSpan: parameters.MIN_CLUSTERLENGTH,
      mostSpan: parameters.MAX_CLUSTERLENGTH,
      most5Smear: parameters.MAX_5_SMEAR,
      most3Smear: parameters.MAX_3_SMEAR,
      window: parameters.WINDOW ? { width: parameters.WINDOW, step: parameters.STEP! } : null,
    });
    writeFileSync(outputs.statistics, statistics);
  },
});

/** TRACKS, and ANALYSIS chipseq: a mapping's hits -> tracks/SAMPLE_against_REFERENCE.bed and .wig, with a .log. */
export const tracks = defineRule({
  name: 'tracks',
  version: 2,

  jobs: (run) =>
    mappingsOf(run).flatMap((mapping) => {
      const { sample, reference } = mapping;
      const own = { SAMPLE: sample.name, reference: reference.name, SPAN: sample.parameters.get('SPAN') };
      // A RULES module's hits may name any reference.
      const genome = run.isReplaced('tracks') || run.isReplaced('map') ? undefined : reference.genome.packed;
      const inputs = { hits: mapping.hits, genome };
      return mapping.tracks ? [{ ...hitJob(run, mapping, mapping.tracks, own), inputs }] : [];
    }),

  async run({ inputs, outputs, parameters, temp = dirname(outputs.bed) }) {
    const { readGenomeEntries } = await import('../../../formats/genome/packed.js');
    const { lengthsOf, writeTracks } = await import('../../../stages/clustering/tracks.js');
    const statistics = await writeTracks({
      inputs: inputs.hits,
      lengths: inputs.genome ? lengthsOf(readGenomeEntries(inputs.genome)) : undefined,
      bed: outputs.bed,
      wig: outputs.wig,
      temporary: temp,
      ...hitLimits(parameters),
      name: parameters.SAMPLE,
      description: `${parameters.SAMPLE} against ${parameters.reference}`,
      span: parameters.SPAN,
    });
    writeFileSync(outputs.statistics, statistics);
  },
});

function hitJob<Outputs, Own>(
  { temp }: Run,
  { sample, hits }: Mapping,
  outputs: Outputs,
  own: Own,
): NamedJob<Mapping['hits'], Outputs, HitParameters & Own> {
  const { parameters } = sample;
  // GEM_MAX_EDITS asks for hits that the default of MAX_MM would then drop.
  const isUnlimited = parameters.get('GEM_MAX_EDITS') !== undefined && !parameters.origin('MAX_MM');
  const limits = {
    STRAND: parameters.get('STRAND'),
    MAX_MM: isUnlimited ? null : parameters.get('MAX_MM'),
    MAX_AMBIGUITY: parameters.get('MAX_AMBIGUITY'),
  };
  return { of: sample, inputs: hits, outputs, parameters: { ...limits, ...own }, temp, memory: PEAK_BYTES };
}

/** Preprocessing has applied each lane's own limits on length. */
function hitLimits({ STRAND, MAX_MM, MAX_AMBIGUITY }: HitParameters): HitLimits {
  return { strands: STRAND, leastLength: null, mostLength: null, mostMismatches: MAX_MM, mostPlaces: MAX_AMBIGUITY };
}
