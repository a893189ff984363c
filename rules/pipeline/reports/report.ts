// The counts of the good tiles, and any small-RNA results -> report.html.
import { writeFileSync } from 'node:fs';
import type { Setting } from '../../../stages/reports/report-page/parameters.js';
import type { RunDescription } from '../../../stages/reports/run.js';
import type { SmallRnaParameters } from '../../../stages/reports/small-rna/sections.js';
import type { Rule } from '../../rule.js';
import { smallRnaReport } from '../miro-results/report-inputs.js';
import { reportedLanes, reportedRun } from './reported-run.js';
import { shownSettings } from './shown-settings.js';

type RunParameters = RunDescription & {
  settings: Setting[];
  /** The last inputs are for these sections. */ smallRna?: { inputs: number; parameters: SmallRnaParameters };
};

export const rule: Rule<RunParameters> = {
  name: 'report',
  version: 1,

  jobs(context) {
    const reported = reportedRun(context);
    if (!reported) return [];
    const smallRna = smallRnaReport(context);
    const parameters = {
      ...reported.run,
      settings: shownSettings(reportedLanes(context)),
      ...(smallRna && { smallRna: { inputs: smallRna.inputs.length, parameters: smallRna.parameters } }),
    };
    return [
      { inputs: [...reported.inputs, ...(smallRna?.inputs ?? [])], outputs: [context.file('report.html')], parameters },
    ];
  },

  async run({ inputs, outputs: [output], parameters }) {
    const { loadRun } = await import('../../../stages/reports/run.js');
    const { judgeRun } = await import('../../../stages/reports/verdicts.js');
    const { reportPage } = await import('../../../stages/reports/report-page/report-page.js');
    const { smallRnaSections } = await import('../../../stages/reports/small-rna/sections.js');
    const { settings, smallRna } = parameters;
    const further = smallRna
      ? await smallRnaSections(inputs.slice(inputs.length - smallRna.inputs), smallRna.parameters)
      : [];
    const run = judgeRun(await loadRun(parameters, inputs));
    writeFileSync(output, await reportPage(run, settings, further));
  },
};
