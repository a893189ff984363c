import { classic, perLane, unsupported, type KeyTable } from '../key.js';
import * as types from '../value-types.js';

const laneName: types.ValueType<number> = {
  description: 'lane, as 3 or s_3',
  parse: (value, warn) => types.integer(1, 8).parse(value.replace(/^s_/, ''), warn),
};

export const PHAGE_KEYS = {
  GENOME_DIR: { type: types.path, perLane, classic, unsupported, help: 'The folder of GENOME_FILE.' },
  GENOME_FILE: { type: types.path, perLane, classic, unsupported, help: 'The reference or tag file for phageAlign.' },
  CONTAM_DIR: { type: types.path, perLane, classic, unsupported, help: 'The folder of CONTAM_FILE.' },
  CONTAM_FILE: { type: types.path, perLane, classic, unsupported, help: 'Contaminant sequences to filter out.' },
  BAD_TILES: {
    type: types.listOf(types.tileName),
    perLane,
    classic,
    help: 'Tiles that are still aligned, but left out of coverage, tag counts, calibration and summaries.',
  },
  BAD_LANES: { type: types.listOf(laneName), classic, help: 'Lanes whose tiles are all bad.' },
} as const satisfies KeyTable;
