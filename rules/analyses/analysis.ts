// What an analysis has to provide.
import type { Parameters } from '../../configs/language/parameters.js';
import type { Alignment, AnalysisPlan, Planning, ReadSet } from '../model.js';
import type { References } from '../plan/genomes.js';
import type { Rule } from '../rule.js';

/** One value of ANALYSIS: what is known of it before any lane is planned. */
export interface Mode {
  readonly reads: 1 | 2;
  /** The shortest read that it can align. */
  readonly leastBases?: number;
  /** Set if its alignments can give a quality table. It says when that is done without QCAL_SOURCE. */
  readonly qualityTable?: 'always' | 'for tiles' | 'on request';
  /** For a mode of pairs: the one that shows a run whose second read is yet to come. */
  readonly forOneRead?: string;
  /** For a mode of single reads: a sheet's sample that has mates is analysed as pairs all the same. */
  readonly takesSheetPairs?: boolean;
  /** It counts molecules, so of an interleaved file it takes only the first mates. */
  readonly skipsSecondMates?: boolean;
}

/** What is settled about a read set before its analysis is planned. */
export interface SetFacts extends Pick<ReadSet, 'vendorFiles'> {
  readonly isPaired: boolean;
}

export interface Analysis<Plan extends AnalysisPlan = AnalysisPlan> {
  /** By the value of ANALYSIS. */
  readonly modes: Readonly<Record<string, Mode>>;
  /** Whether one of its modes reads this key. `gerald setup` lists the default of such a key only where it is read. */
  usesKey?(key: string, mode: string): boolean;
  /** Checks a lane's keys. Undefined after an error, which it reports. */
  plan(parameters: Parameters, planning: Planning, references: References, facts: SetFacts): Plan | undefined;
  /** Checks what must hold between read sets. It is given those of every analysis. */
  checkTogether?(sets: readonly ReadSet[], planning: Planning): void;
  /** Rules that no other analysis shares. They run once reads and references are ready. */
  readonly rules?: readonly Rule[];
}

/** The read sets that have this analysis. */
export function setsOf<Plan extends AnalysisPlan>(
  { sets }: { readonly sets: readonly ReadSet[] },
  { modes }: Analysis<Plan>,
): ReadSet<Plan>[] {
  return sets.filter((set): set is ReadSet<Plan> => Object.hasOwn(modes, set.analysis));
}

export function getsBam({ parameters, plan }: Pick<ReadSet, 'parameters' | 'plan'>): boolean {
  return plan.alignment !== undefined && Boolean(plan.alignment.needsBam ?? parameters.get('EXPORT')?.includes('bam'));
}

export type AlignedSet<Kind = Alignment['kind']> = ReadSet<
  AnalysisPlan & { readonly alignment: Alignment & { readonly kind: Kind } }
>;

/** The read sets that are aligned in one of these ways, or in any. */
export function alignedSets<Kind extends Alignment['kind'] = Alignment['kind']>(
  { sets }: { readonly sets: readonly ReadSet[] },
  ...kinds: Kind[]
): AlignedSet<Kind>[] {
  return sets.filter((set): set is AlignedSet<Kind> => {
    const kind = set.plan.alignment?.kind;
    return kind !== undefined && (kinds.length === 0 || kinds.includes(kind as Kind));
  });
}

/** The read sets that give one result together: all those of a sheet's sample, or that of a whole lane alone. */
export function setsBySample<Set extends ReadSet>(sets: readonly Set[]): Set[][] {
  return groupSets(sets, (set) => set.sheetSample);
}

/** The read sets that share a BAM file. Some analyses pool whole lanes too, by their SAMPLE. */
export function setsByBam<Set extends ReadSet>(sets: readonly Set[]): Set[][] {
  return groupSets(sets, (set) => (set.plan.alignment?.poolsLanes ? set.sample : undefined) ?? set.sheetSample);
}

/** A set without a key is a group of its own. */
function groupSets<Set>(sets: readonly Set[], keyOf: (set: Set) => unknown): Set[][] {
  const groups = new Map<unknown, Set[]>();
  for (const set of sets) {
    const key = keyOf(set) ?? set;
    if (!groups.get(key)?.push(set)) groups.set(key, [set]);
  }
  return [...groups.values()];
}
