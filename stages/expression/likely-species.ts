// Where miRBase's species are all counted together, tells which of them the reads come from.
import { readGenomeFile } from '../../formats/genome/packed.js';
import { forFirstCountedReads } from '../../formats/miro/collapsed-fasta.js';
import { speciesAmong, speciesOf } from '../../formats/miro/mirna-names.js';
import { Genome } from '../genome/genome.js';
import { packGenome } from '../genome/pack-genome.js';
import { findSequences } from './find-sequences.js';

/** Of each sample, whose most abundant reads come first. */
const JUDGED_READS = 2000;
/** A read's first bases are looked for, since its last are often added ones. */
const WORD_BASES = 20;
/** Fewer may be meant, such as a host with its viruses and a spike-in; those share no reads. */
const MANY_SPECIES = 5;
/** Species whose score is this near the best cannot be told from it. */
const NEAR_BEST = 0.99;
const MOST_RIVALS = 3;

export interface SpeciesOptions {
  readonly packed: string;
  readonly mature: string | undefined;
  /** Each sample's collapsed reads. */
  readonly reads: readonly string[];
}

/** For an analysis without MIRNA_SPECIES. Undefined if it needs none. */
export async function speciesDoubt({ packed, mature, reads }: SpeciesOptions): Promise<string | undefined> {
  let mirnas = await readGenomeFile(packed);
  if (mature !== undefined && speciesAmong(mirnas.entries).size === 0) mirnas = await packGenome([mature], true);
  const listed = speciesAmong(mirnas.entries).size;
  if (listed < 2) return undefined;

  const { scores, isShared } = scoreSpecies(new Genome(mirnas), await abundantWords(reads));
  if (listed < MANY_SPECIES && !isShared) return undefined;
  const problem = `the miRNAs are those of ${listed} species, so a read's count is split between species`;
  if (scores.length === 0) return `${problem}; set MIRNA_SPECIES to yours, as in hsa`;
  const [[best, most], ...others] = scores;
  const description = mirnas.entries.find(({ name }) => speciesOf(name) === best)?.description ?? '';
  const latinName = /^MI\w+ ([A-Z][a-z]+ [a-z]+) /.exec(description)?.[1];
  const rivals = others.filter(([, score]) => score >= NEAR_BEST * most).slice(0, MOST_RIVALS);
  const aside = rivals.length > 0 ? ` (${rivals.map(([code]) => code).join(' or ')} would fit as well)` : '';
  return `${problem}; the reads fit ${latinName ?? best} best${aside}, so write MIRNA_SPECIES ${best}`;
}

async function abundantWords(paths: readonly string[]): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for (const path of paths) {
    await forFirstCountedReads(path, JUDGED_READS, ({ bases }, { count }) => {
      const word = bases.toString().slice(0, WORD_BASES);
      if (word.length === WORD_BASES) counts.set(word, (counts.get(word) ?? 0) + count);
    });
  }
  return counts;
}

/** The best first. A word scores the root of its count, since the most abundant miRNAs are those that all species have. */
function scoreSpecies(
  mirnas: Genome,
  words: ReadonlyMap<string, number>,
): { scores: [species: string, score: number][]; isShared: boolean } {
  const scores = new Map<string, number>();
  const counts = [...words.values()];
  let isShared = false;
  findSequences(mirnas, [...words.keys()]).forEach((places, word) => {
    const having = speciesAmong(places.filter(({ isReverse }) => !isReverse).map(({ entry }) => mirnas.entries[entry]));
    isShared ||= having.size > 1;
    for (const code of having) scores.set(code, (scores.get(code) ?? 0) + Math.sqrt(counts[word]));
  });
  return { scores: [...scores].sort((a, b) => b[1] - a[1]), isShared };
}
