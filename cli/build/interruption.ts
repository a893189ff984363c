import { isatty } from 'node:tty';

/** By then the journal has long been flushed; whatever still runs is stuck. */
const PATIENCE_MILLISECONDS = 800;
/** For work that must first call off tasks on other machines. */
const LONG_PATIENCE_MILLISECONDS = 20_000;
const NEEDS_TIME = 'needs-time';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs work that stops when its signal aborts. After Ctrl-C the process then dies of that signal, as make does, so that
 * a shell loop around it stops too.
 */
export async function interruptibly<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  let receivedAt = 0;
  let patience = PATIENCE_MILLISECONDS;
  controller.signal.addEventListener(NEEDS_TIME, () => (patience = LONG_PATIENCE_MILLISECONDS));
  // Node forgets that nohup told it to ignore hang-ups. But nohup leaves no output on the terminal.
  const ignoresHangUp = !isatty(1) && !isatty(2);
  const unlisten = (): void => SIGNALS.forEach((name) => process.off(name, onSignal));
  const die = (): void => {
    unlisten();
    process.kill(process.pid, received);
  };
  function onSignal(name: NodeJS.Signals): void {
    if (name === 'SIGHUP' && ignoresHangUp) return;
    // make passes on a signal that its whole group got, so only a later one shows impatience.
    if (received) return performance.now() - receivedAt > PATIENCE_MILLISECONDS ? die() : undefined;
    receivedAt = performance.now();
    received = name;
    controller.abort();
    setTimeout(die, patience);
  }
  for (const name of SIGNALS) process.on(name, onSignal);
  try {
    return await work(controller.signal);
  } finally {
    if (received) die();
    unlisten();
  }
}

/** Tells `interruptibly` that this work takes longer to stop. */
export function askForTime(signal: AbortSignal): void {
  signal.dispatchEvent(new Event(NEEDS_TIME));
}
