// ANALYSIS eland_extended and eland_pair: chooses among its hits where a read, or both reads of a pair, go.
import { writeFileSync } from 'node:fs';
import { hasCounts, type Hits } from '../../../formats/alignments/hits.js';
import {
  PairLayout,
  PLACEMENTS,
  PlacementsBuilder,
  PROPER_PAIR,
  REVERSE,
} from '../../../formats/alignments/placements.js';
import { TileColumns, type TileBlock, type TileFiles } from '../../../formats/alignments/tile-columns.js';
import { ColumnWriter } from '../../../formats/io/column-file.js';
import type { LaneScale } from '../../../formats/reads/lane-scale.js';
import type { Genome } from '../../genome/genome.js';
import { isAmbiguous } from '../places.js';
import { layOut, type InsertModel } from './insert-size.js';
import { PairCounter, type PairOutcome } from './pair-counts.js';
import { addLikelihoods, Choices, ReadScorer } from './read-scorer.js';

/** The scores know nothing of places where the seed has 3 mismatches, so each mismatch short of that is worth only this. */
const QUALITY_PER_MISMATCH = 20;

export interface PlaceTileOptions {
  /** With hits; for pairs with flags too, which only the counts go by. */
  readonly tile: TileFiles;
  readonly scales: readonly LaneScale[];
  readonly genome: Genome;
  /** One for each read. */
  readonly placements: readonly string[];
  /** `counts` is the tile's `_pair_counts.json`. */
  readonly pairs?: { readonly model: InsertModel; readonly counts: string };
}

export function placeTile({ tile, scales, genome, placements, pairs }: PlaceTileOptions): void {
  const columns = new TileColumns(tile, scales, ['names']);
  const placer = new Placer(genome, columns);
  const counter = pairs && new PairCounter(pairs.model);
  const writers = placements.map((path) => new ColumnWriter(path, PLACEMENTS));
  try {
    for (const block of columns) {
      for (const placed of placer.placed) placed.count = 0;
      if (!counter) placer.placeSingles(block);
      for (let cluster = 0; counter && cluster < block.count; cluster++)
        counter.add(block, cluster, placer.placePair(block, cluster, pairs.model));
      writers.forEach((writer, read) => writer.write(placer.placed[read]));
    }
    for (const writer of writers) writer.finish({ hasScores: true });
  } finally {
    for (const writer of writers) writer.close();
  }
  if (counter) writeFileSync(pairs.counts, `${JSON.stringify(counter.counts())}\n`);
}

class Placer {
  readonly placed: PlacementsBuilder[];
  readonly #scorers: ReadScorer[];
  /** Each item is read 1's rank times the number of read 2's choices, plus read 2's rank. */
  readonly #pairs = new Choices();
  readonly #layout = new PairLayout();

  constructor(
    private readonly genome: Genome,
    { scales, hits }: TileColumns,
  ) {
    this.#scorers = hits.map(
      ({ summary }, read) => new ReadScorer(genome, scales[read] ?? 'phred64', summary.seedLength!),
    );
    this.placed = hits.map(() => new PlacementsBuilder());
  }

  placeSingles({ count, reads: [reads], hits: [hits] }: TileBlock): void {
    for (let cluster = 0; cluster < count; cluster++) {
      this.#scorers[0].load(reads, hits, cluster);
      this.#placeAlone(0, hits, cluster);
    }
  }

  placePair(block: TileBlock, cluster: number, model: InsertModel): PairOutcome {
    const { reads, hits } = block;
    for (let read = 0; read < 2; read++) this.#scorers[read].load(reads[read], hits[read], cluster);
    const outcome = this.#pairUp(hits, cluster, model);
    if (outcome === 'UniquePairedAlignment') this.#placeTogether(model);
    else for (let read = 0; read < 2; read++) this.#placeAlone(read, hits[read], cluster);
    return outcome;
  }

  #pairUp(hits: readonly Hits[], cluster: number, model: InsertModel): PairOutcome {
    const [first, second] = this.#scorers;
    const firstMatches = hasCounts(hits[0], cluster);
    const secondMatches = hasCounts(hits[1], cluster);
    if (!firstMatches || !secondMatches)
      return firstMatches ? 'SingletonRead1' : secondMatches ? 'SingletonRead2' : 'NoMatchToEither';
    if (!model.isUsable || first.listed + second.listed === 0) return 'NoPairedAlignmentDone';
    if (first.listed === 0) first.searchNear(second, model.most, model.nominal.startsWith('R'));
    if (second.listed === 0) second.searchNear(first, model.most, model.nominal.startsWith('R'));

    const pairs = this.#pairs;
    const layout = this.#layout;
    const own = first.choices;
    const other = second.choices;
    pairs.count = 0;
    for (let a = 0; a < own.count; a++) {
      for (let b = 0; b < other.count; b++) {
        if (!layOut(layout, first.hits, own.items[a], first.length, second.hits, other.items[b], second.length))
          continue;
        if (layout.orientation !== model.nominal || layout.insert < model.least || layout.insert > model.most) continue;
        pairs.add(a * other.count + b, own.likelihoods[a] + other.likelihoods[b]);
      }
    }
    if (pairs.hasClearBest) return 'UniquePairedAlignment';
    return pairs.count > 0 ? 'ManyPairedAlignments' : 'BothAlignButNoFeasiblePair';
  }

  #placeTogether({ least, most }: InsertModel): void {
    const [first, second] = this.#scorers;
    const firstRank = Math.floor(this.#pairs.items[0] / second.choices.count);
    const secondRank = this.#pairs.items[0] % second.choices.count;
    // Either mate could belong elsewhere and still fall, by chance, where the other expects it. For a mate that was
    // sought there, the unlisted hits have been ruled out.
    const chance = Math.log(Math.min(1, (most - least + 1) / (2 * this.genome.size)));
    const strays = addLikelihoods(
      first.choices.likelihoods[firstRank] + (second.listed > 0 ? second.elsewhere : second.byChance),
      second.choices.likelihoods[secondRank] + (first.listed > 0 ? first.elsewhere : first.byChance),
    );
    const elsewhere = chance + addLikelihoods(strays, first.elsewhere + second.elsewhere);
    const pairScore = Math.max(1, this.#pairs.score(0, elsewhere));
    const mostQuality = Math.max(this.#mostQuality(0, firstRank), this.#mostQuality(1, secondRank));
    this.#place(0, firstRank, pairScore, mostQuality);
    this.#place(1, secondRank, pairScore, mostQuality);
  }

  #placeAlone(read: number, hits: Hits, cluster: number): void {
    const { listed, choices } = this.#scorers[read];
    if (listed > 0 && choices.hasClearBest) this.#place(read, 0, 0, this.#mostQuality(read, 0));
    else this.placed[read].addUnplaced(isAmbiguous(hits, cluster));
  }

  #mostQuality(read: number, rank: number): number {
    const { hits, choices } = this.#scorers[read];
    return QUALITY_PER_MISMATCH * Math.max(1, 3 - hits.distance[choices.items[rank]]);
  }

  #place(read: number, rank: number, pairScore: number, mostQuality: number): void {
    const scorer = this.#scorers[read];
    const into = this.placed[read];
    const { hits } = scorer;
    const hit = scorer.choices.items[rank];
    const entry = hits.entry[hit];
    const flags = (hits.strand[hit] ? REVERSE : 0) | (pairScore > 0 ? PROPER_PAIR : 0);
    const score = scorer.scoreAlone(rank);
    into.addPlaced(flags, entry, hits.offset[hit], scorer.length, this.genome.entries[entry].length);
    into.setScores(Math.min(mostQuality, Math.max(score, pairScore)), score, pairScore);
    for (let at = hits.editStarts[hit]; at < hits.editStarts[hit + 1]; at++) into.addEdit(hits.edits[at]);
  }
}
