import { classic, perLane, unsupported, type KeyTable } from '../key.js';
import * as types from '../value-types.js';

export const PHAGE_KEYS = {
  GENOME_DIR: { type: types.path, perLane, classic, unsupported, help: 'The folder of GENOME_FILE.' },
  GENOME_FILE: { type: types.path, perLane, classic, unsupported, help: 'The reference or tag file for phageAlign.' },
  CONTAM_DIR: { type: types.path, perLane, classic, unsupported, help: 'The folder of CONTAM_FILE.' },
  CONTAM_FILE: { type: types.path, perLane, classic, unsupported, help: 'Contaminant sequences to filter out.' },
  BAD_TILES: {
    type: types.listOf(types.tileName),
    perLane,
    classic,
    unsupported,
    help: 'Tiles to leave out of coverage and summaries.',
  },
} as const satisfies KeyTable;
