// Submits, follows and cancels tasks. docs/cluster.md lists what is assumed of it, and the man page that says so.
import type { SlurmSettings } from './settings.js';

const ANSWER_MILLISECONDS = 60_000;
const CANCEL_MILLISECONDS = 10_000;

/**
 * These would filter what squeue shows and scancel ends, or change how sbatch answers and where a task logs. The cluster
 * that two of them name is given as an option instead, so that every program gets the same one.
 */
const MEDDLING_VARIABLES =
  /^(SQUEUE_|SCANCEL_|SINFO_|SLURM_ARRAY_|SBATCH_(WAIT|ARRAY_INX|ERROR|CLUSTERS)$|SLURM_CLUSTERS$)/;
const SILENCE =
  /timed out|unable to contact|connect(ion)? (failure|refused|reset)|zero bytes|transport endpoint|standby/i;
const FULL_QUEUE = /Max\w*Submit|Grp\w*Submit|temporarily (unavailable|unable)|queue full/;
/** At MaxJobCount, sbatch says this and offers the same array again and again, although a smaller one may fit. */
const RETRYING = 'sleeping and retrying';

export interface ArrayRequest {
  /** Unique, so that it finds the array even if sbatch's answer never came. */
  readonly name: string;
  readonly folder: string;
  /** Undefined where arrays are switched off: one task, as a plain job. */
  readonly size: number | undefined;
  readonly threads: number;
  /** Undefined where Slurm does not know how much memory its nodes have. */
  readonly megabytes: number | undefined;
  /** The script and its arguments. */
  readonly script: readonly string[];
}

/** After `silence`, the array may or may not exist. */
export type Refusal = 'silence' | 'queue-full' | 'array-too-large' | 'too-many-threads' | 'refused';
export type Submission = { readonly id: string } | { readonly refusal: Refusal; readonly message: string };

export interface TaskStatus {
  /** As in `1234_5`. */
  readonly id: string;
  readonly state: string;
  readonly node: string;
  readonly reason: string;
  /** With commas between them. */
  readonly partitions: string;
  /** Undefined if there is no limit. */
  readonly minutes: number | undefined;
}

/** By an array's name, then by index. */
export type Queue = Map<string, Map<number, TaskStatus>>;

interface Answer {
  readonly output: string;
  /** Undefined on success. */
  readonly complaint: string | undefined;
}

export async function submit(array: ArrayRequest, settings: SlurmSettings, signal: AbortSignal): Promise<Submission> {
  const { partition, account, minutes, options } = settings;
  // The three ways to ask for memory exclude each other.
  const namesMemory = options.some((word) => /^--mem(-per-[cg]pu)?(=|$)/.test(word));
  const words = [
    ...clusterOption(settings),
    ...(partition === undefined ? [] : [`--partition=${partition}`]),
    ...(account === undefined ? [] : [`--account=${account}`]),
    ...(minutes === undefined ? [] : [`--time=${minutes}`]),
    ...(namesMemory || array.megabytes === undefined ? [] : [`--mem=${array.megabytes}M`]),
    ...['--nodes=1', '--ntasks=1', `--cpus-per-task=${array.threads}`],
    ...options,
    ...['--parsable', '--no-requeue', `--job-name=${array.name}`, `--chdir=${array.folder}`],
    `--output=${logPattern(array)}`,
    ...(array.size === undefined ? [] : [`--array=0-${array.size - 1}`]),
    ...array.script,
  ];
  const { output, complaint } = await call('sbatch', words, ANSWER_MILLISECONDS, signal);
  const id = /^(\d+)(;.*)?$/m.exec(output)?.[1];
  if (id !== undefined) return { id };
  if (complaint === undefined) return { refusal: 'refused', message: `sbatch gave no job id: ${output.slice(0, 200)}` };
  return { refusal: refusalOf(complaint), message: complaint };
}

/** Slurm reads the whole path as a pattern, the working folder too. It has `%%` for `%`; a backslash turns `%a` off. */
function logPattern({ folder, size }: ArrayRequest): string {
  const name = size === undefined ? '0.log' : '%a.log';
  if (!canSlurmLogIn(folder)) return '/dev/null';
  return folder.includes('%') ? `${folder.replaceAll('%', '%%')}/${name}` : name;
}

/** If not, the task's script opens the log. */
export function canSlurmLogIn(folder: string): boolean {
  return !folder.includes('\\');
}

function refusalOf(complaint: string): Refusal {
  if (/--clusters?\b/.test(complaint)) return 'refused';
  if (FULL_QUEUE.test(complaint)) return 'queue-full';
  // This sentence stands for several limits. Where Slurm names the one that was hit, it is no limit on submissions.
  if (complaint.includes('job submit limit')) return /\b(QOS|Assoc)[A-Z]/.test(complaint) ? 'refused' : 'queue-full';
  if (SILENCE.test(complaint)) return 'silence';
  if (/Invalid job array specification/i.test(complaint)) return 'array-too-large';
  if (/Memory specification/i.test(complaint)) return 'refused';
  return /CPU count|More processors|node configuration/i.test(complaint) ? 'too-many-threads' : 'refused';
}

/** The tasks of these arrays, with those that ended lately; or why Slurm gave no answer. */
export async function query(
  names: readonly string[],
  settings: SlurmSettings,
  signal: AbortSignal,
): Promise<Queue | string> {
  const words = [
    ...clusterOption(settings),
    '--noheader',
    '--all',
    '--array',
    '--states=all',
    ownUser(),
    `--name=${names.join(',')}`,
  ];
  const answer = await call('squeue', [...words, '--format=%j|%K|%i|%T|%N|%l|%r|%P'], ANSWER_MILLISECONDS, signal);
  return answer.complaint ?? parseQueue(answer.output) ?? `squeue's answer cannot be read`;
}

/** Undefined unless every line can be read: a task that is missing from the answer counts as gone. */
function parseQueue(text: string): Queue | undefined {
  const queue: Queue = new Map();
  for (const line of text.split('\n').filter((line) => !/^\s*$|^CLUSTER: /.test(line))) {
    const [name, index, id, state, node, limit, reason, partitions = ''] = line.trim().split('|') as (
      string | undefined
    )[];
    if (reason === undefined || !/^[A-Z_]+$/.test(state!)) return undefined;
    const tasks = queue.get(name!) ?? new Map<number, TaskStatus>();
    queue.set(name!, tasks);
    const status = { id: id!, state: state!, node: node!, reason, partitions, minutes: minutesOf(limit!) };
    if (/^\d+$/.test(index!)) tasks.set(Number(index), status);
    // A plain job has no index. Nor has the one line that is left of an array's tasks that were cancelled as they waited.
    else if (index !== 'N/A') return undefined;
    else if (!tasks.has(0)) tasks.set(0, status);
  }
  return queue;
}

/** Of Slurm's `[days-][hours:]minutes:seconds`. */
export function minutesOf(limit: string): number | undefined {
  const match = /^(?:(\d+)-)?(?:(\d+):)?(\d+):\d+$/.exec(limit);
  return match ? 1440 * Number(match[1] ?? 0) + 60 * Number(match[2] ?? 0) + Number(match[3]) : undefined;
}

/**
 * Ends a whole array by its name, which unlike an id is never used twice; or tasks whose ids squeue has just given.
 * Given both, scancel would also end the waiting siblings of those tasks. Gives what went wrong, if anything.
 */
export async function cancel(
  what: { name: string } | { ids: readonly string[] },
  settings: SlurmSettings,
): Promise<string | undefined> {
  const words = 'name' in what ? [ownUser(), `--name=${what.name}`] : what.ids;
  return (await call('scancel', ['--quiet', ...clusterOption(settings), ...words], CANCEL_MILLISECONDS)).complaint;
}

/** What a program prints; nothing if it fails. */
export async function ask(program: 'sinfo' | 'scontrol', words: string[], signal: AbortSignal): Promise<string> {
  return (await call(program, words, ANSWER_MILLISECONDS, signal)).output;
}

export function clusterOption({ cluster }: SlurmSettings): string[] {
  return cluster === undefined ? [] : [`--clusters=${cluster}`];
}

function ownUser(): string {
  return `--user=${process.getuid!()}`;
}

async function call(program: string, words: string[], timeout: number, cancelSignal?: AbortSignal): Promise<Answer> {
  const { execa } = await import('execa');
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !MEDDLING_VARIABLES.test(name)));
  const running = execa(program, words, {
    env,
    extendEnv: false,
    // Out of reach of the terminal's Ctrl-C, which would leave it open whether sbatch had submitted.
    detached: true,
    stdin: 'ignore',
    reject: false,
    killSignal: 'SIGKILL',
    timeout,
    cancelSignal,
  });
  running.stderr?.on('data', (chunk) => String(chunk).includes(RETRYING) && running.kill());
  const result = await running;
  const output = result.stdout ?? '';
  if (!result.failed) return { output, complaint: undefined };
  if (result.code === 'ENOENT') return { output, complaint: `the program ${program} was not found` };
  if (result.timedOut || result.isCanceled) return { output, complaint: `${program} timed out` };
  const said = [...new Set(result.stderr?.replace(/^\w+: (error|fatal): /gm, '').split('\n'))].filter(Boolean);
  return { output, complaint: `${program}: ${said.join('; ') || result.shortMessage}` };
}
