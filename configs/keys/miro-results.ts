import { type KeyTable } from '../key.js';

export const MIRO_RESULT_KEYS = {} as const satisfies KeyTable;
