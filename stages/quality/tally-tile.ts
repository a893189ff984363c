// Makes all of a tile's counts in one pass over its columns.
import { AMBIGUOUS, LONGEST_INSERT, PairLayout, PLACED, REVERSE } from '../../formats/alignments/placements.js';
import { errorTotals, information, readScore, writeScore, type TileScore } from '../../formats/alignments/score.js';
import { TileColumns, type TileBlock } from '../../formats/alignments/tile-columns.js';
import { writeCounts, type ErrorCounts, type Placement } from '../../formats/alignments/tile-counts.js';
import type { GenomeEntry } from '../../formats/genome/packed.js';
import { BLOCK_READS, ColumnFile } from '../../formats/io/column-file.js';
import { InputError } from '../../formats/io/input-error.js';
import { sum } from '../../formats/io/sum.js';
import { readLaneScales } from '../../formats/reads/lane-scale.js';
import { CLUSTERS, FLAGS, READS } from '../../formats/reads/read-block.js';
import { CommonWords } from './common-words.js';
import { CoverageBins } from './coverage-bins.js';
import { CycleTally, KEPT } from './cycle-tally.js';
import { ObservedErrors, phredOf } from './observed-errors.js';
import { ReadPatterns } from './read-patterns.js';
import { SignalSample } from './signal-sample.js';

const VENDOR_NAME = /^([\w.+-]+?)(?:[:_]-?\d+){4}(?:[#/\s]|$)/;

/** For one read: its errors over all clusters, and over those that are kept. */
export type ScoreFiles = { readonly score?: string; readonly rescore?: string };

/** The lists have an item for each read of a cluster. */
export type TallyInputs = {
  readonly reads: readonly string[];
  /** The filter's flags. Without them, every cluster passes. */
  readonly filter?: string;
  /** Those flags less the contaminants, if any were looked for. */
  readonly kept?: string;
  readonly scales?: string;
  readonly placements?: readonly string[];
  /** Score files that were made elsewhere, which the reports then go by. */
  readonly scores?: readonly ScoreFiles[];
  /** The corrected intensities. */
  readonly signal?: string;
  /** The clusters' coordinates. */
  readonly clusters?: string;
};

/** Only what is named is counted. */
export type TallyOutputs = {
  /** For the reports. */
  readonly calls?: string;
  readonly matches?: string;
  /** `qval` has the kept reads' errors by quality. */
  readonly reads: readonly (ScoreFiles & { readonly qval?: string })[];
};

export interface TallyOptions {
  readonly inputs: TallyInputs;
  readonly outputs: TallyOutputs;
  readonly lane: number;
  readonly tile: number;
  /** For each read, the cycles of the signal that it is made of. */
  readonly signalCycles?: readonly (readonly number[])[];
  /** Of the reference, if coverage is to be counted. */
  readonly entries?: readonly GenomeEntry[];
  /** If the aligner has a seed. */
  readonly seedLength?: number;
  readonly warn: (message: string) => void;
}

export async function tallyTile(options: TallyOptions): Promise<void> {
  const { inputs, outputs, entries, lane, tile, seedLength = 0 } = options;
  const files = { reads: inputs.reads, flags: inputs.filter, placements: inputs.placements };
  const scales = inputs.scales === undefined ? undefined : readLaneScales(inputs.scales);
  const columns = new TileColumns(files, scales, ['names']);
  const kept = inputs.kept === undefined ? undefined : new ColumnFile(inputs.kept, FLAGS).matching(columns.reads[0]);
  const counters = columns.reads.map(({ summary }, read) => {
    const { score, rescore, qval } = outputs.reads[read];
    const scale = columns.scales[read];
    return {
      cycles: new CycleTally(summary.longest, columns.placements.at(read)?.summary.hasScores ?? false),
      words: (score ?? rescore) ? new CommonWords(columns.count, score !== undefined) : undefined,
      observed: qval ? new ObservedErrors() : undefined,
      phred: qval && scale ? phredOf(scale) : undefined,
    };
  });
  const places = outputs.matches && entries && new PlaceTally(entries);
  const sample = outputs.calls && inputs.signal ? new SignalSample(columns.count) : undefined;
  const clusters =
    inputs.clusters === undefined ? undefined : new ColumnFile(inputs.clusters, CLUSTERS).matching(columns.reads[0]);
  const patterns = outputs.calls ? new ReadPatterns(columns.count, clusters !== undefined) : undefined;

  const fates = new Uint8Array(BLOCK_READS);
  let passed = 0;
  for (let index = 0; index < columns.blockCount; index++) {
    const block = columns.block(index);
    passed += fillFates(fates, block, kept?.block(index).passed ?? block.passed);
    counters.forEach(({ cycles, words, observed, phred }, read) => {
      cycles.add(block.reads[read], fates, block.placements.at(read));
      words?.add(block.reads[read], fates);
      if (phred) observed!.add(block.reads[read], fates, block.placements[read], phred, seedLength);
    });
    if (places) places.add(block, fates);
    patterns?.add(block.reads[0], block.passed, clusters?.block(index));
    sample?.add(block, index * BLOCK_READS);
  }

  const scores = [];
  for (const [read, { cycles, words, observed }] of counters.entries()) {
    const own = outputs.reads[read];
    const scoreOf = async (among: 'all' | 'kept', output?: string, given?: string): Promise<Counted> => {
      const counted = cycles.score(among);
      const label = { lane, tile, read: read + 1, isFiltered: among === 'kept' };
      if (output) writeScore(output, { ...label, ...counted, ...words!.commonest(among) });
      return given ? readScore(given) : counted;
    };
    if (!inputs.placements) continue;
    await observed?.write(own.qval!);
    const raw = await scoreOf('all', own.score, inputs.scores?.[read].score);
    const filtered = await scoreOf('kept', own.rescore, inputs.scores?.[read].rescore);
    scores.push({ outcomes: filtered.outcomes!, raw: errorCounts(raw), filtered: errorCounts(filtered) });
  }
  if (outputs.matches) writeCounts(outputs.matches, { reads: scores, ...(places && places.counts(counters.length)) });
  if (!outputs.calls) return;

  // Nothing else may need the intensities, so a fault in them does not hold up the run's results.
  const sums = await sample?.sum(inputs.signal!, options.signalCycles!).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    options.warn(`the reports leave out this tile's intensities: ${error.message}`);
    return undefined;
  });
  const reads = counters.map(({ cycles }, read) => {
    const scale = columns.scales[read];
    return {
      bases: cycles.bases(),
      qualities: scale ? { [scale]: cycles.qualities(scale) } : {},
      signal: sums?.[read],
      patterns: read === 0 ? patterns!.counts() : undefined,
    };
  });
  const runName = VENDOR_NAME.exec(firstName(inputs.reads[0]))?.[1];
  writeCounts(outputs.calls, { clusters: columns.count, passed, runName, reads });
}

type Counted = Pick<TileScore, 'cycles' | 'uniqueAlignments' | 'totalScore' | 'outcomes'>;

/** Gives how many passed the filter. */
function fillFates(fates: Uint8Array, { count, passed }: TileBlock, kept: Uint8Array): number {
  let total = 0;
  for (let cluster = 0; cluster < count; cluster++) {
    fates[cluster] = kept[cluster] ? KEPT : passed[cluster];
    total += passed[cluster];
  }
  return total;
}

function firstName(path: string): string {
  const file = new ColumnFile(path, READS, ['bases', 'qualities']);
  if (file.count === 0) return '';
  const { names, nameStarts } = file.block(0);
  return Buffer.from(names.subarray(0, nameStarts[1])).toString();
}

/** The little that the reports need of a score file. */
function errorCounts({ cycles, uniqueAlignments, totalScore }: Counted): ErrorCounts {
  const totals = cycles.map((cycle) => errorTotals([cycle]));
  return {
    aligned: uniqueAlignments,
    totalScore,
    perfectEquivalent: Number((sum(cycles.map(information)) / (cycles.length || 1)).toFixed(2)),
    bases: totals.map(({ bases, blanks }) => bases - blanks),
    errors: totals.map(({ errors }) => errors),
    within: cycles.flatMap(({ atMostErrors }) => atMostErrors),
  };
}

/** Coverage, and for pairs insert sizes, of the reads that are kept and placed uniquely. */
class PlaceTally {
  readonly #bins: CoverageBins;
  readonly #inserts = new Uint32Array(LONGEST_INSERT + 1);
  readonly #layout = new PairLayout();

  constructor(entries: readonly GenomeEntry[]) {
    this.#bins = new CoverageBins(entries);
  }

  add(block: TileBlock, fates: Uint8Array): void {
    for (const { count, flags, entry, position, span } of block.placements) {
      for (let cluster = 0; cluster < count; cluster++)
        if (fates[cluster] === KEPT && isUnique(flags[cluster]))
          this.#bins.add(entry[cluster], position[cluster], span[cluster]);
    }
    if (block.placements.length > 1) this.#addInserts(block, fates);
  }

  counts(reads: number): Placement {
    const inserts = Object.fromEntries([...this.#inserts.entries()].filter(([, pairs]) => pairs > 0));
    return { ...this.#bins.counts(), ...(reads > 1 && { inserts }) };
  }

  #addInserts({ count, placements: [first, second] }: TileBlock, fates: Uint8Array): void {
    for (let cluster = 0; cluster < count; cluster++) {
      const areUnique = isUnique(first.flags[cluster]) && isUnique(second.flags[cluster]);
      if (fates[cluster] !== KEPT || !areUnique || first.entry[cluster] !== second.entry[cluster]) continue;
      const start = first.position[cluster];
      const mateStart = second.position[cluster];
      const { insert } = this.#layout.set(
        start,
        start + first.span[cluster],
        (first.flags[cluster] & REVERSE) !== 0,
        mateStart,
        mateStart + second.span[cluster],
        (second.flags[cluster] & REVERSE) !== 0,
      );
      if (insert <= LONGEST_INSERT) this.#inserts[insert]++;
    }
  }
}

function isUnique(flags: number): boolean {
  return (flags & (PLACED | AMBIGUOUS)) === PLACED;
}
