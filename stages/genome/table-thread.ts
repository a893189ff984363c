// The program of a thread that fills some of a seed table's bins, and of its filter.
import { workerData } from 'node:worker_threads';
import { fillShare, type TableShare } from './seed-table.js';

fillShare(workerData as TableShare);
