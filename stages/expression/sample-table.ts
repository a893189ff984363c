// What is known of each sample -> samples.tsv, for DESeq2 and edgeR, and the libraries that the report shows.
import { sum } from '../../formats/io/sum.js';
import { readCountTable, writeSheet } from '../../formats/miro/count-table.js';
import { readCounts, type PreprocessingCounts } from '../../formats/miro/counts.js';
import { OWN_CLASSES, writeLibraries, type Library } from '../../formats/miro/libraries.js';

/** R would read an empty cell as a missing value, which edgeR's design cannot hold. */
const NO_GROUP = 'ungrouped';

export type SampleTableInputs = {
  readonly raw: string;
  readonly counts: string;
  readonly classes: string;
  /** For each sample, the `PreprocessingCounts` of its lanes. */
  readonly preprocessing: readonly (readonly string[])[];
};

export async function writeSampleTable(
  inputs: SampleTableInputs,
  samples: readonly { readonly name: string; readonly group: string }[],
  outputs: { readonly table: string; readonly libraries: string },
): Promise<void> {
  const counts = await readCountTable(inputs.counts);
  const raw = await readCountTable(inputs.raw);
  const classes = await readCountTable(inputs.classes);
  const libraries = samples.map(({ name, group }, sample): Library => {
    const lanes = inputs.preprocessing[sample].map((path) => readCounts<PreprocessingCounts>(path));
    const distinct = (part: 'title' | 'layout'): string =>
      [...new Set(lanes.flatMap(({ kit }) => kit?.[part] ?? []))].join(' and ');
    const seen = raw.columns[sample].filter((reads) => reads > 0).length;
    return {
      sample: name,
      group,
      kit: distinct('title') || 'Unknown',
      layout: distinct('layout'),
      reads: sum(lanes.map(({ reads, discarded }) => reads - discarded.filter)),
      kept: sum(lanes.map(({ passed }) => passed.reads)),
      lengths: lengthsOf(lanes),
      classes: classes.samples.map((name, column) => ({ name, reads: classes.columns[column][sample] })),
      mirnas: classes.samples[0] === OWN_CLASSES.mirna ? { seen, known: counts.names.length } : null,
    };
  });
  writeLibraries(outputs.libraries, libraries);
  const rows = libraries.map(({ sample, group, kit, reads, kept }, index) => {
    return [sample, group || NO_GROUP, kit, reads, kept, sum(counts.columns[index])];
  });
  writeSheet(outputs.table, [['sample', 'group', 'kit', 'reads', 'kept', 'counted'], ...rows]);
}

function lengthsOf(lanes: readonly PreprocessingCounts[]): number[] {
  const lengths: (number | undefined)[] = [];
  for (const { withAdaptor, withoutAdaptor } of lanes)
    for (const { length, reads } of [...withAdaptor, ...withoutAdaptor])
      lengths[length] = (lengths[length] ?? 0) + reads;
  return Array.from(lengths, (reads) => reads ?? 0);
}
