// Chooses where a read, or both reads of a pair, go.
import { layoutOf, type InsertModel } from './insert-size.js';
import {
  addLikelihoods,
  alignmentScore,
  clearBest,
  type ReadScorer,
  type ScoredRead,
  type ScoredSite,
} from './scored-read.js';
import type { ScoredCluster } from './scored-tile.js';

export interface Placed {
  readonly site: ScoredSite;
  /** By this read alone. */
  readonly score: number;
}

export type PairOutcome =
  | 'UniquePairedAlignment'
  | 'ManyPairedAlignments'
  | 'BothAlignButNoFeasiblePair'
  | 'SingletonRead1'
  | 'SingletonRead2'
  | 'NoMatchToEither'
  | 'NoPairedAlignmentDone';

export interface PlacedPair {
  readonly outcome: PairOutcome;
  readonly mates: readonly (Placed | undefined)[];
  /** At least 1 for a proper pair, and 0 otherwise. */
  readonly score: number;
}

export function placeAlone(read: ScoredRead): Placed | undefined {
  const site = clearBest(read.sites);
  return site && { site, score: alignmentScore(site, read.sites, read.elsewhere) };
}

export function placePair({ reads, scorers }: ScoredCluster, model: InsertModel): PlacedPair {
  const [first, second] = reads;
  const alone = (outcome: PairOutcome): PlacedPair => ({ outcome, mates: reads.map(placeAlone), score: 0 });
  const [firstHits, secondHits] = reads.map(({ line }) => line.counts.length > 0);
  if (!firstHits || !secondHits)
    return alone(firstHits ? 'SingletonRead1' : secondHits ? 'SingletonRead2' : 'NoMatchToEither');
  if (!model.isUsable || first.sites.length + second.sites.length === 0) return alone('NoPairedAlignmentDone');

  const firstSites = first.sites.length > 0 ? first.sites : sitesNear(first, scorers[0], second, model);
  const secondSites = second.sites.length > 0 ? second.sites : sitesNear(second, scorers[1], first, model);
  const pairs: { sites: ScoredSite[]; likelihood: number }[] = [];
  for (const a of firstSites) {
    for (const b of secondSites) {
      const layout = layoutOf(a, first.bases.length, b, second.bases.length);
      if (layout?.orientation !== model.nominal || layout.insert < model.least || layout.insert > model.most) continue;
      pairs.push({ sites: [a, b], likelihood: a.likelihood + b.likelihood });
    }
  }
  const best = clearBest(pairs.sort((a, b) => b.likelihood - a.likelihood));
  if (!best) return alone(pairs.length > 0 ? 'ManyPairedAlignments' : 'BothAlignButNoFeasiblePair');

  // Either mate could belong elsewhere and still fall, by chance, where the other expects it. For a mate that was
  // sought there, the unlisted hits have been ruled out.
  const chance = Math.log(Math.min(1, (model.most - model.least + 1) / (2 * scorers[0].genome.size)));
  const [firstUnseen, secondUnseen] = reads.map((read) => (read.sites.length > 0 ? read.elsewhere : read.byChance));
  const strays = addLikelihoods(best.sites[0].likelihood + secondUnseen, best.sites[1].likelihood + firstUnseen);
  const elsewhere = chance + addLikelihoods(strays, first.elsewhere + second.elsewhere);
  const mates = best.sites.map((site, read) => ({
    site,
    score: alignmentScore(site, reads[read].sites, reads[read].elsewhere),
  }));
  return { outcome: 'UniquePairedAlignment', mates, score: Math.max(1, alignmentScore(best, pairs, elsewhere)) };
}

/** For a read with too many hits to list: those within an insert's reach of its mate's. */
function sitesNear(
  read: ScoredRead,
  scorer: ReadScorer,
  mate: ScoredRead,
  { nominal, most }: InsertModel,
): ScoredSite[] {
  const found = new Map<string, ScoredSite>();
  for (const anchor of mate.sites) {
    const isReverse = anchor.isReverse !== nominal.startsWith('R');
    for (const offset of scorer.seedMatchesNear(
      read,
      anchor.entry,
      anchor.offset - most,
      anchor.offset + most,
      isReverse,
    )) {
      found.set(
        `${anchor.entry} ${offset} ${isReverse}`,
        scorer.scoreSite(read, { entry: anchor.entry, offset, isReverse }),
      );
    }
  }
  return [...found.values()];
}
