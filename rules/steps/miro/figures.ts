// ANALYSIS small_rna: the PDFs. The user's fonts are inputs. The system's are not, since only rare names make a job
// open them.
import { foldProgram } from '../../../stages/expression/folding/fold-program.js';
import { COMPARISON_FILES, LEAST_COMPARED_SAMPLES } from '../../../stages/expression/figures/plot-files.js';
import { plotFiles, systemFonts, TABLE_KINDS, UNITS } from '../../../stages/expression/figures/plot-files.js';
import type { Run } from '../../model.js';
import { defineRule } from '../../rule.js';
import { countingJob, countOptions } from './expression.js';
import { expressionSets, groupOf, type ExpressionSet } from './samples.js';

function fontsOf({
  inputs,
  parameters,
}: {
  inputs: { fonts: readonly string[] };
  parameters: { 'system fonts': string[] };
}): string[] {
  return [...inputs.fonts, ...parameters['system fonts']];
}

/** Each count table -> its heatmap, legend, line plot and scatter plots. */
export const plot = defineRule({
  name: 'plot',
  version: 2,

  jobs(run) {
    const most = run.parameters.get('PLOT_MIRNAS');
    return (most === 0 ? [] : expressionSets(run)).flatMap(({ file, mappings, fonts }) =>
      TABLE_KINDS.map((kind) => ({
        inputs: { table: file(`${kind}.tsv`), fonts },
        outputs: plotFiles(kind, mappings.length).map(file),
        parameters: { PLOT_MIRNAS: most, unit: UNITS[kind], 'system fonts': systemFonts() },
      })),
    );
  },

  async run(task) {
    const { readCountTable } = await import('../../../formats/miro/count-table.js');
    const { writeExpressionPdfs } = await import('../../../stages/expression/figures/expression-pdfs.js');
    const { inputs, outputs, parameters, note } = task;
    const options = { unit: parameters.unit, most: parameters.PLOT_MIRNAS, fonts: fontsOf(task), note };
    await writeExpressionPdfs(await readCountTable(inputs.table), outputs, options);
  },
});

/** The names of what `compare` draws of these samples. */
export function comparisonFiles({ parameters }: Run, { mappings }: ExpressionSet): string[] {
  return parameters.get('PLOT_MIRNAS') > 0 && mappings.length >= LEAST_COMPARED_SAMPLES ? COMPARISON_FILES : [];
}

/** raw.tsv and the samples' groups -> pca.pdf and clustered_heatmap.pdf. */
export const compare = defineRule({
  name: 'compare',
  version: 1,

  jobs: (run) =>
    expressionSets(run).map((set) => ({
      inputs: { table: set.file('raw.tsv'), fonts: set.fonts },
      outputs: comparisonFiles(run, set).map(set.file),
      parameters: { GROUP: set.mappings.map(({ sample }) => groupOf(sample)), 'system fonts': systemFonts() },
    })),

  async run(task) {
    const { writePdf } = await import('../../../formats/figures/pdf.js');
    const { readCountTable } = await import('../../../formats/miro/count-table.js');
    const { comparisonPages } = await import('../../../stages/expression/figures/comparison-charts.js');
    const pages = comparisonPages(await readCountTable(task.inputs.table), task.parameters.GROUP);
    for (const [index, path] of task.outputs.entries())
      await writePdf(path, [pages[index]], { fonts: fontsOf(task), note: task.note });
  },
});

/** raw.tsv, unless a RULES module writes it in its own way, or replaces this rule and knows its inputs by position. */
function ownTable(run: Run, { file }: ExpressionSet, rule: string): string | undefined {
  return run.isReplaced('count') || run.isReplaced(rule) ? undefined : file('raw.tsv');
}

/** LOGOS: the hits -> logos.pdf. */
export const logo = defineRule({
  name: 'logo',
  version: 2,

  jobs(run) {
    const LOGOS = run.parameters.get('LOGOS');
    if (!LOGOS) return [];
    return expressionSets(run).map((set) => {
      const { inputs, parameters, memory } = countingJob(run, set);
      return {
        inputs: { ...inputs, fonts: set.fonts, table: ownTable(run, set, 'logo') },
        outputs: { pdf: set.file('logos.pdf') },
        parameters: { ...parameters, LOGOS, 'system fonts': systemFonts() },
        memory,
      };
    });
  },

  async run(task) {
    const { writeLogos } = await import('../../../stages/expression/figures/chosen-mirnas.js');
    const { inputs, outputs, parameters } = task;
    await writeLogos(
      { ...countOptions(task), chosen: parameters.LOGOS, table: inputs.table, fonts: fontsOf(task) },
      outputs.pdf,
    );
  },
});

/** PROFILES: the hits, and any PRECURSORS -> profiles.pdf and profiles.txt. */
export const profile = defineRule({
  name: 'profile',
  version: 2,

  jobs(run) {
    const PROFILES = run.parameters.get('PROFILES');
    if (!PROFILES) return [];
    // With its version, so that installing or upgrading RNAfold reruns the job, and --explain says so.
    const FOLD_PROGRAM = foldProgram(run.parameters.get('FOLD_PROGRAM'));
    return expressionSets(run).map((set) => {
      const { inputs, parameters, memory } = countingJob(run, set);
      const { precursors, fonts, file } = set;
      const PRECURSORS = precursors !== undefined;
      return {
        inputs: { ...inputs, precursors, fonts, table: ownTable(run, set, 'profile') },
        outputs: { pdf: file('profiles.pdf'), text: file('profiles.txt') },
        parameters: { ...parameters, PROFILES, PRECURSORS, FOLD_PROGRAM, 'system fonts': systemFonts() },
        memory,
      };
    });
  },

  async run(task) {
    const { writeProfiles } = await import('../../../stages/expression/figures/chosen-mirnas.js');
    const { inputs, outputs, parameters } = task;
    const options = {
      ...countOptions(task),
      chosen: parameters.PROFILES,
      table: inputs.table,
      foldProgram: parameters.FOLD_PROGRAM,
      precursors: inputs.precursors,
      fonts: fontsOf(task),
    };
    await writeProfiles(options, outputs.pdf, outputs.text);
  },
});
