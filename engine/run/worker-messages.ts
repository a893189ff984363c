import type { Assignment, Outcome } from './executor.js';

export type ToWorker =
  | { readonly type: 'run'; readonly batch: readonly Assignment[] }
  /** Answers `want-set-up`: either here it is, or this worker is to load it. */
  | { readonly type: 'set-up'; readonly value: unknown }
  | { readonly type: 'load-set-up' };

export type FromWorker =
  | { readonly type: 'finished'; readonly outcome: Outcome; readonly isLast: boolean }
  | { readonly type: 'want-set-up'; readonly key: string }
  | { readonly type: 'loaded-set-up'; readonly key: string; readonly value: unknown };
