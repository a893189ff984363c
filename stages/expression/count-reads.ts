// Hits -> the raw count table, and an account of every mapped read.
import { sum } from '../../formats/io/sum.js';
import { readCountTable, writeCountTable, writeSheet, type CountTable } from '../../formats/miro/count-table.js';
import { findFeatures, type FeatureKind, type FeatureOptions, type Features } from './features.js';
import { MappedSamples, type Hit, type MappedFiles, type MappedRead } from './mapped-samples.js';
import type { MirnaPlace, Place } from './places.js';

export interface CountOptions extends FeatureOptions, MappedFiles {
  /** For a read that fits several rows: split it evenly, give it whole to each, or leave it out. */
  readonly ambiguous: 'share' | 'each' | 'drop';
}

/** What became of a sample's mapped reads. They add up to all of them. */
const FATES = ['In one row', 'In several rows', 'Dropped as ambiguous', 'Antisense', 'In no row'] as const;
const [IN_ONE, IN_SEVERAL, DROPPED, ANTISENSE, IN_NONE] = FATES.keys();
const MOST_MISSED_SHARE = 0.99;
const ROW_HEADINGS: Record<FeatureKind, string> = { entry: 'Name', mature: 'miRNA', locus: 'Locus' };

/** A read as it is counted in one row. */
export interface Assignment {
  readonly row: number;
  readonly reads: number;
  /** Of several in the row, the first. */
  readonly hit: Hit;
  readonly place: MirnaPlace;
}

export class Expression {
  readonly table: CountTable;
  /** For each sample, by `FATES`. */
  readonly #fates: Float64Array[];
  #partlyListed = 0;
  /** The calls of `assign` so far, and for the first row of each site the last that found it. */
  #assigned = 0;
  readonly #lastAssigned: Float64Array;

  private constructor(
    readonly mapped: MappedSamples,
    readonly features: Features,
    private readonly ambiguous: CountOptions['ambiguous'],
  ) {
    const names = features.list.map(({ name }) => name);
    this.table = {
      rowHeading: ROW_HEADINGS[features.kind],
      samples: mapped.names,
      names,
      columns: mapped.names.map(() => new Float64Array(names.length)),
    };
    this.#lastAssigned = new Float64Array(names.length);
    this.#fates = mapped.names.map(() => new Float64Array(FATES.length));
  }

  /** With its rows, but no read counted yet. */
  static async open(options: CountOptions): Promise<Expression> {
    const mapped = await MappedSamples.open(options);
    return new Expression(mapped, await findFeatures(mapped, options), options.ambiguous);
  }

  /** With the counts of a `raw.tsv` that was made with these options, which saves a pass over the hits. */
  static async counted(options: CountOptions, raw: string): Promise<Expression> {
    const expression = await Expression.open(options);
    const { columns } = await readCountTable(raw);
    for (const [sample, column] of columns.entries()) expression.table.columns[sample].set(column);
    return expression;
  }

  static async count(options: CountOptions): Promise<Expression> {
    const expression = await Expression.open(options);
    await expression.mapped.forEachRead((read, sample) => expression.#add(read, sample));
    if (expression.#partlyListed > 0 && expression.features.kind !== 'locus')
      options.note(
        `warning: ${expression.#partlyListed} counted reads have more places than are listed, so some rows miss them`,
      );
    if (options.annotation !== undefined) expression.#checkGenomeBuild(options.note);
    return expression;
  }

  /** One for each row that the read counts in. */
  assign(read: MappedRead): Assignment[] {
    const found: { row: number; reads: number; hit: Hit; place: MirnaPlace }[] = [];
    this.#assigned++;
    for (const hit of read.hits) {
      for (const { rows, place } of this.features.sitesOf(hit)) {
        if (this.#lastAssigned[rows[0]] === this.#assigned) continue;
        this.#lastAssigned[rows[0]] = this.#assigned;
        for (const row of rows) found.push({ row, reads: read.count, hit, place });
      }
    }
    if (found.length > 1 && this.ambiguous === 'drop') return [];
    if (this.ambiguous === 'share') for (const assignment of found) assignment.reads /= found.length;
    return found;
  }

  /** Also true of a read that is dropped as ambiguous. */
  isInRow({ hits }: MappedRead): boolean {
    return hits.some((hit) => this.features.sitesOf(hit).length > 0);
  }

  write(tablePath: string, summaryPath: string): void {
    writeCountTable(tablePath, this.table);
    const rows = this.#fates.map((fates, sample) => [
      this.table.samples[sample],
      fates.reduce((a, b) => a + b),
      ...fates,
    ]);
    writeSheet(summaryPath, [['Sample', 'Mapped reads', ...FATES], ...rows]);
  }

  #add(read: MappedRead, sample: number): void {
    const assignments = this.assign(read);
    for (const { row, reads } of assignments) this.table.columns[sample][row] += reads;
    if (assignments.length > 0 && read.hits.length < read.places) this.#partlyListed += read.count;
    const fate = assignments.length === 0 ? this.#whyUncounted(read) : assignments.length === 1 ? IN_ONE : IN_SEVERAL;
    this.#fates[sample][fate] += read.count;
  }

  #whyUncounted(read: MappedRead): number {
    if (this.isInRow(read)) return DROPPED;
    const isAntisense = ({ entry, isReverse, start, end }: Place): boolean =>
      this.features.sitesOf({ entry, isReverse: !isReverse, start, end }).length > 0;
    return read.hits.some(isAntisense) ? ANTISENSE : IN_NONE;
  }

  /** Positions from another build of the genome miss nearly every read. */
  #checkGenomeBuild(note: (message: string) => void): void {
    const all = sum(this.#fates.map((fates) => sum(fates)));
    const missed = sum(this.#fates.map((fates) => fates[ANTISENSE] + fates[IN_NONE]));
    if (this.features.kind === 'mature' && missed > MOST_MISSED_SHARE * all)
      note(
        `warning: only ${all - missed} of ${all} mapped reads lie on a miRNA; is MIRNA_GFF for this build of the genome?`,
      );
  }
}
