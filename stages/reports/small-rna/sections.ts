// The sections of report.html on small_rna and chipseq.
import { readCounts, type MappingCounts, type PreprocessingCounts } from '../../../formats/miro/counts.js';
import type { ReportSection } from '../section.js';
import { expressionSection, type ReportedReference } from './expression-section.js';
import { TABLE_KINDS } from './plot-files.js';
import { mappingSection, preprocessingSection } from './read-sections.js';

export type SmallRnaParameters = {
  readonly lanes: readonly { readonly number: number; readonly sample: string }[];
  readonly mappings: readonly { readonly sample: string; readonly reference: string }[];
  readonly references: readonly ReportedReference[];
};

/** The inputs are the counts of each lane, those of each mapping, and each reference's summary and tables. */
export async function smallRnaSections(
  inputs: readonly string[],
  { lanes, mappings, references }: SmallRnaParameters,
): Promise<ReportSection[]> {
  const files = [...inputs];
  const sections = [
    await preprocessingSection(
      lanes.map((lane) => ({ ...lane, counts: readCounts<PreprocessingCounts>(files.shift()!) })),
    ),
    mappingSection(mappings.map((mapping) => ({ ...mapping, counts: readCounts<MappingCounts>(files.shift()!) }))),
  ];
  for (const [index, reference] of references.entries()) {
    const [summary, ...tables] = files.splice(0, 1 + TABLE_KINDS.length);
    const section = await expressionSection(reference, summary, tables);
    const title = references.length > 1 ? `Expression: ${reference.name}` : 'Expression';
    sections.push({ id: `expression-${index + 1}`, title, ...section });
  }
  return sections;
}
