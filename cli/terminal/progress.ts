import type { BuildEvent } from '../../engine/events.js';
import type { Job } from '../../engine/job.js';
import { duration, harmless } from './terminal.js';

const REDRAW_MILLISECONDS = 100;
const BAR_WIDTH = 24;

interface Stage {
  readonly example: Job;
  total: number;
  done: number;
  failed: number;
  /** Of the jobs that have run in this build. */
  timed: number;
  milliseconds: number;
  readonly startedAt: Map<Job, number>;
}

/** A live block at the foot of a terminal: one bar for each stage, and the time left. */
export class Progress {
  readonly #stages = new Map<string, Stage>();
  readonly #began = performance.now();
  readonly #timer = setInterval(() => this.#draw(), REDRAW_MILLISECONDS).unref();
  #linesDrawn = 0;

  constructor(
    private readonly out: NodeJS.WriteStream,
    private readonly plan: Extract<BuildEvent, { type: 'planned' }>,
  ) {
    for (const job of plan.jobs) {
      const stage = this.#stages.get(job.rule) ?? {
        example: job,
        total: 0,
        done: 0,
        failed: 0,
        timed: 0,
        milliseconds: 0,
        startedAt: new Map(),
      };
      stage.total++;
      this.#stages.set(job.rule, stage);
    }
  }

  record(event: BuildEvent): void {
    if (event.type === 'planned' || event.type === 'note') return;
    const stage = this.#stages.get(event.job.rule)!;
    if (event.type === 'started') stage.startedAt.set(event.job, performance.now());
    else stage.startedAt.delete(event.job);
    if (event.type === 'up-to-date' || event.type === 'finished') stage.done++;
    if (event.type === 'revived') stage.done--;
    if (event.type === 'failed') stage.failed++;
    if (event.type === 'finished')
      [stage.timed, stage.milliseconds] = [stage.timed + 1, stage.milliseconds + event.milliseconds];
  }

  /** Makes way for an ordinary line. The block comes back below it. */
  erase(): void {
    if (this.#linesDrawn > 0) this.out.write(`\x1b[${this.#linesDrawn}A\x1b[J`);
    this.#linesDrawn = 0;
  }

  /** Leaves the bars on the screen if any job ran. */
  end(): void {
    clearInterval(this.#timer);
    if ([...this.#stages.values()].some(({ timed, failed }) => timed + failed > 0)) this.#draw(true);
    else this.erase();
  }

  #draw(isFinal = false): void {
    const nameWidth = Math.max(...[...this.#stages.keys()].map((name) => name.length));
    const countWidth = 2 * String(Math.max(...[...this.#stages.values()].map(({ total }) => total))).length + 1;
    const lines = [...this.#stages].map(([name, stage]) => {
      const filled = Math.floor((BAR_WIDTH * stage.done) / stage.total);
      const left = this.#work(stage);
      const notes = [
        stage.failed > 0 && `${stage.failed} failed`,
        !isFinal && stage.startedAt.size > 0 && `${stage.startedAt.size} running`,
        !isFinal && left && left > 1000 && `${duration(left / this.plan.threads)} left`,
      ];
      const count = `${stage.done}/${stage.total}`.padStart(countWidth);
      return `${name.padEnd(nameWidth)}  ${'█'.repeat(filled)}${'░'.repeat(BAR_WIDTH - filled)}  ${count}  ${notes.filter(Boolean).join(', ')}`;
    });
    lines.push(`${duration(performance.now() - this.#began)} elapsed${isFinal ? '' : this.#timeLeft()}`);
    // A line that wrapped or scrolled away could not be erased.
    const shown = lines.slice(1 - Math.max(2, this.out.rows || 24)).map((line) =>
      harmless(line)
        .slice(0, (this.out.columns || 80) - 1)
        .trimEnd(),
    );
    const up = this.#linesDrawn > 0 ? `\x1b[${this.#linesDrawn}A` : '';
    this.out.write(`${up}${shown.map((line) => `\x1b[2K${line}\n`).join('')}`);
    this.#linesDrawn = shown.length;
  }

  /** Thread-milliseconds that a stage still needs; undefined while its rule has never been timed. */
  #work(stage: Stage): number | undefined {
    const waiting = stage.total - stage.done - stage.failed - stage.startedAt.size;
    if (waiting + stage.startedAt.size === 0) return 0;
    const each = stage.timed > 0 ? stage.milliseconds / stage.timed : this.plan.expected(stage.example);
    if (each === undefined) return undefined;
    const now = performance.now();
    return [...stage.startedAt.values()].reduce(
      (sum, began) => sum + Math.max(0, each - (now - began)),
      waiting * each,
    );
  }

  #timeLeft(): string {
    const work = [...this.#stages.values()].map((stage) => this.#work(stage));
    const known = work.reduce<number>((sum, milliseconds) => sum + (milliseconds ?? 0), 0) / this.plan.threads;
    return known > 0 ? `, ${work.includes(undefined) ? 'at least' : 'about'} ${duration(known)} left` : '';
  }
}
