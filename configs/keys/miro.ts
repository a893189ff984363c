import { type KeyTable } from '../key.js';

export const MIRO_KEYS = {} as const satisfies KeyTable;
