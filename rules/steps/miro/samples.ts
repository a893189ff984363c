// The samples of small_rna and chipseq, their references, and the files that MIRO's steps make of them.
import type { Parameters } from '../../../configs/language/parameters.js';
import { distinctFileNames } from '../../../formats/io/file-names.js';
import { genomeTitle } from '../../../stages/genome/genome-source.js';
import { KITS } from '../../../stages/preprocessing/kits/kit-list.js';
import { miroSets, pools, sampleName, type MiroSet } from '../../analyses/miro.js';
import type { ExpressionPlan } from '../../analyses/miro-results.js';
import { resultFile, setFile } from '../../files.js';
import type { IndexedGenome, ReadSet, Run } from '../../model.js';

export interface MiroReference {
  /** Made from the user's file name, so it may hold any character. */
  readonly name: string;
  /** Safe in a file name, and no other reference's. */
  readonly stem: string;
  readonly genome: IndexedGenome;
}

export interface Sample {
  /** SAMPLE as the user typed it, or else `s_N`. */
  readonly name: string;
  /** Safe in a file name, and no other sample's. */
  readonly stem: string;
  readonly sets: readonly MiroSet[];
  /** What its jobs are counted under: its lane, unless it has several. */
  readonly lane: number | undefined;
  /** It has the sample's group and control. */
  readonly sheetSample: ReadSet['sheetSample'];
  /** Those of its first lane. The others agree in all that follows preprocessing. */
  readonly parameters: Parameters;
  /** The collapsed FASTA that is mapped. */
  readonly reads: string;
  /** For `readMolecules`. Undefined if the config rules UMIs out. */
  readonly molecules?: string;
}

export type ClusterFiles = { readonly table: string; readonly statistics: string };

/** One sample against one reference. */
export interface Mapping {
  readonly sample: Sample;
  readonly reference: MiroReference;
  /** The reads with one place, and those with several. */
  readonly hits: readonly [unambiguous: string, ambiguous: string];
  readonly noMatch: string;
  readonly statistics: string;
  /** `MappingCounts`. */
  readonly counts: string;
  /** These three are undefined unless the config asks for them. */
  readonly clusters: ClusterFiles | undefined;
  readonly windows: ClusterFiles | undefined;
  readonly tracks: { readonly bed: string; readonly wig: string; readonly statistics: string } | undefined;
}

/** The small_rna samples of one reference, which are counted into one table. */
export interface ExpressionSet extends ExpressionPlan {
  readonly reference: MiroReference;
  /** One for each sample. */
  readonly mappings: readonly Mapping[];
  /** As seen from report.html. */
  readonly folder: string;
  readonly file: (name: string) => string;
}

export type PreprocessedFiles = {
  readonly reads: string;
  readonly statistics: string;
  /** `PreprocessingCounts`. */
  readonly counts: string;
  readonly noAdaptor: string | undefined;
};

export function preprocessedFiles(set: ReadSet): PreprocessedFiles {
  return {
    reads: setFile(set, 'preprocessed.fa'),
    statistics: setFile(set, 'preprocessing.txt'),
    counts: setFile(set, 'preprocessing.json'),
    noAdaptor: set.parameters.get('OUTPUTNOADAPTOR') ? setFile(set, 'noadaptor.fa') : undefined,
  };
}

/** For `readKitChoice`. A preview shares it with the full build. Undefined if a RULES module does the preprocessing. */
export function kitFile(run: Run, { stem, plan }: MiroSet): string | undefined {
  return plan.kit && !run.isReplaced('preprocess') ? `Stats/${stem}_kit.json` : undefined;
}

/** The reads that a filter took although they are as long as miRNAs, each named by the filter. */
export function discardedFile(run: Run, set: MiroSet): string | undefined {
  return set.plan.expression && !run.isReplaced('preprocess') ? setFile(set, 'discarded.fa') : undefined;
}

function mayHaveUmis({ plan: { kit = {}, expression } }: MiroSet): boolean {
  if (!expression || kit.UMI === 'no') return false;
  return kit.UMI !== undefined || kit.KIT === 'auto' || (kit.KIT !== undefined && 'UMI' in KITS[kit.KIT].layout);
}

export function samplesOf(run: Run): Sample[] {
  const pooled = pools(run);
  const stems = distinctFileNames(pooled.map(([first]) => sampleName(first)));
  return pooled.map((sets, index) => {
    const [first] = sets;
    const isAlone = sets.length === 1;
    const hasMolecules = sets.some(mayHaveUmis) && !run.isReplaced('preprocess') && !run.isReplaced('pool');
    return {
      name: sampleName(first),
      stem: stems[index],
      sets,
      lane: isAlone ? first.lane : undefined,
      sheetSample: first.sheetSample,
      parameters: first.parameters,
      reads: isAlone ? preprocessedFiles(first).reads : resultFile(run, `mapping/${stems[index]}_pooled.fa`),
      molecules: hasMolecules ? resultFile(run, `Stats/${stems[index]}_molecules.json`) : undefined,
    };
  });
}

/** Empty if it has none. */
export function groupOf({ parameters, sheetSample }: Sample): string {
  return parameters.get('GROUP') ?? sheetSample?.group ?? '';
}

/** By sample, and then in the order in which the config names its references. */
export function mappingsOf(run: Run): Mapping[] {
  const references = new Map(referencesOf(run).map((reference) => [reference.genome, reference]));
  return samplesOf(run).flatMap((sample) =>
    sample.sets[0].plan.references.map((genome) => mappingOf(run, sample, references.get(genome)!)),
  );
}

export function expressionSets(run: Run): ExpressionSet[] {
  const all = mappingsOf(run).filter(({ sample }) => sample.sets[0].plan.expression);
  return referencesOf(run).flatMap((reference) => {
    const mappings = all.filter((mapping) => mapping.reference.genome === reference.genome);
    const folder = `expression/${reference.stem}`;
    const plan = mappings.at(0)?.sample.sets[0].plan.expression;
    return plan ? [{ ...plan, reference, mappings, folder, file: (name) => resultFile(run, `${folder}/${name}`) }] : [];
  });
}

/** Each reference once, in the order in which the lanes name them. */
function referencesOf(run: Run): MiroReference[] {
  const genomes = [...new Set(miroSets(run).flatMap(({ plan }) => plan.references))];
  const names = genomes.map(({ name }) => genomeTitle(name));
  return distinctFileNames(names).map((stem, index) => ({ name: names[index], stem, genome: genomes[index] }));
}

function mappingOf(run: Run, sample: Sample, reference: MiroReference): Mapping {
  const { parameters } = sample;
  const isChipSeq = parameters.get('ANALYSIS') !== 'small_rna';
  const named = (folder: string, ending: string): string =>
    resultFile(run, `${folder}/${sample.stem}_against_${reference.stem}${ending}`);
  const clusterFiles = (kind: string): ClusterFiles => ({
    table: named('clusters', `_${kind}.txt`),
    statistics: named('clusters', `_${kind}.log`),
  });
  const tracks = { bed: named('tracks', '.bed'), wig: named('tracks', '.wig'), statistics: named('tracks', '.log') };
  return {
    sample,
    reference,
    hits: [named('mapping', '_unambiguous.txt'), named('mapping', '_ambiguous.txt')],
    noMatch: named('mapping', '_nomatch.txt'),
    statistics: named('mapping', '_statistics.txt'),
    counts: named('mapping', '_statistics.json'),
    clusters: (parameters.get('CLUSTERS') ?? !isChipSeq) ? clusterFiles('clusters') : undefined,
    windows: parameters.get('WINDOW') ? clusterFiles('windows') : undefined,
    tracks: (parameters.get('TRACKS') ?? isChipSeq) ? tracks : undefined,
  };
}
