import { classic, perLane, type KeyTable } from './key.js';
import * as types from '../values/value-types.js';
import { editCount, hitLimits, pairOptions } from '../values/alignment.js';

export const ALIGNMENT_KEYS = {
  ELAND_GENOME: {
    type: types.path,
    perLane,
    classic,
    help: 'The reference for ELAND and GEM: a squashed folder, a folder of FASTA files, or one FASTA file.',
  },
  ELAND_SEED_LENGTH: {
    type: types.integer(8, 32),
    default: '32',
    perLane,
    help: 'How many of the first used bases ELAND searches for.',
  },
  ELAND_MAX_MATCHES: {
    type: hitLimits,
    default: '10',
    perLane,
    help: 'The most hits that are listed and extended, with 0, 1 and 2 mismatches.',
  },
  ELAND_REPEAT: {
    type: types.path,
    perLane,
    help: 'A file of words, one a line. A read whose seed starts one is marked RM, and not searched.',
  },
  PAIR_PARAMS: {
    type: pairOptions,
    perLane,
    help: '--min-insert-size=N and --max-insert-size=N replace the estimated limits of a proper pair.',
  },
  ALIGNER: {
    type: types.choice('eland', 'gem', 'seqmap'),
    default: 'gem',
    perLane,
    help: 'For small_rna and chipseq; ANALYSIS gem heeds only seqmap, which allows at most 5 edits, and by default 2, none of them indels.',
  },
  GEM_MAX_EDITS: { type: editCount, perLane, help: 'The most edits in a hit. Without it, 2 up to 50 bases, then 4%.' },
  GEM_MAX_INDELS: {
    type: types.integer(0, 40),
    perLane,
    help: 'How many of the edits may be inserted or deleted bases.',
  },
  GEM_CLIP: {
    type: types.yesOrNo,
    perLane,
    help: 'Soft-clips a read that does not fit whole, in the BAM file and the reports. Without it, only pairs and ChIP-Seq reads are clipped.',
  },
  GEM_STRATA: {
    type: types.choice('best', 'all'),
    default: 'best',
    perLane,
    help: 'Finds the hits at the least distance, or all within the limit.',
  },
  GEM_MAX_HITS: {
    type: types.integer(1, 1_000_000_000),
    default: '250',
    perLane,
    help: 'The most hits to list for a read. All are counted.',
  },
  SAMPLE: {
    type: types.text,
    perLane,
    help: "The sample's name, for reports and the BAM read group. small_rna and chipseq pool the lanes that share one. Without it, s_N.",
  },
} as const satisfies KeyTable;
