import { statSync } from 'node:fs';
import { basename, dirname, join, relative, resolve } from 'node:path';
import type { Provenance } from '../../engine/inspect/provenance.js';
import { mergeWarnings } from '../../engine/state/warnings.js';
import { realPath } from '../../rules/folder/request.js';
import { isAnalysisFolder } from '../../rules/folder/setup.js';
import { FOLDER_OPTION } from '../arguments/build-options.js';
import { defineCommand } from '../arguments/command.js';
import { inspectedFolder } from '../build/planned-folder.js';
import { withGroups } from '../terminal/reporter.js';
import { statusGrid, statusOf } from '../terminal/status-grid.js';
import { byteSize, counted, duration, say, table, WIDTH, wrapped } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';
import { sortWords } from '../arguments/words.js';

export const status = defineCommand({
  name: 'status',
  summary: 'Show what is done and what is stale, or how one file was made',
  usage: '[-C folder] [FILE] [--json] [TILE=pattern] [KEY=value ...]',
  options: { ...FOLDER_OPTION, json: { type: 'boolean', describe: 'Print JSON' } },
  examples: [
    ['gerald status -C results', 'Each step of each lane, and the warnings'],
    ['gerald status results/s_1_sequence.txt', 'Its rule, parameters and inputs'],
  ],
  takesSettings: true,

  async handler(words, { directory = '.', json }) {
    const sorted = sortWords(words);
    if (sorted.goals.length > 1) throw new UsageError('status takes one file at a time');
    const path = resolve(directory, sorted.goals[0] ?? '.');
    if (sorted.goals.length > 0 && !statSync(path, { throwIfNoEntry: false })?.isDirectory()) {
      const origin = await provenanceOf(path);
      return say(json ? JSON.stringify(origin, null, 2) : describeProvenance(origin));
    }
    const { survey } = await import('../../engine/survey.js');
    const { measureRetired } = await import('../../engine/state/housekeeping.js');
    const { plan, hasOtherModules } = await inspectedFolder(path, sorted);
    const verdicts = await survey(plan.jobs, { root: plan.root, targets: plan.previewTargets, hasOtherModules });
    const state = statusOf(verdicts, plan.stages);
    const warned = new Map(verdicts.map(({ job, warnings }) => [job, warnings]));
    const warnings = mergeWarnings(plan.jobs, (job) => warned.get(job));
    const retired = measureRetired({ root: plan.root });
    if (json) return say(JSON.stringify({ ...state, warnings, retired }, null, 2));

    const width = Math.min(process.stdout.columns || WIDTH, WIDTH);
    const remarks = warnings.map(({ message, groups }) => `Warning: ${withGroups(message, groups)}`);
    if (retired.files > 0) {
      const amount = `${counted(retired.files, 'file')}, ${byteSize(retired.bytes)}`;
      remarks.push(
        `Retired, as no longer part of this build: ${amount}. To delete what is retired, make clean_retired.`,
      );
    }
    say([...(remarks.length > 0 ? [wrapped(remarks.join('\n'), width)] : []), statusGrid(state, width)].join('\n\n'));
  },
});

async function provenanceOf(path: string): Promise<Provenance> {
  const { provenance } = await import('../../engine/inspect/provenance.js');
  const file = join(realPath(dirname(path)), basename(path));
  let root = dirname(file);
  while (!isAnalysisFolder(root) && root !== dirname(root)) root = dirname(root);
  const name = relative(root, file);
  const origin = (await provenance(name, { root })) ?? (await provenance(name.replace(/\.gz$/, ''), { root }));
  if (!origin) throw new UsageError(`gerald has no record of making ${path}`);
  return origin;
}

function describeProvenance({
  path,
  digest,
  file,
  rule,
  version,
  parameters,
  inputs,
  milliseconds,
  warnings = [],
}: Provenance): string {
  const text = (value: unknown): string => (typeof value === 'string' ? value : JSON.stringify(value));
  return table([
    ['file', `${path} (${file})`],
    ['digest', digest],
    ['rule', `${rule}, version ${version}`],
    ['took', duration(milliseconds)],
    ...warnings.map((warning) => ['warning', warning]),
    ...Object.entries(parameters).map(([key, value]) => ['parameter', `${key} ${text(value)}`]),
    ...inputs.map((input) => ['input', `${input.digest}  ${input.path}`]),
  ]);
}
