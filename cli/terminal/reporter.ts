import type { BuildEvent } from '../../engine/events.js';
import { nameOf, WARNING_PREFIX, type Job } from '../../engine/job.js';
import { Progress } from './progress.js';
import { duration, harmless, shownPath, warn } from './terminal.js';

const MOST_REASONS = 3;
const MOST_GROUPS = 8;
/** What this rule says is about the hours of work that follow it, so it is not kept until the end. */
const FORESEEING_RULE = 'check-indexes';

/** Turns a build's events into output: live bars on a terminal, and a line for each job elsewhere. */
export class Reporter {
  #progress: Progress | undefined;
  #total = 0;
  #done = 0;
  /** Lines are written together, once for each turn of the event loop. */
  #unwritten = '';
  /** Many jobs say the same thing; each message is given once, at the end, with the groups that it holds for. */
  readonly #notes = new Map<string, Set<string | undefined>>();

  constructor(private readonly explains: boolean) {}

  record(event: BuildEvent): void {
    this.#progress?.record(event);
    switch (event.type) {
      case 'planned':
        this.#total = event.jobs.length;
        if (process.stdout.isTTY && process.env.TERM !== 'dumb' && this.#total > 0)
          this.#progress = new Progress(process.stdout, event);
        break;
      case 'up-to-date':
      case 'revived':
        this.#done += event.type === 'revived' ? -1 : 1;
        break;
      case 'started':
        if (this.explains) this.#say(explanation(event.job, event.reasons));
        break;
      case 'finished':
        this.#done++;
        if (!this.#progress)
          this.#say(
            `[${this.#done}/${this.#total}] ${title(event.job)} (${duration(event.milliseconds)}${event.node ? ` on ${event.node}` : ''})`,
          );
        break;
      case 'retrying':
        this.#warn(`gerald: trying ${title(event.job)} again (attempt ${event.attempt}) after: ${event.cause}`);
        break;
      case 'failed':
        this.#done++;
        this.#warn(
          `gerald: failed: ${title(event.job)}\n  cause: ${event.cause}${event.log ? `\n  log: ${shownPath(event.log)}` : ''}`,
        );
        break;
      case 'note':
        if (!event.job) this.#warn(`gerald: ${event.severity ?? 'notice'}: ${event.message}`);
        else if (event.job.rule === FORESEEING_RULE) this.#warn(noteLine(event.message, [event.job.group]));
        else this.#notes.set(event.message, (this.#notes.get(event.message) ?? new Set()).add(event.job.group));
    }
  }

  end(): void {
    this.#flush();
    this.#progress?.end();
    for (const [message, groups] of this.#notes) warn(noteLine(message, [...groups]));
  }

  #say(line: string): void {
    if (this.#unwritten === '') setImmediate(() => this.#flush());
    this.#unwritten += `${line}\n`;
  }

  #warn(text: string): void {
    this.#flush();
    this.#progress?.erase();
    warn(text);
  }

  #flush(): void {
    if (this.#unwritten === '') return;
    this.#progress?.erase();
    process.stdout.write(harmless(this.#unwritten));
    this.#unwritten = '';
  }
}

function noteLine(message: string, groups: readonly (string | undefined)[]): string {
  const isWarning = message.startsWith(WARNING_PREFIX);
  const text = withGroups(isWarning ? message.slice(WARNING_PREFIX.length) : message, groups);
  return `gerald: ${isWarning ? 'warning' : 'notice'}: ${text}`;
}

export function title(job: Job): string {
  return `${job.rule} ${nameOf(job)}`;
}

export function explanation(job: Job, reasons: readonly string[]): string {
  const more = reasons.length > MOST_REASONS ? [`and ${reasons.length - MOST_REASONS} more`] : [];
  return `${title(job)}: ${[...reasons.slice(0, MOST_REASONS), ...more].join('; ')}`;
}

/** `lanes 1, 2: message`, or `samples a, b, c and 20 more: message`. A group is a noun and a name. */
export function withGroups(message: string, groups: readonly (string | undefined)[]): string {
  const byNoun = new Map<string, string[]>();
  for (const group of groups
    .filter((named) => named !== undefined)
    .sort(new Intl.Collator('en', { numeric: true }).compare)) {
    const [noun, ...words] = group.split(' ');
    byNoun.set(noun, [...(byNoun.get(noun) ?? []), words.join(' ')]);
  }
  const lists = [...byNoun].map(([noun, names]) => {
    const shown =
      names.length > MOST_GROUPS ? `${names.slice(0, 3).join(', ')} and ${names.length - 3} more` : names.join(', ');
    return `${noun}${names.length > 1 ? 's' : ''} ${shown}`;
  });
  return lists.length > 0 ? `${lists.join('; ')}: ${message}` : message;
}
