// The pipeline's makefile: each rule is one file of `pipeline/`, named after it.
import { rule as bam } from './pipeline/bam.js';
import { rule as calibration } from './pipeline/calibration.js';
import { rule as calls } from './pipeline/calls.js';
import { rule as eland } from './pipeline/eland.js';
import { rule as exportTile } from './pipeline/export.js';
import { rule as fastq } from './pipeline/fastq.js';
import { rule as filter } from './pipeline/filter.js';
import { rule as gather } from './pipeline/gather.js';
import { rule as gem } from './pipeline/gem.js';
import { rule as images } from './pipeline/images.js';
import { rule as index } from './pipeline/index.js';
import { rule as insertSize } from './pipeline/insert-size.js';
import { rule as offsets } from './pipeline/offsets.js';
import { rule as pairSummary } from './pipeline/pair-summary.js';
import { rule as reads } from './pipeline/reads.js';
import { rule as sequence } from './pipeline/sequence.js';
import { rule as sorted } from './pipeline/sorted.js';
import { rule as squash } from './pipeline/squash.js';
import { PHAGE_RULES } from './pipeline/phage/rules.js';
import { MIRO_RULES } from './pipeline/miro/rules.js';
import { MIRO_RESULT_RULES } from './pipeline/miro-results/rules.js';
import { REPORT_RULES } from './pipeline/reports/rules.js';
import { rule as srf } from './pipeline/srf.js';
import type { LoadedRule, PlannedRule } from './rule.js';

function inFolder(folder: string, rules: readonly PlannedRule[]): LoadedRule[] {
  return rules.map((rule) => ({
    ...rule,
    module: new URL(`../rules/${folder}/${rule.name}.js`, import.meta.url).href,
    export: 'rule.run',
  }));
}

export const BUILT_IN_RULES: readonly LoadedRule[] = [
  ...inFolder('pipeline', [images, offsets, calibration, calls, reads, filter, sequence, fastq, srf]),
  ...inFolder('pipeline', [squash, index, eland, gem, insertSize, exportTile, gather, sorted, pairSummary, bam]),
  ...inFolder('pipeline/phage', PHAGE_RULES),
  ...inFolder('pipeline/miro', MIRO_RULES),
  ...inFolder('pipeline/miro-results', MIRO_RESULT_RULES),
  ...inFolder('pipeline/reports', REPORT_RULES),
];
