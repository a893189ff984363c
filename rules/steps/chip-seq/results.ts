// What ChIP-Seq makes of each sample's BAM file.
import { writeFileSync } from 'node:fs';
import type { PreprocessingCounts } from '../../../formats/miro/counts.js';
import { miroSets } from '../../analyses/miro.js';
import { resultFile } from '../../files.js';
import { defineRule } from '../../rule.js';
import { preprocessedFiles } from '../miro/samples.js';
import { chipSamples } from './samples.js';

/** The blocks of a bigWig file's indexes. */
const BIGWIG_BYTES = 128 << 20;

/** bam/NAME.bam -> chipseq/NAME_quality.json. */
export const chipQuality = defineRule({
  name: 'chip-quality',
  version: 2,

  jobs: (run) =>
    chipSamples(run).map((sample) => {
      const [{ parameters, reads }] = sample.sets;
      return {
        of: sample,
        inputs: { bam: sample.bam },
        outputs: { quality: sample.files.quality },
        parameters: { isPaired: reads.length === 2, CHIP_MIN_MAPQ: parameters.get('CHIP_MIN_MAPQ') },
      };
    }),

  async run({ inputs, outputs, parameters }) {
    const { measureQuality, writeQuality } = await import('../../../stages/chip-seq/quality.js');
    writeQuality(outputs.quality, await measureQuality(inputs.bam, parameters.isPaired, parameters.CHIP_MIN_MAPQ));
  },
});

/** bam/NAME.bam and its fragment length -> bigwig/NAME.bw, and chipseq/NAME_coverage.json. */
export const bigWig = defineRule({
  name: 'bigwig',
  version: 1,

  jobs: (run) =>
    chipSamples(run).map((sample) => {
      const [{ parameters }] = sample.sets;
      return {
        of: sample,
        inputs: { bam: sample.bam, quality: sample.files.quality },
        outputs: { bigWig: sample.bigWig, coverage: sample.files.coverage },
        parameters: {
          CHIP_MIN_MAPQ: parameters.get('CHIP_MIN_MAPQ'),
          FRAGMENT_LENGTH: parameters.get('FRAGMENT_LENGTH') ?? null,
          BIGWIG_SCALE: parameters.get('BIGWIG_SCALE'),
          BIGWIG_DUPLICATES: parameters.get('BIGWIG_DUPLICATES'),
        },
        memory: BIGWIG_BYTES,
      };
    }),

  async run({ inputs, outputs, parameters }) {
    const { writeCoverage, writeFragmentCoverage } = await import('../../../stages/chip-seq/fragment-coverage.js');
    const { readQuality } = await import('../../../stages/chip-seq/quality.js');
    const coverage = await writeFragmentCoverage({
      bam: inputs.bam,
      bigWig: outputs.bigWig,
      quality: readQuality(inputs.quality),
      leastQuality: parameters.CHIP_MIN_MAPQ,
      fragmentLength: parameters.FRAGMENT_LENGTH,
      countsDuplicates: parameters.BIGWIG_DUPLICATES,
      scaling: parameters.BIGWIG_SCALE,
    });
    writeCoverage(outputs.coverage, coverage);
  },
});

/** All samples' figures -> chipseq/quality.tsv, with the warnings about them. */
export const chipTable = defineRule({
  name: 'chip-table',
  version: 1,

  jobs(run) {
    const samples = chipSamples(run);
    if (samples.length === 0) return [];
    const preprocessed = samples.map(({ sets }) => (run.isReplaced('preprocess') ? [] : miroSets({ sets })));
    return [
      {
        inputs: {
          samples: samples.map(({ files }) => files),
          preprocessing: preprocessed.map((sets) => sets.map((set) => preprocessedFiles(set).counts)),
        },
        outputs: { table: resultFile(run, 'chipseq/quality.tsv') },
        parameters: { samples: samples.map(({ facts }) => facts), lanes: preprocessed.map(({ length }) => length) },
      },
    ];
  },

  async run({ inputs, outputs, parameters, note, warn }) {
    const { readCounts } = await import('../../../formats/miro/counts.js');
    const { accountOf, discardDoubts, qualityDoubts } = await import('../../../stages/chip-seq/doubts.js');
    const { loadSamples, qualityTable } = await import('../../../stages/chip-seq/quality-table.js');
    const samples = loadSamples(parameters.samples, inputs.samples);
    writeFileSync(outputs.table, qualityTable(samples));
    for (const [index, { name, quality, coverage, isControl }] of samples.entries()) {
      const lanes = inputs.preprocessing[index].map((path) => readCounts<PreprocessingCounts>(path));
      note(`${name}: ${accountOf(quality, coverage)}`);
      for (const doubt of [...qualityDoubts(quality, isControl), ...discardDoubts(lanes)]) warn(`${name}: ${doubt}`);
    }
  },
});
