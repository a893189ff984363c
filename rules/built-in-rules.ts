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
import type { LoadedRule } from './rule.js';

export const BUILT_IN_RULES: readonly LoadedRule[] = [
  images,
  offsets,
  calibration,
  calls,
  reads,
  filter,
  sequence,
  fastq,
  squash,
  index,
  eland,
  gem,
  insertSize,
  exportTile,
  gather,
  sorted,
  pairSummary,
  bam,
].map((rule) => ({
  ...rule,
  module: new URL(`../rules/pipeline/${rule.name}.js`, import.meta.url).href,
  export: 'rule.run',
}));
