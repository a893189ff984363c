// The sections of report.html on small_rna and chipseq.
import { readCounts, type MappingCounts, type PreprocessingCounts } from '../../../formats/miro/counts.js';
import type { ReportSection } from '../../../formats/figures/section.js';
import { readCountTable } from '../../../formats/miro/count-table.js';
import { readLibraries } from '../../../formats/miro/libraries.js';
import { TABLE_KINDS } from '../figures/plot-files.js';
import { comparisonSection, expressionSection, type ReportedReference } from './expression-section.js';
import { mappingSection, preprocessingSection } from './read-sections.js';

export type SmallRnaParameters = {
  readonly lanes: readonly { readonly number: number; readonly sample: string }[];
  readonly mappings: readonly { readonly sample: string; readonly reference: string }[];
  readonly references: readonly ReportedReference[];
};

/** In the order of the parameters' lists: the counts of each lane and mapping, and each reference's tables. */
export type SmallRnaFiles = {
  readonly lanes: readonly string[];
  readonly mappings: readonly string[];
  readonly references: readonly { readonly summary: string; readonly tables: readonly string[] }[];
};

/** The page leads with `results`, and shows `steps` further down. `libraries` has a file for each reference. */
export async function smallRnaSections(
  files: SmallRnaFiles,
  libraries: readonly string[],
  { lanes, mappings, references }: SmallRnaParameters,
): Promise<{ results: ReportSection[]; steps: ReportSection[] }> {
  const preprocessed = lanes.map((lane, index) => ({
    ...lane,
    counts: readCounts<PreprocessingCounts>(files.lanes[index]),
  }));
  const hasUmis = preprocessed.some(({ counts }) => counts.kit?.hasUmis);
  const results: ReportSection[] = [];
  for (const [index, reference] of references.entries()) {
    const { summary, tables } = files.references[index];
    const raw = await readCountTable(tables[TABLE_KINDS.indexOf('raw')]);
    const scaled = tables[TABLE_KINDS.indexOf('scaled')];
    const groups = readLibraries(libraries[index]).map(({ group }) => group);
    const ending = references.length > 1 ? `: ${reference.name}` : '';
    const expression = await expressionSection(reference, raw, { summary, scaled }, hasUmis);
    results.push(
      { id: `comparison-${index + 1}`, title: `Samples compared${ending}`, ...comparisonSection(raw, groups) },
      { id: `expression-${index + 1}`, title: `Expression${ending}`, ...expression },
    );
  }
  const mapped = mappings.map((mapping, index) => ({
    ...mapping,
    counts: readCounts<MappingCounts>(files.mappings[index]),
  }));
  return { results, steps: [await preprocessingSection(preprocessed), mappingSection(mapped)] };
}
