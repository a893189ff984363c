// The samples of small_rna and chipseq, their references, and the files that MIRO's steps make of them.
import type { Parameters } from '../../configs/language/parameters.js';
import { distinctFileNames } from '../../formats/io/file-names.js';
import { genomeTitle } from '../../stages/genome/genome-source.js';
import type { Lane, LaneGenome, LanePlan } from '../lane.js';
import type { RuleContext } from '../rule.js';
import type { MiroPlan } from './plan-miro.js';

export type MiroLane = Lane & { readonly plan: LanePlan & { readonly miro: MiroPlan } };

export interface MiroReference {
  /** Users' text. */
  readonly name: string;
  /** Safe in a file name, and no other reference's. */
  readonly stem: string;
  /** Its `files` are the sources, and `packed` is the `.genome`. */
  readonly genome: LaneGenome;
}

/** One sample against one reference. */
export interface Mapping {
  readonly sample: Sample;
  readonly reference: MiroReference;
  readonly unambiguous: string;
  readonly ambiguous: string;
  readonly noMatch: string;
  readonly statistics: string;
  /** `MappingCounts`. */
  readonly counts: string;
  /** These three are undefined unless the config asks for them. */
  readonly clusters: ClusterFiles | undefined;
  readonly windows: ClusterFiles | undefined;
  readonly tracks: { readonly bed: string; readonly wig: string } | undefined;
}

export interface ClusterFiles {
  readonly table: string;
  readonly statistics: string;
}

export interface Sample {
  /** Users' text: SAMPLE, or else `s_N`. */
  readonly name: string;
  /** Safe in a file name, and no other sample's. */
  readonly stem: string;
  readonly lanes: readonly MiroLane[];
  /** What its jobs are counted under: its lane, unless it has several. */
  readonly lane: number | undefined;
  /** `small_rna` or `chipseq`. */
  readonly analysis: string;
  /** Those of its first lane. The others agree in all that follows preprocessing. */
  readonly parameters: Parameters;
  /** The collapsed FASTA that is mapped. */
  readonly reads: string;
  /** One for each reference, in the config's order. */
  readonly mappings: readonly Mapping[];
}

export interface PreprocessedFiles {
  readonly reads: string;
  readonly noAdaptor: string | undefined;
  readonly statistics: string;
  /** `PreprocessingCounts`. */
  readonly counts: string;
}

export function miroLanes(lanes: readonly Lane[]): MiroLane[] {
  return lanes.filter((lane): lane is MiroLane => lane.plan?.miro !== undefined);
}

export function preprocessedFiles(lane: Lane): PreprocessedFiles {
  return {
    reads: lane.file('preprocessed.fa'),
    noAdaptor: lane.parameters.get('OUTPUTNOADAPTOR') ? lane.file('noadaptor.fa') : undefined,
    statistics: lane.file('preprocessing.txt'),
    counts: lane.file('preprocessing.json'),
  };
}

/** The lanes of each sample, in the order of their first lanes. */
export function pools(lanes: readonly Lane[]): MiroLane[][] {
  const byName = new Map<string, MiroLane[]>();
  for (const lane of miroLanes(lanes)) byName.set(sampleName(lane), [...(byName.get(sampleName(lane)) ?? []), lane]);
  return [...byName.values()];
}

/** Each reference once, in the order in which the lanes name them. */
export function referencesOf({ lanes }: Pick<RuleContext, 'lanes'>): MiroReference[] {
  const genomes = [...new Set(miroLanes(lanes).flatMap(({ plan }) => plan.miro.references))];
  const names = genomes.map(({ packed }) => genomeTitle(packed.replace(/\.genome$/, '')));
  return distinctFileNames(names).map((stem, index) => ({ name: names[index], stem, genome: genomes[index] }));
}

export function samplesOf({ lanes: allLanes, file }: Pick<RuleContext, 'lanes' | 'file'>): Sample[] {
  const [pooled, references] = [pools(allLanes), referencesOf({ lanes: allLanes })];
  const stems = distinctFileNames(pooled.map(([first]) => sampleName(first)));
  return pooled.map((lanes, index) => {
    const [[first], stem] = [lanes, stems[index]];
    const mappings: Mapping[] = [];
    const sample: Sample = {
      name: sampleName(first),
      stem,
      lanes,
      lane: lanes.length === 1 ? first.number : undefined,
      analysis: first.analysis,
      parameters: first.parameters,
      reads: lanes.length === 1 ? preprocessedFiles(first).reads : file(`mapping/${stem}_pooled.fa`),
      mappings,
    };
    for (const genome of first.plan.miro.references)
      mappings.push(
        mappingOf(
          sample,
          references.find((reference) => reference.genome === genome)!,
          file,
        ),
      );
    return sample;
  });
}

export function mappingsOf(context: Pick<RuleContext, 'lanes' | 'file'>): Mapping[] {
  return samplesOf(context).flatMap(({ mappings }) => mappings);
}

function sampleName(lane: Lane): string {
  return lane.parameters.get('SAMPLE') ?? `s_${lane.number}`;
}

function mappingOf(sample: Sample, reference: MiroReference, file: RuleContext['file']): Mapping {
  const { parameters } = sample;
  const isChipSeq = sample.analysis === 'chipseq';
  const named = (folder: string, ending: string): string =>
    file(`${folder}/${sample.stem}_against_${reference.stem}${ending}`);
  const clusterFiles = (kind: string): ClusterFiles => ({
    table: named('clusters', `_${kind}.txt`),
    statistics: named('clusters', `_${kind}.log`),
  });
  return {
    sample,
    reference,
    unambiguous: named('mapping', '_unambiguous.txt'),
    ambiguous: named('mapping', '_ambiguous.txt'),
    noMatch: named('mapping', '_nomatch.txt'),
    statistics: named('mapping', '_statistics.txt'),
    counts: named('mapping', '_statistics.json'),
    clusters: (parameters.get('CLUSTERS') ?? !isChipSeq) ? clusterFiles('clusters') : undefined,
    windows: parameters.get('WINDOW') ? clusterFiles('windows') : undefined,
    tracks:
      (parameters.get('TRACKS') ?? isChipSeq)
        ? { bed: named('tracks', '.bed'), wig: named('tracks', '.wig') }
        : undefined,
  };
}
