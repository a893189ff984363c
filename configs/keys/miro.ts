// MIRO's flags, upper-cased. Its commands take their types, defaults and help from here.
import { perLane, type KeyTable } from './key.js';
import { adaptor, deviation, kit, MOST_CUT_BASES, strands, tail, umi } from '../values/miro.js';
import * as types from '../values/value-types.js';

const LONGEST_READ = 10_000;
const count = types.integer(1, 1_000_000_000);

export const MIRO_KEYS = {
  KIT: {
    type: kit,
    perLane,
    help: "The library kit, which says where a read's insert lies. auto tells it from the reads, and is the default for small_rna unless ADAPTOR is set.",
  },
  ADAPTOR: {
    type: adaptor,
    default: 'TCGTATGCCGTCTTCTGCTTGAAAAAAAAAAAAAAA',
    perLane,
    help: "The 3' adaptor, which is cut off where it is found. N is any base. small_rna goes by KIT unless this is set.",
  },
  CUT_5: {
    type: types.integer(0, MOST_CUT_BASES),
    perLane,
    help: 'The bases to cut off before the insert: a tag, or random ones.',
  },
  CUT_3: {
    type: types.integer(0, MOST_CUT_BASES),
    perLane,
    help: 'The bases to cut off between the insert and the adaptor or tail.',
  },
  POLY_A: { type: tail, perLane, help: 'The insert ends at a poly-A tail of at least this many As.' },
  POLY_G: {
    type: tail,
    perLane,
    help: 'The insert ends at this many Gs, which two-colour instruments call where there is no signal.',
  },
  UMI: {
    type: umi,
    perLane,
    help: "Where a read's UMI is: so many bases after the adaptor, the ends that CUT_5 and CUT_3 cut off, or the end of its name.",
  },
  REMOVE_ADAPTOR: {
    type: types.yesOrNo,
    perLane,
    help: 'Whether to look for the adaptor. Without it, yes, except for chipseq.',
  },
  OUTPUTNOADAPTOR: {
    type: types.yesOrNo,
    default: 'no',
    perLane,
    help: 'Sets the reads with no adaptor aside in s_N_noadaptor.fa, so that they are not mapped.',
  },
  MAX_N: { type: types.integer(0, LONGEST_READ), default: '1', perLane, help: 'The most Ns in a row in a read.' },
  MIN_LENGTH: {
    type: types.integer(0, LONGEST_READ),
    default: '15',
    perLane,
    help: 'The least length of a read, without its adaptor. For chipseq there is none unless it is set.',
  },
  MAX_LENGTH: {
    type: types.integer(1, LONGEST_READ),
    default: '100',
    perLane,
    help: 'The greatest length of a read, without its adaptor. For chipseq there is none unless it or TRIM is set.',
  },
  TRIM: {
    type: types.yesOrNo,
    default: '0',
    perLane,
    help: 'Cuts longer reads down to the greatest length, and keeps them.',
  },
  MIN_COMPLEXITY: {
    type: types.fraction,
    default: '0.5',
    perLane,
    help: 'The least complexity of a read: 1 less the squares of the shares of A, C, G and T.',
  },
  MIN_COUNTS: {
    type: types.integer(0, 1_000_000_000),
    default: '1',
    perLane,
    help: 'How often a sequence must have been read in its lane.',
  },
  TEMP: {
    type: types.path,
    help: "A folder for reads and hits that outgrow memory in MIRO's steps. Without it, the analysis folder.",
  },
  REFERENCES: {
    type: types.paths,
    perLane,
    help: 'What small_rna and chipseq map against, each in any form of ELAND_GENOME. Without it, ELAND_GENOME.',
  },
  MAX_MM: { type: types.integer(0, 40), default: '2', perLane, help: 'The most mismatches in a hit.' },
  CLUSTERS: {
    type: types.yesOrNo,
    perLane,
    help: 'Whether overlapping hits are clustered. Without it, yes for small_rna and no for chipseq.',
  },
  STRAND: { type: strands, default: 'RF', perLane, help: 'The strands whose hits are clustered or shown in tracks.' },
  MAX_AMBIGUITY: {
    type: count,
    default: '5',
    perLane,
    help: 'A read with more equally good places than this is not clustered or shown in tracks.',
  },
  THRESHOLD: { type: count, default: '3', perLane, help: 'The coverage at which a cluster starts.' },
  MIN_COUNT: {
    type: types.integer(0, 1_000_000_000),
    perLane,
    help: 'The fewest reads in a reported cluster. Without it, the threshold.',
  },
  MIN_CLUSTERLENGTH: {
    type: types.integer(0, 1_000_000_000),
    perLane,
    help: 'The least length of a reported cluster.',
  },
  MAX_CLUSTERLENGTH: { type: count, perLane, help: 'The greatest length of a reported cluster.' },
  MAX_5_SMEAR: {
    type: deviation,
    perLane,
    help: "The greatest standard deviation of the 5' ends in a reported cluster.",
  },
  MAX_3_SMEAR: {
    type: deviation,
    perLane,
    help: "The greatest standard deviation of the 3' ends in a reported cluster.",
  },
  WINDOW: {
    type: types.integer(1, 10_000_000),
    perLane,
    help: 'Clusters by the reads in a sliding window of this many bases.',
  },
  STEP: { type: types.integer(1, 10_000_000), default: '1', perLane, help: 'How far the window slides at a time.' },
  TRACKS: {
    type: types.yesOrNo,
    perLane,
    help: 'Whether BED and WIG files are written. Without it, yes for chipseq and no for small_rna.',
  },
  SPAN: {
    type: types.integer(1, 10_000_000),
    default: '1000',
    perLane,
    help: 'The bases that one value of a WIG file stands for.',
  },
} as const satisfies KeyTable;
