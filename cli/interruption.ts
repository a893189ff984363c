import { isatty } from 'node:tty';

/** By then the journal has long been flushed; whatever still runs is stuck. */
const PATIENCE_MILLISECONDS = 800;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/**
 * Runs work that stops when its signal aborts. After Ctrl-C the process then dies of that signal, as make does, so that
 * a shell loop around it stops too.
 */
export async function interruptibly<Result>(work: (signal: AbortSignal) => Promise<Result>): Promise<Result> {
  const controller = new AbortController();
  let received: NodeJS.Signals | undefined;
  // Node forgets that nohup told it to ignore hang-ups. But nohup leaves no output on the terminal.
  const ignoresHangUp = !isatty(1) && !isatty(2);
  const unlisten = (): void => SIGNALS.forEach((name) => process.off(name, onSignal));
  const die = (): void => {
    unlisten();
    process.kill(process.pid, received);
  };
  function onSignal(name: NodeJS.Signals): void {
    if (received || (name === 'SIGHUP' && ignoresHangUp)) return;
    received = name;
    controller.abort();
    setTimeout(die, PATIENCE_MILLISECONDS);
  }
  for (const name of SIGNALS) process.on(name, onSignal);
  try {
    return await work(controller.signal);
  } finally {
    if (received) die();
    unlisten();
  }
}
