// The pipeline: every built-in rule, in the order in which the data pass through them.
import { ANALYSES } from './analyses/index.js';
import type { Rule } from './rule.js';
import { contaminants } from './steps/align/contaminants.js';
import { insertSize } from './steps/align/insert-size.js';
import { align, parsePhageText, prealign, qalign, realign, score } from './steps/align/phage.js';
import { parseText } from './steps/align/parse-text.js';
import { hitText } from './steps/align/search.js';
import { tally } from './steps/align/tally.js';
import { bigWig, chipQuality, chipTable } from './steps/chip-seq/results.js';
import { index } from './steps/genome/index.js';
import { reference, squash } from './steps/genome/squash.js';
import { checkCounts } from './steps/miro/check-counts.js';
import { cluster, tracks } from './steps/miro/cluster.js';
import { count, mirdeep, normalise } from './steps/miro/expression.js';
import { compare, logo, plot, profile } from './steps/miro/figures.js';
import { kit, molecules } from './steps/miro/kit.js';
import { log } from './steps/miro/log.js';
import { map } from './steps/miro/map.js';
import { pool, preprocess } from './steps/miro/preprocess.js';
import { classify, sampleTable, tabulate } from './steps/miro/tables.js';
import { checkIndexes, decode, demultiplex, sampleFastq, sampleStats } from './steps/reads/demultiplex.js';
import { filter } from './steps/reads/filter.js';
import { qualityScale, reads } from './steps/reads/reads.js';
import { parseQcal, qcal, qtable } from './steps/reads/recalibrate.js';
import { report, splitReport, summary } from './steps/reports/pages.js';
import { bam } from './steps/results/bam.js';
import { coverage, placement, tagCounts } from './steps/results/coverage.js';
import { exportTile, gather, pairSummary, sorted } from './steps/results/export.js';
import { fastq } from './steps/results/fastq.js';
import { sequence } from './steps/results/sequence.js';
import { srf } from './steps/results/srf.js';
import { calibration } from './steps/signal/calibration.js';
import { calls } from './steps/signal/calls.js';
import { images, offsets } from './steps/signal/images.js';

export const PIPELINE: readonly Rule[] = [
  // From images to base calls.
  images,
  offsets,
  calibration,
  calls,

  // From a run folder to each sample's reads.
  decode,
  checkIndexes,
  demultiplex,
  sampleFastq,
  sampleStats,

  // The reads, and which of them pass.
  reads,
  qualityScale,
  filter,

  // References.
  squash,
  index,
  reference,

  // Alignment. An analysis with a search of its own, such as ELAND or GEM, brings that rule along.
  ...ANALYSES.flatMap(({ rules }) => rules ?? []),
  hitText,
  align,
  contaminants,
  insertSize,
  exportTile,
  score,
  prealign,
  realign,
  qalign,

  // The counts of bases and errors, and the qualities recalibrated by them.
  tally,
  qtable,
  qcal,

  // Where a RULES module has written the text of one of those steps, the later ones go by that.
  parseText,
  parsePhageText,
  parseQcal,

  // The results of each read set.
  sequence,
  fastq,
  srf,
  gather,
  sorted,
  pairSummary,
  bam,
  coverage,
  tagCounts,

  // Small RNA and ChIP-Seq.
  kit,
  preprocess,
  pool,
  molecules,
  map,
  cluster,
  tracks,
  count,
  classify,
  tabulate,
  sampleTable,
  normalise,
  checkCounts,
  plot,
  compare,
  logo,
  profile,
  mirdeep,
  log,

  // ChIP-Seq's figures and coverage, from each sample's BAM file.
  chipQuality,
  bigWig,
  chipTable,

  // Reports.
  placement,
  summary,
  report,
  splitReport,
];

/** How a worker thread finds a rule. */
export const RULES_BY_NAME: Readonly<Record<string, Rule>> = Object.fromEntries(
  PIPELINE.map((rule) => [rule.name, rule]),
);
