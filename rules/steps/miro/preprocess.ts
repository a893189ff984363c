// Trims, filters and collapses the reads of small_rna and chipseq.
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { PEAK_BYTES } from '../../../stages/preprocessing/memory-limits.js';
import type { PreprocessingSettings } from '../../../stages/preprocessing/preprocess.js';
import { miroSets, type MiroSet } from '../../analyses/miro.js';
import { keptColumns, readColumns } from '../../files.js';
import { defineRule } from '../../rule.js';
import { preprocessedFiles, samplesOf } from './samples.js';

export function preprocessingSettings({ parameters, plan }: MiroSet): PreprocessingSettings {
  return {
    ...(plan.removesAdaptor && { ADAPTOR: parameters.get('ADAPTOR') }),
    MAX_N: parameters.get('MAX_N'),
    MIN_LENGTH: plan.leastLength,
    MAX_LENGTH: plan.mostLength,
    TRIM: parameters.get('TRIM'),
    MIN_COMPLEXITY: parameters.get('MIN_COMPLEXITY'),
    MIN_COUNTS: parameters.get('MIN_COUNTS'),
    ...(parameters.get('OUTPUTNOADAPTOR') && { OUTPUTNOADAPTOR: true }),
  };
}

/** A read set's reads that passed the filter -> s_L_preprocessed.fa, and its statistics. */
export const preprocess = defineRule({
  name: 'preprocess',
  version: 2,

  jobs: (run) =>
    miroSets(run).map((set) => ({
      of: set,
      inputs: set.tiles.map((tile) => ({ reads: readColumns(tile, 1), flags: keptColumns(set, tile) })),
      outputs: preprocessedFiles(set),
      parameters: preprocessingSettings(set),
      temp: run.temp,
      memory: PEAK_BYTES,
    })),

  async run({ inputs, outputs, parameters: settings, temp = dirname(outputs.reads), warn }) {
    const { writeCounts } = await import('../../../formats/miro/counts.js');
    const { preprocess } = await import('../../../stages/preprocessing/preprocess.js');
    const { preprocessingDoubts, preprocessingStatistics } =
      await import('../../../stages/preprocessing/statistics.js');
    const counts = await preprocess({
      sources: inputs,
      output: outputs.reads,
      noAdaptorOutput: outputs.noAdaptor,
      settings,
      temp,
    });
    writeFileSync(outputs.statistics, preprocessingStatistics(counts));
    writeCounts(outputs.counts, counts);
    for (const doubt of preprocessingDoubts(counts, settings.ADAPTOR !== undefined)) warn(doubt);
  },
});

/** The s_L_preprocessed.fa of the lanes that share a SAMPLE -> mapping/SAMPLE_pooled.fa. */
export const pool = defineRule({
  name: 'pool',
  version: 1,

  jobs: (run) =>
    samplesOf(run)
      .filter(({ sets }) => sets.length > 1)
      .map(({ sets, reads }) => ({
        inputs: sets.map((set) => preprocessedFiles(set).reads),
        outputs: { reads },
        temp: run.temp,
        memory: PEAK_BYTES,
      })),

  async run({ inputs, outputs, temp = dirname(outputs.reads) }) {
    const { pool } = await import('../../../stages/preprocessing/preprocess.js');
    await pool({ sources: inputs, output: outputs.reads, temp });
  },
});
