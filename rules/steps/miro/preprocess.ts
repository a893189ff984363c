// Trims, filters and collapses the reads of small_rna and chipseq.
import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { KITS } from '../../../stages/preprocessing/kits/kit-list.js';
import { PEAK_BYTES } from '../../../stages/preprocessing/memory-limits.js';
import type { PreprocessingSettings } from '../../../stages/preprocessing/preprocess.js';
import { miroSets, type MiroSet } from '../../analyses/miro.js';
import { defineRule } from '../../rule.js';
import { tileSources } from './kit.js';
import { discardedFile, kitFile, preprocessedFiles, samplesOf } from './samples.js';

/** For a RULES module that replaces the rule. It gets the keys as they are set, and no kit is detected for it. */
export function preprocessingSettings(set: MiroSet): PreprocessingSettings {
  const { KIT, UMI, ...keys } = set.plan.kit ?? {};
  const named = KIT && KIT !== 'auto' ? KITS[KIT].layout : undefined;
  const usual = set.plan.removesAdaptor && { ADAPTOR: set.parameters.get('ADAPTOR') };
  return { ...(named ?? usual), ...keys, ...(UMI && UMI !== 'no' && { UMI }), ...filterSettings(set) };
}

function filterSettings({ parameters, plan }: MiroSet): PreprocessingSettings {
  return {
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
  version: 3,

  jobs: (run) =>
    miroSets(run).map((set) => ({
      of: set,
      inputs: { tiles: tileSources(set), choice: kitFile(run, set) },
      outputs: { ...preprocessedFiles(set), discarded: discardedFile(run, set) },
      parameters: filterSettings(set),
      temp: run.temp,
      memory: PEAK_BYTES,
    })),

  async run({ inputs, outputs, parameters, temp = dirname(outputs.reads), note, warn }) {
    const { readKitChoice } = await import('../../../formats/miro/layout.js');
    const { writeCounts } = await import('../../../formats/miro/counts.js');
    const { preprocess } = await import('../../../stages/preprocessing/preprocess.js');
    const { preprocessingDoubts, preprocessingStatistics } =
      await import('../../../stages/preprocessing/statistics.js');
    const choice = inputs.choice ? readKitChoice(inputs.choice) : undefined;
    const settings = { ...choice?.layout, ...parameters };
    const tallies = await preprocess({
      sources: inputs.tiles,
      output: outputs.reads,
      noAdaptorOutput: outputs.noAdaptor,
      discardedOutput: outputs.discarded,
      settings,
      temp,
      note,
    });
    const counts = { ...tallies, kit: choice?.summary };
    writeFileSync(outputs.statistics, preprocessingStatistics(counts));
    writeCounts(outputs.counts, counts);
    for (const doubt of preprocessingDoubts(counts, Boolean(settings.ADAPTOR ?? settings.POLY_A))) warn(doubt);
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
