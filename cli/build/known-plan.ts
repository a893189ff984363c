// Listing a large folder's jobs takes longer than finding that none has to run. So after a complete build,
// `.gerald/known-plan.json` holds the digest of the jobs, under a digest of all that they follow from: this program,
// the config, and the read sets that planning found. It is only a cache, and any other content means listing the jobs.
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { Parameters } from '../../configs/language/parameters.js';
import { digestOfJobs } from '../../engine/state/at-rest.js';
import { STATE_FOLDER } from '../../engine/state/journal.js';
import { Workspace } from '../../engine/state/workspace.js';
import { NodeDisk } from '../../engine/system/disk.js';
import type { Request } from '../../rules/folder/request.js';
import { jobsFor, type Plan } from '../../rules/plan/jobs.js';
import type { PlannedRun } from '../../rules/plan/run.js';

const KNOWN_PLAN = `${STATE_FOLDER}/known-plan.json`;
const VERSION = 1;
/** Fewer are listed in no time. */
const LEAST_JOBS = 500;

export interface KnownPlan {
  readonly jobsDigest: string;
  readonly jobCount: number;
  readonly report: string | undefined;
}

/** What is known of the jobs that these read sets would give, if anything. */
export function knownPlan(request: Request, root: string, planned: PlannedRun): KnownPlan | undefined {
  try {
    const text = isCacheable(request, planned) ? new NodeDisk(root).read(KNOWN_PLAN)?.toString() : undefined;
    const known = text && (JSON.parse(text) as KnownPlan & { version: number; key: string });
    return known && known.version === VERSION && known.key === keyOf(request, root, planned) ? known : undefined;
  } catch {
    return undefined;
  }
}

/**
 * The jobs are listed again, from a copy of just the data that the key covers. So if a rule came to depend on anything
 * else in the read sets, their digest would match no build's, and the cache would go unused.
 */
export async function rememberPlan(request: Request, plan: Plan): Promise<void> {
  const { root } = plan;
  if (plan.jobs.length < LEAST_JOBS || !isCacheable(request, plan) || knownPlan(request, root, plan)) return;
  try {
    const copy = plainCopy(factsOf(plan), new Map()) as ReturnType<typeof factsOf>;
    const { jobs } = await jobsFor(
      request,
      root,
      { ...copy, diagnostics: [], source: undefined, runName: null, above: undefined },
      {},
    );
    const known: KnownPlan = { jobsDigest: digestOfJobs(jobs), jobCount: jobs.length, report: reportOf(plan) };
    const text = JSON.stringify({ version: VERSION, key: keyOf(request, root, plan), ...known });
    await Workspace.change({ root }, (workspace) => workspace.saveIfPossible(KNOWN_PLAN, text));
  } catch {
    // The build is complete without it.
  }
}

export function reportOf({ jobs }: Plan): string | undefined {
  return jobs
    .findLast(({ rule }) => rule === 'report' || rule === 'split-report')
    ?.outputs.find((path) => path.endsWith('.html'));
}

/** A RULES module may plan from anything, and a folder above has jobs of its own. */
function isCacheable(request: Request, { above, diagnostics }: PlannedRun): boolean {
  return !request.config.chip.get('RULES') && !above && !diagnostics.some(({ severity }) => severity === 'error');
}

type Facts = Pick<PlannedRun, 'lanes' | 'sets' | 'signal' | 'sheet' | 'splits'>;

function factsOf({ lanes, sets, signal, sheet, splits }: PlannedRun): Facts {
  return { lanes, sets, signal, sheet, splits };
}

function keyOf({ text, overrides, environment }: Request, root: string, planned: PlannedRun): string {
  const { size, mtimeMs, ctimeMs } = statSync(new URL(import.meta.url));
  const words: unknown[] = [process.version, size, mtimeMs, ctimeMs, root, text];
  spell([overrides, environment, factsOf(planned)], words, new Map());
  return createHash('sha256').update(JSON.stringify(words)).digest('hex');
}

/** Appends all that `plainCopy` would copy. An object that was met before is given by its number. */
function spell(value: unknown, words: unknown[], met: Map<unknown, number>): void {
  if (typeof value === 'number' && !Number.isFinite(value)) words.push([String(value)]);
  else if (typeof value === 'function' || value === undefined) words.push([]);
  else if (typeof value !== 'object' || value === null) words.push(value);
  else if (met.has(value)) words.push({ met: met.get(value) });
  else {
    met.set(value, met.size);
    const parts = partsOf(value);
    words.push([value.constructor?.name, parts.length]);
    for (const part of parts) spell(part, words, met);
  }
}

/** `Parameters` have none, since they follow from the config. Keys and values alternate. */
function partsOf(value: object): readonly unknown[] {
  if (Array.isArray(value)) return value;
  if (value instanceof Parameters) return [];
  if (value instanceof Set) return [...(value as Set<unknown>)];
  const parts: unknown[] = [];
  if (value instanceof Map) for (const [key, part] of value) parts.push(key, part);
  else for (const key of Object.keys(value)) parts.push(key, (value as Record<string, unknown>)[key]);
  return parts;
}

/** Without functions and private state. */
function plainCopy(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value === 'function') return undefined;
  if (typeof value !== 'object' || value === null || value instanceof Parameters) return value;
  if (copies.has(value)) return copies.get(value);
  const parts = partsOf(value).map((part) => plainCopy(part, copies));
  const pairs = (): [string, unknown][] =>
    parts.flatMap((key, index) => (index % 2 ? [] : [[key as string, parts[index + 1]]]));
  let copy: unknown = parts;
  if (value instanceof Set) copy = new Set(parts);
  else if (value instanceof Map) copy = new Map(pairs());
  else if (!Array.isArray(value)) copy = Object.fromEntries(pairs());
  copies.set(value, copy);
  return copy;
}
