import { type KeyTable } from './key.js';
import * as types from '../values/value-types.js';
import { cycleList, matrixChoices, phasingChoices, prephasingChoices, tileChoice } from '../values/signal.js';

export const SIGNAL_KEYS = {
  EXPT_DIR2: { type: types.path, help: 'A second run folder, whose images are read 2.' },
  IMAGES: { type: types.paths, help: 'Image files, in place of those in EXPT_DIR.' },
  STAGE: {
    type: types.choice('all', 'image_analysis', 'base_calling'),
    default: 'all',
    help: 'Builds only that stage, as in a Firecrest or Bustard folder.',
  },
  CYCLES: {
    type: cycleList,
    help: 'The cycles of images or intensities to use. auto takes as many as every tile has.',
  },
  TILES: { type: types.listOf(tileChoice), help: 'The tiles of images or intensities to use, as in s_1,s_2_01,_0020.' },
  OFFSETS: {
    type: types.path,
    help: 'A file of channel offsets to start from, or auto. Every image is registered either way.',
  },
  MATRIX: {
    type: matrixChoices,
    help: 'Cross-talk: a file; or estimated from all lanes (auto), lane N (autoN) or each lane (lane). 2:auto5 sets read 2, and 1:2 gives read 1 the same.',
  },
  PHASING: {
    type: phasingChoices,
    help: 'The share of strands that fall behind in each cycle; or auto, autoN or lane, which estimate prephasing too. By read as MATRIX.',
  },
  PREPHASING: { type: prephasingChoices, help: 'The share of strands that run ahead in each cycle.' },
  CONTROL_LANE: { type: types.integer(1, 8), help: 'A lane of balanced bases, to estimate matrix and phasing from.' },
  BASE_CALLER: {
    type: types.choice('adaptive', 'bustard'),
    help: 'adaptive, or bustard for the classic method. Without it, adaptive if matrix and phasing are estimated.',
  },
  COMPRESSION: {
    type: types.choice('none', 'gzip', 'bzip2'),
    default: 'gzip',
    help: 'Of the _int, _nse and _sig2 files that are written. That of input is told from its content.',
  },
} as const satisfies KeyTable;
