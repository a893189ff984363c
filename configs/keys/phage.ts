import { ValueError } from '../language/diagnostics.js';
import { classic, mayBeBlank, perLane, type KeyTable } from './key.js';
import * as types from '../values/value-types.js';

const laneName: types.ValueType<number> = {
  description: 'lane, as 3 or s_3',
  parse: (value, warn) => types.integer(1, 8).parse(value.replace(/^s_/, ''), warn),
};

/** `auto`, `none`, or the number of a control lane. */
const calibrationSource: types.ValueType<'auto' | 'none' | number> = {
  description: 'auto, auto1 to auto8, none, upstream',
  parse(value) {
    const [, kind, lane] = /^(auto|none|upstream)(?:(?<=auto)([1-8]))?$/.exec(value.toLowerCase()) ?? [];
    if (kind) return lane ? Number(lane) : kind === 'auto' ? 'auto' : 'none';
    throw new ValueError(`"${value}" is not a source of calibration`, 'write auto, none, or auto4 for control lane 4');
  },
};

const PATH = { type: types.path, perLane, mayBeBlank } as const;
const SOURCE = { type: calibrationSource, perLane, mayBeBlank } as const;

export const PHAGE_KEYS = {
  GENOME_DIR: { ...PATH, classic, help: 'The folder of GENOME_FILE.' },
  GENOME_FILE: { ...PATH, classic, help: 'The reference or the tags for phageAlign: FASTA, or plain lines of bases.' },
  GENOME_CIRCULAR: {
    type: types.yesOrNo,
    perLane,
    help: 'For ANALYSIS default: a read may run from the end of an entry on to its start. Without it, yes if there is one entry.',
  },
  CONTAM_DIR: { ...PATH, classic, help: 'The folder of CONTAM_FILE. Without it, GENOME_DIR.' },
  CONTAM_FILE: {
    ...PATH,
    classic,
    help: 'Contaminant sequences. A read that fits one better than the reference is filtered out.',
  },
  BAD_TILES: {
    type: types.listOf(types.tileName),
    perLane,
    classic,
    mayBeBlank,
    help: 'Tiles that are still aligned, but left out of coverage, tag counts, calibration and summaries. Those of a BCL, CBCL or pooled run are not read at all.',
  },
  BAD_LANES: { type: types.listOf(laneName), perLane, mayBeBlank, help: 'Lanes whose tiles are all bad.' },
  QCAL_SOURCE: {
    ...SOURCE,
    help: "Recalibrates qualities from the lane's own alignments, from a control lane's, or not at all. Without it, auto for ANALYSIS default, and for the ELAND modes except on read files.",
  },
  QCAL_SOURCE1: { ...SOURCE, help: 'QCAL_SOURCE for the first read.' },
  QCAL_SOURCE2: { ...SOURCE, help: 'QCAL_SOURCE for the second read.' },
  QTABLE_PATH: { ...PATH, help: 'A _qtable.txt of another analysis, to recalibrate with in place of QCAL_SOURCE.' },
  QTABLE_PATH1: { ...PATH, help: 'QTABLE_PATH for the first read.' },
  QTABLE_PATH2: { ...PATH, help: 'QTABLE_PATH for the second read.' },
} as const satisfies KeyTable;
