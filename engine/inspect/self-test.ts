import { accessSync, constants, existsSync, statfsSync, statSync } from 'node:fs';
import { delimiter, dirname, resolve } from 'node:path';
import { describeError, errorCode } from '../errors.js';
import { Graph } from '../graph.js';
import { nameOf, type Job } from '../job.js';

/** Too little even for the journal of a large run. */
const LEAST_FREE_BYTES = 1 << 20;

export interface SelfTestReport {
  readonly inputs: number;
  readonly programs: readonly string[];
  readonly freeBytes: number;
  readonly problems: readonly string[];
}

/** Checks, without writing anything, that these jobs could run: inputs, programs, write access and free disk. */
export function selfTest(
  jobs: readonly Job[],
  options: { readonly root: string; readonly targets?: readonly string[] },
): SelfTestReport {
  const graph = new Graph(jobs);
  const order = graph.needed(options.targets);
  const sources = graph.sources(order);
  const problems: string[] = [];
  for (const [path, job] of sources) {
    try {
      accessSync(resolve(options.root, path), constants.R_OK);
    } catch (error) {
      problems.push(errorCode(error) === 'ENOENT' ? missingInput(path, job) : describeError(error));
    }
  }
  const site = checkSite(graph, order, options.root);
  return { ...site, inputs: sources.size, problems: [...problems, ...site.problems] };
}

export function missingInput(path: string, job: Job): string {
  return `${path} is missing; ${nameOf(job)} needs it`;
}

/** The part of the self-test that does not look at inputs. */
export function checkSite(graph: Graph, order: readonly number[], root: string): Omit<SelfTestReport, 'inputs'> {
  const programs = new Set<string>();
  for (const id of order) {
    const { action } = graph.jobs[id];
    if (!('command' in action)) continue;
    const [program] = action.command;
    if (typeof program === 'string' && graph.producerOf(program.replace(/^\.\//, '')) === undefined)
      programs.add(program);
  }
  const problems = [...programs]
    .filter((program) => !isInstalled(program, root))
    .map((program) => `the program ${program} was not found, or is not executable`);

  let folder = resolve(root);
  while (!existsSync(folder)) folder = dirname(folder);
  if (!allows(folder, constants.W_OK)) problems.push(`${folder} is not writable`);
  const { bavail, bsize } = statfsSync(folder);
  const freeBytes = bavail * bsize;
  if (freeBytes < LEAST_FREE_BYTES) problems.push(`the disk that holds ${folder} is full (${freeBytes} bytes free)`);
  return { programs: [...programs], freeBytes, problems };
}

function isInstalled(program: string, root: string): boolean {
  const folders = program.includes('/') ? ['.'] : (process.env.PATH ?? '').split(delimiter);
  const candidates = folders.map((folder) => resolve(root, folder, program));
  return candidates.some((path) => allows(path, constants.X_OK) && statSync(path).isFile());
}

function allows(path: string, mode: number): boolean {
  try {
    accessSync(path, mode);
    return true;
  } catch {
    return false;
  }
}

export function listProblems(problems: readonly string[]): string {
  const more = problems.length > 10 ? [`and ${problems.length - 10} more`] : [];
  return ['the self-test failed:', ...problems.slice(0, 10), ...more].join('\n  ');
}
