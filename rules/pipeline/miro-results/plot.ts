// Each count table -> its heatmap, legend, line plot and scatter plots.
import { plotFiles, TABLE_KINDS, UNITS } from '../../../stages/reports/small-rna/plot-files.js';
import type { Rule } from '../../rule.js';
import { expressionSets, withFonts, type FontParameters } from './expression-sets.js';

export const rule: Rule<FontParameters & { PLOT_MIRNAS: number; unit: string }> = {
  name: 'plot',
  version: 1,

  jobs(context) {
    const most = context.parameters.get('PLOT_MIRNAS');
    return (most === 0 ? [] : expressionSets(context)).flatMap(({ file, mappings, ...plan }) =>
      TABLE_KINDS.map((kind) =>
        withFonts(
          {
            inputs: [file(`${kind}.tsv`)],
            outputs: plotFiles(kind, mappings.length).map(file),
            parameters: { PLOT_MIRNAS: most, unit: UNITS[kind] },
          },
          plan,
        ),
      ),
    );
  },

  async run({ inputs: [path, ...own], outputs, parameters, note }) {
    const { readCountTable } = await import('../../../formats/miro/count-table.js');
    const { writeExpressionPdfs } = await import('../../../stages/reports/small-rna/expression-pdfs.js');
    const fonts = [...own, ...parameters['system fonts']];
    await writeExpressionPdfs(await readCountTable(path), outputs, {
      unit: parameters.unit,
      most: parameters.PLOT_MIRNAS,
      fonts,
      note,
    });
  },
};
