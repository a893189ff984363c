import type { KeyTable } from './key.js';
import * as types from '../values/value-types.js';

export const REPORT_KEYS = {
  REPORTS: {
    type: types.yesOrNo,
    default: 'yes',
    help: "Write report.html, Summary.htm and the other pages on the run's quality.",
  },
} as const satisfies KeyTable;
