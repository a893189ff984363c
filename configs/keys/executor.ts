import { type KeyTable } from '../key.js';

export const EXECUTOR_KEYS = {} as const satisfies KeyTable;
