import { nameOf, signedParameters, type Job } from '../job.js';
import { pairsOf, recordOf } from './journal.js';
import type { Shelf } from './shelf.js';
import { EDITED_DURING_JOB } from './staleness.js';
import { warningsIn } from './warnings.js';
import { LOG_FOLDER, type Workspace } from './workspace.js';

/** A job that has written all its outputs under temporary names. */
export interface Result {
  readonly job: Job;
  readonly inputDigests: readonly string[];
  readonly temporaries: readonly string[];
  readonly digests: readonly string[];
  readonly notes: readonly string[];
  readonly milliseconds: number;
}

/** Moves results into place and records them. Only the process that holds the lock does this. */
export class Publisher {
  constructor(
    private readonly workspace: Workspace,
    private readonly shelf: Shelf,
  ) {}

  /** Comes first, for many results at once: a file that is moved but not yet recorded is still known as ours. */
  claim(results: readonly Result[]): void {
    for (const { job, digests } of results) {
      job.outputs.forEach((path, index) => this.workspace.claim(path, digests[index]));
    }
    this.workspace.journal.flush();
  }

  /**
   * Gives the inputs that were edited while the job ran; they leave it stale. With `keepEqual`, an output that is
   * already there with the same bytes is left alone, since other jobs may be reading it.
   */
  async publish(result: Result, keepEqual: boolean): Promise<string[]> {
    const { disk, files, journal } = this.workspace;
    const { job, digests, temporaries } = result;
    const edited: string[] = [];
    for (const [index, path] of job.inputs.entries()) {
      if (files.hasChanged(path) && (await files.wasEdited(path, result.inputDigests[index]))) edited.push(path);
    }
    const earlier = journal.table('job').get(nameOf(job))?.[4] ?? [];
    if (earlier.length > 0) await this.shelf.guard.lineage();
    const inputs: string[] = [];
    job.inputs.forEach((path, index) => {
      inputs.push(path, edited.includes(path) ? EDITED_DURING_JOB : result.inputDigests[index]);
    });

    const outputs: string[] = [];
    for (const [index, path] of job.outputs.entries()) {
      if (keepEqual && this.#isKept(path, digests[index])) disk.remove(temporaries[index]);
      else {
        const isOurs = (digest: string): boolean => earlier[2 * index] === path && earlier[2 * index + 1] === digest;
        await this.shelf.guard.install(temporaries[index], path, digests[index], isOurs);
        if (journal.table('shelf').has(path)) await this.shelf.drop(path);
      }
      outputs.push(path, digests[index]);
    }

    for (const [path, digest] of pairsOf(earlier)) {
      if (!job.outputs.includes(path)) this.workspace.claim(path, digest);
    }
    const warnings = warningsIn(result.notes, disk.root);
    journal.set('job', nameOf(job), recordOf(job, inputs, outputs, +result.milliseconds.toFixed(2), warnings));
    for (const path of job.outputs) journal.delete('claim', path);
    return edited;
  }

  /** Gives the log's path, or undefined if it cannot be written, as on a full disk. */
  writeLog(job: Job, text: string): string | undefined {
    const path = `${LOG_FOLDER}/${nameOf(job).replaceAll('/', '_').slice(-200)}.log`;
    const heading = [
      `rule: ${job.rule}, version ${job.version}`,
      `parameters: ${JSON.stringify(signedParameters(job))}`,
      ...job.inputs.map((input) => `input: ${input}`),
      ...job.outputs.map((output) => `output: ${output}`),
    ];
    try {
      this.workspace.disk.makeFolder(LOG_FOLDER);
      this.workspace.disk.remove(path);
      this.workspace.disk.write(path, `${heading.join('\n')}\n\n${text}\n`);
      return `${this.workspace.disk.root}/${path}`;
    } catch {
      return undefined;
    }
  }

  #isKept(path: string, digest: string): boolean {
    return this.shelf.known(path) === digest && !this.shelf.wasDiscarded(path);
  }
}
