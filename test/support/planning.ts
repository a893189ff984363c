// Plans a config in this process, without building it.
import { join } from 'node:path';
import { Request } from '../../dist/rules/folder/request.js';
import { planJobs } from '../../dist/rules/plan/jobs.js';
import { scratchFolder } from './environment.js';

const BASES = 'ACGTTGCAAGGCTTAACCGGATCGATTAGCCGTATG';

export function fastqText(names, length = 36) {
  return names.map((name) => `@${name}\n${BASES.repeat(9).slice(0, length)}\n+\n${'5'.repeat(length)}\n`).join('');
}

/** One cluster in each tile of these lanes, with reads of these lengths; and a genome. */
export function qseqFiles(lanes, tiles, lengths = [36]) {
  const files = { 'genome.fa': `>chr1 with a description\n${BASES}\n` };
  for (const lane of lanes)
    for (let tile = 1; tile <= tiles; tile++)
      lengths.forEach((length, read) => {
        const fields = ['M', 7, lane, tile, 1, 2, 0, read + 1, BASES.slice(0, length), 'h'.repeat(length), 1];
        files[`calls/s_${lane}_${read + 1}_${String(tile).padStart(4, '0')}_qseq.txt`] = `${fields.join('\t')}\n`;
      });
  return files;
}

export async function planIn(folder, { overrides = [], ...options } = {}) {
  const request = await Request.ofConfig(join(folder, 'config.txt'), {
    overrides,
    environment: {},
    workingFolder: folder,
  });
  const plan = await planJobs(request, join(folder, 'out'), options);
  const messages = (severity) =>
    plan.diagnostics.filter((each) => each.severity === severity).map(({ message }) => message);
  const outputs = plan.jobs.flatMap((job) => job.outputs);
  return { ...plan, folder, outputs, errors: messages('error'), warnings: messages('warning') };
}

export function plan(lines, files, options) {
  return planIn(scratchFolder({ ...files, 'config.txt': `${lines.join('\n')}\n` }), options);
}

/** By each job's name, all that decides whether it is up to date. */
export function signatures({ jobs }) {
  return new Map(
    jobs.map((job) => [job.outputs[0], JSON.stringify([job.rule, job.inputs, job.outputs, job.parameters])]),
  );
}

/** The jobs of the second plan that the first lacks, or has in another form. */
export function changedJobs(before, after) {
  const [old, now] = [before, after].map(signatures);
  return after.jobs.filter(({ outputs: [name] }) => old.get(name) !== now.get(name));
}
