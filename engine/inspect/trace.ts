import { systemClock, type Clock } from '../system/machine.js';
import type { BuildEvent } from '../events.js';
import { nameOf, type Job } from '../job.js';

/** Collects a build's events as a timeline in Chrome's trace format, for Perfetto or chrome://tracing. */
export class Trace {
  readonly #began: number;
  readonly #running = new Map<Job, { at: number; slot: number; reasons: readonly string[] }>();
  /** When each slot's last job ended. Results are collected late, so the times at which they arrive would overlap. */
  readonly #slotFreeAt = new Map<number, number>();
  readonly #spans: object[] = [];

  constructor(private readonly clock: Clock = systemClock) {
    this.#began = clock.now();
  }

  record(event: BuildEvent): void {
    if (event.type === 'started')
      this.#running.set(event.job, { at: this.#now(), slot: event.slot, reasons: event.reasons });
    if (event.type !== 'finished' && event.type !== 'failed' && event.type !== 'retrying') return;
    const start = this.#running.get(event.job);
    if (!start) return;
    this.#running.delete(event.job);
    const at = Math.max(start.at, this.#slotFreeAt.get(start.slot) ?? 0);
    const duration = Math.max(1, event.type === 'finished' ? Math.round(event.milliseconds * 1000) : this.#now() - at);
    this.#slotFreeAt.set(start.slot, at + duration);
    const args = { outcome: event.type, reasons: start.reasons.slice(0, 5) };
    this.#spans.push({
      name: nameOf(event.job),
      cat: event.job.rule,
      ph: 'X',
      ts: at,
      dur: duration,
      pid: 1,
      tid: start.slot,
      args,
    });
  }

  toString(): string {
    return `${JSON.stringify({ displayTimeUnit: 'ms', traceEvents: this.#spans })}\n`;
  }

  /** Microseconds since the build began. */
  #now(): number {
    return Math.round((this.clock.now() - this.#began) * 1000);
  }
}
