import { type KeyTable } from '../key.js';

export const REPORT_KEYS = {} as const satisfies KeyTable;
