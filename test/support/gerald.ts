import { spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT, scratchFolder } from './environment.js';

export const GERALD = join(PROJECT, 'bin/gerald.js');
const ENVIRONMENT = {
  PATH: process.env.PATH,
  HOME: process.env.HOME,
  XDG_STATE_HOME: join(process.env.TEST_SCRATCH, 'state'),
};

/** For the rest of a test file, unless a config says `REPORTS yes`. Drawing them takes longer than a small build. */
export function withoutReports() {
  ENVIRONMENT.GERALD_REPORTS = 'no';
}

function withCounts({ status, signal, stdout, stderr }) {
  const [, run, upToDate, failed] = (/(\d+) jobs run, (\d+) up to date, (\d+) failed\n$/.exec(stdout) ?? []).map(
    Number,
  );
  const ran = [...stdout.matchAll(/^\[\d+\/\d+\] \S+ (.*) \(/gm)].map((match) => match[1]).sort();
  return { status, signal, stdout, stderr, run, upToDate, failed, ran };
}

/** Runs any program as a user would, and picks out a build's counts and the jobs that it ran. */
export function attempt(program, folder, words, { env, ...options } = {}) {
  return withCounts(
    spawnSync(program, words, {
      cwd: folder,
      encoding: 'utf8',
      maxBuffer: 1 << 28,
      env: { ...ENVIRONMENT, ...env },
      ...options,
    }),
  );
}

export function tryGerald(folder, words, options = {}) {
  return attempt(process.execPath, folder, [GERALD, ...words], options);
}

/** A command that must succeed. */
export function gerald(folder, ...words) {
  const result = tryGerald(folder, words);
  if (result.status !== 0) throw new Error(`gerald ${words.join(' ')} gave ${result.status}:\n${result.stderr}`);
  return result;
}

/** Starts a program without waiting for it. */
export function start(folder, words, program = GERALD) {
  const child = spawn(program, words, { cwd: folder, env: ENVIRONMENT, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (output[name] += chunk));
  const ended = new Promise((resolve) =>
    child.on('close', (status, signal) => resolve(withCounts({ status, signal, ...output }))),
  );
  return { child, output, ended };
}

export async function until(condition) {
  for (let tries = 0; !condition(); tries++) {
    if (tries > 6000) throw new Error(`never happened: ${condition}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** Builds a config, given as lines, into `out/` of a new folder. */
export function analyse(lines, files = {}) {
  const folder = scratchFolder({ 'config.txt': `${[...lines, 'OUT_DIR out'].join('\n')}\n`, ...files });
  return { ...tryGerald(folder, ['run', 'config.txt']), folder, out: join(folder, 'out') };
}

/** The same, for a config that must build. */
export function analysed(lines, files = {}) {
  const result = analyse(lines, files);
  if (result.status !== 0) throw new Error(`the build gave ${result.status}:\n${result.stderr}`);
  return result;
}

export const CALLS = 'Data/Intensities/BaseCalls';
const simulations = new Map();

/** A fresh copy of a simulated run folder. */
export function simulatedRun(...words) {
  const key = words.join(' ');
  if (!simulations.has(key)) {
    simulations.set(key, scratchFolder());
    gerald(simulations.get(key), 'simulate', '.', '--clusters', '100', ...words);
  }
  const folder = scratchFolder();
  cpSync(simulations.get(key), folder, { recursive: true });
  return folder;
}

/** A digest of every file below a folder, except the engine's state and the two files of the set-up. */
export function snapshot(folder) {
  const names = readdirSync(folder, { recursive: true }).filter(
    (name) => !/(^|\/)(\.gerald|config\.txt$|Makefile$)/.test(name),
  );
  const files = names.filter((name) => statSync(join(folder, name)).isFile()).sort();
  if (files.length === 0) throw new Error(`${folder} holds nothing to compare`);
  return Object.fromEntries(
    files.map((name) => [
      name,
      createHash('md5')
        .update(readFileSync(join(folder, name)))
        .digest('hex'),
    ]),
  );
}
