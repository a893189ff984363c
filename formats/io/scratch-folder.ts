import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { mkdirSync, rmSync } from 'node:fs';
import { resolve } from 'node:path';

/** It reads a pipe that closes when this process ends, however it ends. */
const SWEEPER = ['-c', 'read -r _; exec rm -rf -- "$1"', 'sh'];

/**
 * Lends a new hidden folder, in which a command can finish its outputs before it renames them. Another process removes
 * it after Ctrl-C or a kill: a signal handler here would have to wait for loops that run for many seconds.
 */
export async function inScratchFolder<Result>(
  parent: string,
  work: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = resolve(parent, `.gerald-${randomUUID()}`);
  const sweeper = spawn('/bin/sh', [...SWEEPER, folder], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  sweeper.on('error', () => {});
  try {
    mkdirSync(folder);
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
    sweeper.kill('SIGKILL');
  }
}
