export type { FromWorker, ToWorker } from './worker-pool.js';
