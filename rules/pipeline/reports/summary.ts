// The counts of the good tiles -> the vendor's pages, and the tables for MultiQC and for mail.
import { writeFileSync } from 'node:fs';
import type { RunDescription } from '../../../stages/reports/run.js';
import type { Rule } from '../../rule.js';
import { reportedRun } from './reported-run.js';

const FILES = [
  'Summary.htm',
  'Summary.xml',
  'IVC.htm',
  'All.htm',
  'Error.htm',
  'Perfect.htm',
  'gerald_mqc.json',
  'verdicts.json',
] as const;

export const rule: Rule<RunDescription> = {
  name: 'summary',
  version: 1,

  jobs(context) {
    const reported = reportedRun(context);
    return reported ? [{ inputs: reported.inputs, outputs: FILES.map(context.file), parameters: reported.run }] : [];
  },

  async run({ inputs, outputs, parameters }) {
    const { loadRun } = await import('../../../stages/reports/run.js');
    const { judgeRun } = await import('../../../stages/reports/verdicts.js');
    const { SUMMARY_FILES } = await import('../../../stages/reports/summary-files.js');
    const run = judgeRun(await loadRun(parameters, inputs));
    FILES.forEach((name, index) => writeFileSync(outputs[index], SUMMARY_FILES[name](run)));
  },
};
