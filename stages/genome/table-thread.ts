// The program of a thread that fills some of a seed table's bins.
import { workerData } from 'node:worker_threads';
import type { TableShare } from './seed-table.js';
import { TableSorter } from './table-sorter.js';

const { genome, table, starts, firstBin, endBin } = workerData as TableShare;
new TableSorter(genome, table, starts).fill(firstBin, endBin);
