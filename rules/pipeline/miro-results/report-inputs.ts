// What report.html shows of small_rna and chipseq.
import { plotFiles, TABLE_KINDS } from '../../../stages/reports/small-rna/plot-files.js';
import type { SmallRnaParameters } from '../../../stages/reports/small-rna/sections.js';
import { mappingsOf, miroLanes, preprocessedFiles } from '../../miro/samples.js';
import type { RuleContext } from '../../rule.js';
import { expressionSets } from './expression-sets.js';

export function smallRnaReport(context: RuleContext): { inputs: string[]; parameters: SmallRnaParameters } | undefined {
  const lanes = miroLanes(context.lanes);
  if (lanes.length === 0) return undefined;
  const [mappings, sets, { parameters }] = [mappingsOf(context), expressionSets(context), context];
  return {
    inputs: [
      ...lanes.map((lane) => preprocessedFiles(lane).counts),
      ...mappings.map(({ counts }) => counts),
      ...sets.flatMap(({ file }) => ['summary', ...TABLE_KINDS].map((name) => file(`${name}.tsv`))),
    ],
    parameters: {
      lanes: lanes.map((lane) => ({ number: lane.number, sample: lane.parameters.get('SAMPLE') ?? '' })),
      mappings: mappings.map(({ sample, reference }) => ({ sample: sample.name, reference: reference.name })),
      references: sets.map(({ reference, folder, mappings }) => ({
        name: reference.name,
        folder,
        pdfs: [
          ...(parameters.get('PLOT_MIRNAS') > 0 ? TABLE_KINDS.flatMap((kind) => plotFiles(kind, mappings.length)) : []),
          ...(parameters.get('LOGOS') ? ['logos.pdf'] : []),
          ...(parameters.get('PROFILES') ? ['profiles.pdf'] : []),
        ],
      })),
    },
  };
}
