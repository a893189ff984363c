import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Cluster, ClusterHost, ClusterOptions, ReadyJob } from '../run/remote.js';
import { describeError } from '../errors.js';
import { CLUSTER_FOLDER } from '../state/workspace.js';
import { readArrays, removeFolder, signatureOf } from './array-folders.js';
import { cancel, clusterOption } from './commands.js';
import { pack, type ClusterJob, type PackedArray } from './packing.js';
import { Placement } from './placement.js';
import { QueueMonitor } from './queue-monitor.js';
import { RemoteTask, type JobArray, type Loss } from './remote-task.js';
import type { SlurmSettings } from './settings.js';
import { obstacleTo } from './site.js';
import { Submitter } from './submitter.js';
import { refresh, STOP_FILE } from './task-files.js';

/** Between looks at the result files: the least after news, and the most. */
const TICK_MILLISECONDS = [50, 2000];
/** For a rule that has never run. It spreads the jobs over all slots. */
const GUESS_MILLISECONDS = 30_000;
const LONGEST_TASK_MILLISECONDS = 7_200_000;
/** How long a few ready jobs wait for company. It doubles whenever it runs out, so such calls stay few. */
const FIRST_PATIENCE_MILLISECONDS = 5000;
/** How long an sbatch that is under way may take to say, after Ctrl-C, what there is to cancel. */
const LAST_ANSWER_MILLISECONDS = 3000;
const MOST_LOSSES = 3;
/** How often squeue must give the same reason why a task can never start. */
const TIMES_TO_BELIEVE = 3;

export function slurm(settings: SlurmSettings): ClusterOptions {
  return { tasks: settings.tasks, connect: (host) => new SlurmCluster(host, settings) };
}

/** Gathers ready jobs into job arrays, and sees each job through to a result. */
class SlurmCluster implements Cluster {
  readonly #waiting = new Set<ClusterJob>();
  readonly #tasks = new Set<RemoteTask>();
  readonly #arrays: JobArray[] = [];
  /** The jobs in the tasks of a killed build, by signature, until this build has asked for all that it wants of them. */
  #inherited: Map<string, readonly [task: RemoteTask, place: number]> | undefined;
  readonly #reasonsTold = new Set<string>();
  readonly #closing = new AbortController();
  readonly #givingUp = new AbortController();
  readonly #placement: Placement;
  readonly #monitor: QueueMonitor;
  readonly #submitter: Submitter;
  readonly #loop: Promise<void>;
  #slots = 0;
  #patience = FIRST_PATIENCE_MILLISECONDS;
  #heldSince: number | undefined;
  #isWindingDown = false;
  #hasSurvivors = false;

  constructor(
    private readonly host: ClusterHost,
    private readonly settings: SlurmSettings,
  ) {
    this.#placement = new Placement(host, settings.localMilliseconds);
    this.#monitor = new QueueMonitor(host, settings, this.#closing.signal);
    this.#submitter = new Submitter(host, settings, this.#givingUp.signal);
    for (const { name, folder, tasks } of readArrays(host.root)) {
      this.#track({ name, folder, isConfirmed: false }, tasks.length).forEach((task, index) => {
        task.read();
        tasks[index].forEach((signature, place) => (this.#inherited ??= new Map()).set(signature, [task, place]));
      });
    }
    this.#loop = this.#run();
  }

  get isBusy(): boolean {
    if (this.#waiting.size > 0) return true;
    for (const task of this.#tasks) if (task.awaited.size > 0) return true;
    return false;
  }

  add(ready: ReadyJob): void {
    if (this.#isWindingDown) return;
    const job = { ...ready, losses: 0, memoryFactor: 1 };
    const [task, place] = this.#inherited?.get(signatureOf(job)) ?? [];
    if (task?.adopt(place!, job)) return;
    if (this.#placement.place(job, this.host.localJobs()) === 'here') this.host.runHere(job.id);
    else this.#waiting.add(job);
  }

  windDown(): void {
    if (this.#isWindingDown) return;
    this.#isWindingDown = true;
    this.#waiting.clear();
    this.#askToStop();
  }

  async close(): Promise<void> {
    this.#isWindingDown = true;
    this.#closing.abort();
    const timer = setTimeout(() => this.#givingUp.abort(), LAST_ANSWER_MILLISECONDS);
    await this.#loop;
    clearTimeout(timer);
    this.#gatherResults();
    const running = new Set([...this.#tasks].flatMap((task) => (task.isLive && !task.isDone ? task.array : [])));
    await Promise.all(
      [...running].map(async ({ name }) => {
        const complaint = await cancel({ name }, this.settings);
        if (complaint === undefined) return;
        this.#hasSurvivors = true;
        this.host.note(
          `tasks may still run (${complaint}); build again to take them up, or use scancel ${clusterOption(this.settings).concat(`--name=${name}`).join(' ')}`,
        );
      }),
    );
  }

  tidy(): void {
    if (!this.#hasSurvivors) removeFolder(`${this.host.root}/${CLUSTER_FOLDER}`);
  }

  async #run(): Promise<void> {
    const { signal } = this.#closing;
    const [shortest, longest] = TICK_MILLISECONDS;
    for (let pause = shortest; await sleep(pause, true, { signal }).catch(() => false);) {
      let isNews = true;
      const began = performance.now();
      let cost = 0;
      try {
        isNews = this.#gatherResults();
        cost = performance.now() - began;
        await this.#cancelOutdated();
        await this.#checkWaitingTasks();
        if (await this.#sendWaiting()) isNews = true;
        this.#monitor.poll([...this.#tasks].filter(({ isLive }) => isLive));
      } catch (error) {
        const awaited = [...this.#tasks].flatMap((task) => [...task.awaited.values()]);
        for (const task of this.#tasks) task.awaited.clear();
        this.#giveUp([...this.#waiting, ...awaited], describeError(error));
      }
      this.host.wake();
      const usual = isNews ? shortest : Math.min(1.1 * pause, longest, this.settings.pollMilliseconds);
      pause = Math.max(usual, 5 * cost);
    }
  }

  #gatherResults(): boolean {
    let isNews = false;
    for (const array of new Set([...this.#tasks].map((task) => task.array))) refresh(array.folder, true);
    for (const task of this.#tasks) {
      if (task.read()) isNews = true;
      for (const loss of task.deliver(this.host)) this.#recover(loss);
      if (!task.isLive && task.awaited.size === 0 && !this.#inherited) this.#tasks.delete(task);
    }
    return isNews;
  }

  /** The first of the lost jobs is the one that was running, or was next. */
  #recover({ jobs, cause, needsMoreMemory, log }: Loss): void {
    if (this.#isWindingDown) return;
    for (const job of jobs) this.#waiting.add(job);
    if (cause === undefined) return;
    const [first] = jobs;
    if (needsMoreMemory) first.memoryFactor *= 2;
    if (++first.losses <= MOST_LOSSES) this.host.retrying(first.id, cause, first.losses + 1);
    else this.#giveUp([first], `${cause}; that was attempt ${first.losses}`, log);
  }

  /** Only the first is reported as failed, since they all have one cause. The others count as not reached. */
  #giveUp(jobs: readonly ClusterJob[], cause: string, log = ''): void {
    for (const job of jobs) this.#waiting.delete(job);
    if (jobs.length > 0) this.host.finished(jobs[0].id, [], { ok: false, cause, log, notes: [], milliseconds: 0 });
  }

  /** Once every job that was ready has been judged, the inherited tasks that none was found in are cancelled. */
  async #cancelOutdated(): Promise<void> {
    if (!this.#inherited || this.host.localJobs() > 0) return;
    const running = [...this.#tasks].filter(({ isLive, isDone }) => isLive && !isDone);
    if (running.some(({ status }) => !status)) return;
    this.#inherited = undefined;
    const kept = running.filter(({ awaited }) => awaited.size > 0).length;
    if (kept > 0) this.host.note(`took up ${kept} Slurm task${kept === 1 ? '' : 's'} of an earlier build`);
    const ids = running.flatMap(({ awaited, status }) => (awaited.size === 0 ? status!.id : []));
    if (ids.length > 0) await cancel({ ids }, this.settings);
  }

  /** Slurm accepts some tasks that it will never start. */
  async #checkWaitingTasks(): Promise<void> {
    const tasks: RemoteTask[] = [];
    for (const task of this.#tasks) {
      const { status } = task;
      if (!status || !task.isLive || task.awaited.size === 0) continue;
      const obstacle = obstacleTo(status, this.settings, this.#submitter.limits);
      if (obstacle === 'lasting' && task.timesHeard >= TIMES_TO_BELIEVE) tasks.push(task);
      if (obstacle !== 'needs-somebody' || this.#reasonsTold.has(status.reason)) continue;
      this.#reasonsTold.add(status.reason);
      this.host.note(`Slurm task ${status.id} may not start until somebody acts: ${status.reason}`);
    }
    if (tasks.length === 0) return;
    const { id, reason } = tasks[0].status!;
    const jobs = tasks.flatMap(({ awaited }) => [...awaited.values()]);
    for (const task of tasks) task.awaited.clear();
    const advice = 'see SLURM_PARTITION, SLURM_ACCOUNT, SLURM_TIME and SLURM_OPTIONS';
    this.#giveUp(jobs, `Slurm task ${id} can never start: ${reason}; ${advice}`);
    await cancel({ ids: tasks.map(({ status }) => status!.id) }, this.settings);
  }

  /** True if anything was started. */
  async #sendWaiting(): Promise<boolean> {
    const jobs: ClusterJob[] = [];
    const before = this.#waiting.size;
    let backlog = this.host.localJobs();
    for (const job of this.#waiting) {
      const place = job.losses > 0 ? 'cluster' : this.#placement.place(job, backlog);
      if (place === 'cluster') jobs.push(job);
      if (place !== 'here') continue;
      this.#waiting.delete(job);
      this.host.runHere(job.id);
      backlog++;
    }
    if (jobs.length > 0) await this.#submitter.askForLimits();
    for (const packed of this.#nextWave(jobs)) if (!(await this.#send(packed))) break;
    return this.#waiting.size < before;
  }

  /**
   * Jobs go in waves: when they are at least as many as those under way, which could each add to them, and half of
   * the slots are free. So a stage takes a few calls of sbatch, however many jobs it has.
   */
  #nextWave(jobs: ClusterJob[]): PackedArray[] {
    const { cap, limits, isPaused } = this.#submitter;
    const tasks = [...this.#tasks];
    const free = cap - this.#inFlight();
    const isInDoubt = tasks.some(({ array, isLive, hasBegun }) => isLive && !hasBegun && !array.isConfirmed);
    // A slot is free only once Slurm says so.
    if (jobs.length > 0 && tasks.some(({ isLive, isDone }) => isLive && isDone)) this.#monitor.hurry();
    if (jobs.length === 0 || free <= 0 || isPaused || isInDoubt) return ((this.#heldSince = undefined), []);

    const underWay = tasks.flatMap(({ awaited }) => [...awaited.values()]);
    const isImpatient = performance.now() - (this.#heldSince ??= performance.now()) > this.#patience;
    if (!isImpatient && jobs.length < underWay.length + this.host.localJobs()) return [];
    const time = ({ id }: ClusterJob): number => Math.max(1, this.host.milliseconds(id) ?? GUESS_MILLISECONDS);
    const minutes = this.#monitor.minutes || this.settings.minutes || Infinity;
    const arrays = pack(
      jobs.sort((a, b) => (this.host.precedes(a.id, b.id) ? -1 : 1)),
      time,
      {
        evenMilliseconds: [...jobs, ...underWay].reduce((sum, job) => sum + time(job), 0) / cap,
        longestMilliseconds: Math.min(LONGEST_TASK_MILLISECONDS, (60_000 * minutes) / 2),
        threads: limits.threads,
        megabytes: limits.megabytes ?? Infinity,
      },
    );
    const wanted = arrays.reduce((sum, array) => sum + array.tasks.length, 0);
    if (!isImpatient && free < Math.min(wanted, cap / 2)) return [];
    if (isImpatient) this.#patience *= 2;
    this.#heldSince = undefined;
    return arrays;
  }

  /** Sends as many of the tasks as there are slots for. False if nothing more should be sent now. */
  async #send(packed: PackedArray): Promise<boolean> {
    const most = this.#submitter.mostTasksInArray;
    for (let start = 0; start < packed.tasks.length;) {
      const inFlight = this.#inFlight();
      const members = packed.tasks.slice(start, start + Math.max(0, Math.min(most, this.#submitter.cap - inFlight)));
      if (members.length === 0 || this.#isWindingDown) return false;
      const array = await this.#submitter.submit({ ...packed, tasks: members }, inFlight);
      if (typeof array === 'string') this.#giveUp(packed.tasks.slice(start).flat(), array);
      if (typeof array !== 'object') return false;
      this.#track(array, members.length).forEach((task, index) =>
        members[index].forEach((job, place) => this.#waiting.delete(job) && task.awaited.set(place, job)),
      );
      if (this.#isWindingDown && !this.#closing.signal.aborted) this.#askToStop();
      this.#monitor.hurry();
      if (!array.isConfirmed) return false;
      start += members.length;
    }
    return true;
  }

  #inFlight(): number {
    return [...this.#tasks].filter(({ isLive, isDone }) => isLive && !(isDone && this.#monitor.isSilent)).length;
  }

  #track(array: JobArray, size: number): RemoteTask[] {
    this.#arrays.push(array);
    return Array.from({ length: size }, (_, index) => {
      const task = new RemoteTask(array, index, this.#slots++, this.settings.fileWaitMilliseconds);
      this.#tasks.add(task);
      return task;
    });
  }

  /** Tasks that have yet to begin are cancelled when the build closes. */
  #askToStop(): void {
    for (const { folder } of this.#arrays) {
      try {
        writeFileSync(`${folder}/${STOP_FILE}`, '');
      } catch {
        // They run to their end instead.
      }
    }
    for (const task of this.#tasks) {
      task.read();
      if (!task.hasBegun) task.awaited.clear();
    }
  }
}
