import { execa } from 'execa';

/** Runs the user's own shell line, with our terminal. Gives how it failed, if it did. */
export async function runShellLine(line: string, folder: string, signal: AbortSignal): Promise<string | undefined> {
  // A group of its own, so that an interruption reaches all that the line started.
  const child = execa('/bin/sh', ['-c', line], {
    cwd: folder,
    stdio: ['ignore', 'inherit', 'inherit'],
    detached: true,
    reject: false,
  });
  const stop = (): void => {
    try {
      process.kill(-child.pid!, 'SIGTERM');
    } catch {
      // It has just ended.
    }
  };
  signal.addEventListener('abort', stop);
  const result = await child;
  signal.removeEventListener('abort', stop);
  if (result.signal) return `was ended by ${result.signal}`;
  if (result.exitCode === undefined) return `could not be started (${result.code})`;
  return result.failed ? `exited with status ${result.exitCode}` : undefined;
}
