// The counts of the good tiles -> the pages that show a run.
import { writeFileSync } from 'node:fs';
import { warningsOf } from '../../../engine/job.js';
import { resultFile } from '../../files.js';
import { defineRule, pathsIn } from '../../rule.js';
import { chipSamples } from '../chip-seq/samples.js';
import { statsFile } from '../reads/demultiplex.js';
import { reportedLibraries, reportedRun, reportedSmallRna } from './reported-run.js';
import { shownSettings } from './shown-settings.js';

/** These are laid out by lane and tile, so they leave out the samples of a sheet. */
const VENDOR_PAGES = ['Summary.htm', 'Summary.xml', 'IVC.htm', 'All.htm', 'Error.htm', 'Perfect.htm'] as const;
const TABLES = ['gerald_mqc.json', 'verdicts.json'] as const;

/** The vendor's pages, and the tables for MultiQC and for mail. */
export const summary = defineRule({
  name: 'summary',
  version: 2,

  jobs(run) {
    const reported = reportedRun(run);
    if (!reported) return [];
    const names = [...(run.sets.some(({ sheetSample }) => !sheetSample) ? VENDOR_PAGES : []), ...TABLES];
    const outputs = Object.fromEntries(names.map((name) => [name, resultFile(run, name)]));
    const inputs = { lanes: reported.files, libraries: reportedLibraries(run, 'summary') };
    return [{ inputs, outputs, parameters: reported.description }];
  },

  async run({ inputs, outputs, parameters }) {
    const { loadRun } = await import('../../../stages/reports/run.js');
    const { judgeRun } = await import('../../../stages/reports/verdicts.js');
    const { SUMMARY_FILES } = await import('../../../stages/reports/summary-files.js');
    const run = judgeRun(await loadRun(parameters, inputs.lanes, inputs.libraries));
    const ofLanes = { ...run, lanes: run.lanes.filter(({ isSample }) => !isSample) };
    for (const name of VENDOR_PAGES) if (name in outputs) writeFileSync(outputs[name], SUMMARY_FILES[name](ofLanes));
    for (const name of TABLES) writeFileSync(outputs[name], SUMMARY_FILES[name](run));
  },
});

/** report.html, with any small-RNA results. */
export const report = defineRule({
  name: 'report',
  version: 2,

  jobs(run) {
    const reported = reportedRun(run);
    if (!reported) return [];
    const smallRna = reportedSmallRna(run);
    const chipSeq = run.isReplaced('report') ? [] : chipSamples(run);
    return [
      {
        inputs: {
          lanes: reported.files,
          stats: statsFile(run),
          chipSeq: chipSeq.map(({ files }) => files),
          libraries: reportedLibraries(run, 'report'),
          smallRna: smallRna?.files,
        },
        outputs: { page: resultFile(run, 'report.html') },
        readsWarnings: true,
        parameters: {
          ...reported.description,
          settings: shownSettings(run.sets),
          ...(chipSeq.length > 0 && { chipSeq: chipSeq.map(({ facts }) => facts) }),
          // A RULES module that replaces this rule finds the last inputs by their number.
          ...(smallRna && { smallRna: { inputs: pathsIn(smallRna.files).length, parameters: smallRna.parameters } }),
        },
      },
    ];
  },

  async run({ inputs, outputs, parameters }) {
    const { loadRun } = await import('../../../stages/reports/run.js');
    const { judgeRun } = await import('../../../stages/reports/verdicts.js');
    const { reportPage } = await import('../../../stages/reports/report-page/report-page.js');
    const { smallRnaSections } = await import('../../../stages/expression/sections/sections.js');
    const { settings, smallRna } = parameters;
    const { results = [], steps = [] } = smallRna
      ? await smallRnaSections(inputs.smallRna!, inputs.libraries, smallRna.parameters)
      : {};
    const { demultiplexingSection } = await import('../../../stages/demultiplexing/report-section.js');
    const leading = [...results, ...(inputs.stats ? [demultiplexingSection(inputs.stats)] : [])];
    if (parameters.chipSeq) {
      const { chipSeqSections } = await import('../../../stages/chip-seq/report-sections.js');
      leading.unshift(...(await chipSeqSections(parameters.chipSeq, inputs.chipSeq)));
    }
    const run = judgeRun(await loadRun(parameters, inputs.lanes, inputs.libraries));
    writeFileSync(outputs.page, await reportPage(run, settings, steps, warningsOf(parameters), leading));
  },
});

/** report.html, where a sheet splits a run but no sample has an analysis. */
export const splitReport = defineRule({
  name: 'split-report',
  version: 1,

  jobs(run) {
    const stats = statsFile(run);
    if (!stats || run.sets.length > 0 || !run.parameters.get('REPORTS')) return [];
    const parameters = { name: run.splits[0].request.info.id, isPreview: run.isPreview };
    return [{ inputs: stats, outputs: resultFile(run, 'report.html'), readsWarnings: true, parameters }];
  },

  async run({ inputs, outputs, parameters }) {
    const { demultiplexingSection } = await import('../../../stages/demultiplexing/report-section.js');
    const { sectionPage } = await import('../../../stages/reports/report-page/report-page.js');
    writeFileSync(outputs, sectionPage(parameters, demultiplexingSection(inputs), warningsOf(parameters)));
  },
});
