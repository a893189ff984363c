import type { KeyTable } from './key.js';
import { sbatchOptions, seconds, timeLimit } from '../values/slurm.js';
import * as types from '../values/value-types.js';

export const EXECUTOR_KEYS = {
  EXECUTOR: { type: types.choice('local', 'slurm'), default: 'local', help: 'Where jobs run.' },
  SLURM_PARTITION: { type: types.text, help: 'The partition, or several with commas between them.' },
  SLURM_ACCOUNT: { type: types.text, help: 'The account that is charged.' },
  SLURM_TIME: { type: timeLimit, help: "The time limit of each task, as sbatch takes it; else the partition's." },
  SLURM_OPTIONS: { type: sbatchOptions, help: 'Further options for sbatch, such as --qos=long.' },
  SLURM_LOCAL_SECONDS: {
    type: seconds(0),
    default: '1',
    help: 'Jobs that take less than this stay on this machine; 0 sends them all.',
  },
  SLURM_POLL_SECONDS: { type: seconds(0.1), default: '2', help: 'The shortest time between two calls of squeue.' },
  SLURM_FILE_WAIT_SECONDS: {
    type: seconds(0),
    default: '120',
    help: 'How long a file that one machine wrote may take to show on another.',
  },
} as const satisfies KeyTable;
