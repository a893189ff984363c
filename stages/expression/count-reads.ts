// Hits -> the raw count table, and an account of every mapped read.
import { writeCountTable, writeSheet, type CountTable } from '../../formats/miro/count-table.js';
import { findFeatures, type FeatureKind, type FeatureOptions, type Features } from './features.js';
import { MappedSamples, type Hit, type MappedFiles, type MappedRead } from './mapped-samples.js';
import type { Place } from './places.js';

export interface CountOptions extends FeatureOptions, MappedFiles {
  /** For a read that fits several rows: split it evenly, give it whole to each, or leave it out. */
  readonly ambiguous: 'share' | 'each' | 'drop';
}

/** What became of a sample's mapped reads. They add up to all of them. */
const FATES = ['In one row', 'In several rows', 'Dropped as ambiguous', 'Antisense', 'In no row'] as const;
const [IN_ONE, IN_SEVERAL, DROPPED, ANTISENSE, IN_NONE] = FATES.keys();
const ROW_HEADINGS: Record<FeatureKind, string> = { entry: 'Name', mature: 'miRNA', locus: 'Locus' };

/** A read as it is counted in one row. */
export interface Assignment {
  readonly row: number;
  readonly reads: number;
  /** Of several in the row, the first. */
  readonly hit: Hit;
  readonly place: Place;
}

export class Expression {
  readonly table: CountTable;
  /** For each sample, by `FATES`. */
  readonly #fates: Float64Array[];
  #partlyListed = 0;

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
    this.#fates = mapped.names.map(() => new Float64Array(FATES.length));
  }

  static async count(options: CountOptions): Promise<Expression> {
    const mapped = await MappedSamples.open(options);
    const expression = new Expression(mapped, await findFeatures(mapped, options), options.ambiguous);
    await mapped.forEachRead((read, sample) => expression.#add(read, sample));
    if (expression.#partlyListed > 0 && expression.features.kind !== 'locus')
      options.note(
        `warning: ${expression.#partlyListed} counted reads have more places than are listed, so some rows miss them`,
      );
    return expression;
  }

  /** One for each row that the read counts in. */
  assign(read: MappedRead): Assignment[] {
    const rows = new Map<number, { hit: Hit; place: Place }>();
    for (const hit of read.hits)
      for (const { row, place } of this.features.sitesOf(hit)) if (!rows.has(row)) rows.set(row, { hit, place });
    if (rows.size > 1 && this.ambiguous === 'drop') return [];
    const reads = this.ambiguous === 'share' ? read.count / rows.size : read.count;
    return Array.from(rows, ([row, { hit, place }]) => ({ row, reads, hit, place }));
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

  #whyUncounted({ hits }: MappedRead): number {
    const isInRow = (place: Place): boolean => this.features.sitesOf(place).length > 0;
    if (hits.some(isInRow)) return DROPPED;
    return hits.some((hit) => isInRow({ ...hit, isReverse: !hit.isReverse })) ? ANTISENSE : IN_NONE;
  }
}
