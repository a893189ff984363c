// Living under `ulimit -v`, which counts the addresses that a process has reserved, whether or not it uses them.
// V8 reserves generously, and aborts the process when it is refused.
import { fstatSync } from 'node:fs';
import { readSystemFile } from './cgroups.js';

const MEGABYTE = 2 ** 20;
/** For a thread's machine code. V8 would reserve 512 MB. */
export const CODE_MEGABYTES = 64;
/** What a thread takes beside its job's declared memory: code, stack, an ordinary heap and its kernels' scratch. */
export const THREAD_BYTES = 256 * MEGABYTE;

/** Without it, every WebAssembly memory reserves 10 GB. It can be given only when Node starts. */
const SMALL_KERNELS_FLAG = '--disable-wasm-trap-handler';
/** glibc reserves 64 MB for each of its allocation arenas, and would make one for every thread. */
const ARENAS = { MALLOC_ARENA_MAX: '2' };
/** Holds the process id of the first process, for the second. */
const RESTARTED_BY = 'GERALD_RESTARTED_BY';
const PARENT_CHECK_MILLISECONDS = 100;
const PASSED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How V8 and the C++ library end a process that gets no memory. */
const CRASH_SIGNALS = ['SIGABRT', 'SIGTRAP', 'SIGILL', 'SIGSEGV'];

/** How many more bytes this process may reserve; Infinity if there is no limit. */
export function freeAddressSpace(): number {
  return roomUnder('address space', 'VmSize');
}

/** The same under `ulimit -d`, which counts only the memory that can be written. */
export function freeDataSpace(): number {
  return roomUnder('data size', 'VmData');
}

/** What to tell a user whose job was refused memory; undefined if `ulimit -v` is not set. */
export function addressSpaceAdvice(): string | undefined {
  const limit = softLimit('address space');
  if (limit === Infinity) return undefined;
  return `ulimit -v allows only ${Math.round(limit / MEGABYTE)} MB; raise that limit, or use fewer threads with -j`;
}

/**
 * Under `ulimit -v`, runs this program again in a Node that reserves less, and ends as that one ends. It returns only in
 * the process that is to do the work.
 */
export async function restartIfLimited(words: readonly string[] = process.argv.slice(2)): Promise<void> {
  const parent = process.env[RESTARTED_BY];
  if (parent !== undefined) return followParent(Number(parent));
  const advice = addressSpaceAdvice();
  if (advice === undefined || process.execArgv.includes(SMALL_KERNELS_FLAG)) return;

  const { spawn } = await import('node:child_process');
  const child = spawn(process.execPath, [SMALL_KERNELS_FLAG, ...process.execArgv, process.argv[1], ...words], {
    env: { ...ARENAS, ...process.env, [RESTARTED_BY]: String(process.pid) },
    stdio: inheritedDescriptors(words),
  });
  // Where no second process may start, the first does what it can.
  if (child.pid === undefined) return void child.on('error', () => {});
  for (const name of PASSED_SIGNALS) process.on(name, () => child.kill(name));
  await new Promise(() =>
    child.on('exit', (status, signal) => {
      if (signal && CRASH_SIGNALS.includes(signal)) {
        process.stderr.write(`gerald: stopped by ${signal}, most likely out of memory: ${advice}\n`);
      } else if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
      process.exit(status ?? 1);
    }),
  );
}

/** SIGKILL cannot be passed on, so the second process looks for itself whether the first is still there. */
function followParent(parent: number): void {
  delete process.env[RESTARTED_BY];
  setInterval(() => process.ppid === parent || process.kill(process.pid, 'SIGKILL'), PARENT_CHECK_MILLISECONDS).unref();
}

/** The three standard streams, and those that arguments name, as a shell's `<(command)` does. */
function inheritedDescriptors(words: readonly string[]): (number | 'ignore')[] {
  const named = words.flatMap((word) => /\/(?:dev|proc\/self)\/fd\/(\d{1,3})$/.exec(word)?.[1] ?? []);
  const open = [0, 1, 2, ...named.map(Number).filter(isOpen)];
  return Array.from({ length: Math.max(...open) + 1 }, (_, number) => (open.includes(number) ? number : 'ignore'));
}

function isOpen(descriptor: number): boolean {
  try {
    return Boolean(fstatSync(descriptor));
  } catch {
    return false;
  }
}

function roomUnder(limitName: string, usageName: string): number {
  const limit = softLimit(limitName);
  if (limit === Infinity) return limit;
  const kilobytes = new RegExp(`^${usageName}:\\s*(\\d+)`, 'm').exec(readSystemFile('/proc/self/status'))?.[1];
  return Math.max(0, limit - 1024 * Number(kilobytes ?? 0));
}

function softLimit(name: string): number {
  return Number(new RegExp(`^Max ${name} +(\\d+)`, 'm').exec(readSystemFile('/proc/self/limits'))?.[1] ?? Infinity);
}
