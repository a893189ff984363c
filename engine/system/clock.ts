export interface Clock {
  /** Milliseconds since 1970. */
  now(): number;
  sleep(milliseconds: number): Promise<void>;
}

export const systemClock: Clock = {
  now: () => performance.timeOrigin + performance.now(),
  sleep: (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds)),
};

/** Lets long synchronous loops give way, so that signals, heartbeats and finished jobs are attended to. */
export class TimeSlice {
  #ends = performance.now() + 50;

  get isOver(): boolean {
    return performance.now() > this.#ends;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.#ends = performance.now() + 50;
  }
}
