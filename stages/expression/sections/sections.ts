// The sections of report.html on small_rna and chipseq.
import { readCounts, type MappingCounts, type PreprocessingCounts } from '../../../formats/miro/counts.js';
import type { ReportSection } from '../../../formats/figures/section.js';
import { expressionSection, type ReportedReference } from './expression-section.js';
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

export async function smallRnaSections(
  files: SmallRnaFiles,
  { lanes, mappings, references }: SmallRnaParameters,
): Promise<ReportSection[]> {
  const sections = [
    await preprocessingSection(
      lanes.map((lane, index) => ({ ...lane, counts: readCounts<PreprocessingCounts>(files.lanes[index]) })),
    ),
    mappingSection(
      mappings.map((mapping, index) => ({ ...mapping, counts: readCounts<MappingCounts>(files.mappings[index]) })),
    ),
  ];
  for (const [index, reference] of references.entries()) {
    const { summary, tables } = files.references[index];
    const section = await expressionSection(reference, summary, tables);
    const title = references.length > 1 ? `Expression: ${reference.name}` : 'Expression';
    sections.push({ id: `expression-${index + 1}`, title, ...section });
  }
  return sections;
}
