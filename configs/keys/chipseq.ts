// The keys of ChIP-Seq's quality figures and bigWig files.
import { perLane, type KeyTable } from './key.js';
import * as types from '../values/value-types.js';

export const CHIPSEQ_KEYS = {
  CHIP_MIN_MAPQ: {
    type: types.integer(0, 255),
    default: '10',
    perLane,
    help: 'Reads of a lower mapping quality are left out of the bigWig file and the quality figures. The BAM file keeps them.',
  },
  FRAGMENT_LENGTH: {
    type: types.integer(1, 10_000),
    perLane,
    help: 'The length to which single reads are extended in the bigWig file. Without it, it is estimated from the reads.',
  },
  BIGWIG_SCALE: {
    type: types.choice('million', 'genome', 'none'),
    default: 'million',
    perLane,
    help: 'What the bigWig file shows: fragments for each million, fragments over their mean on the genome, or the plain count.',
  },
  BIGWIG_DUPLICATES: {
    type: types.yesOrNo,
    default: 'no',
    perLane,
    help: 'Whether reads that are marked as duplicates count in the bigWig file.',
  },
} as const satisfies KeyTable;
