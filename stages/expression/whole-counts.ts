// Hits -> the tables of whole numbers: reads, molecules, isomiRs and classes of RNA. One pass makes them all.
import { sum } from '../../formats/io/sum.js';
import { forEachCountedRead } from '../../formats/miro/collapsed-fasta.js';
import { writeCountTable, writeSheet } from '../../formats/miro/count-table.js';
import { readCounts, type MappingCounts } from '../../formats/miro/counts.js';
import { OWN_CLASSES } from '../../formats/miro/libraries.js';
import { readMolecules } from '../../formats/miro/molecules.js';
import { Expression, type Assignment, type CountOptions } from './count-reads.js';
import { Isomirs } from './isomirs.js';

export interface WholeCountOptions extends CountOptions {
  /** In the order of `samples`. The tables of molecules and classes need them. */
  readonly sampleFiles?: readonly SampleFiles[];
  /** The class of each reference that `classified` numbers. */
  readonly classNames?: readonly string[];
}

export type SampleFiles = {
  /** `MappingCounts`. */
  readonly counts: string;
  readonly molecules: string | undefined;
  /** What `classifyReads` wrote. */
  readonly classified: string | undefined;
};

export type WholeCountFiles = {
  readonly counts?: string;
  readonly classes?: string;
  readonly molecules?: string;
  readonly isomirs?: { readonly table: string; readonly gff: string };
};

/** One sample's column. Reads that fit several rows are dealt out whole, so that each row stays near its even share. */
export class WholeColumn {
  readonly counts: Float64Array;
  /** What each row has had less than its share. */
  readonly #owed: Float64Array;

  constructor(
    rows: number,
    private readonly isShared: boolean,
  ) {
    this.counts = new Float64Array(rows);
    this.#owed = new Float64Array(rows);
  }

  /** Gives what each of the rows got. */
  add(assignments: readonly Pick<Assignment, 'row'>[], count: number): number[] {
    const ways = this.isShared ? assignments.length : 1;
    const parts = assignments.map(() => Math.floor(count / ways));
    const left = count % ways;
    if (left > 0) {
      for (const { row } of assignments) this.#owed[row] += left / ways;
      const owedTo = (index: number): number => this.#owed[assignments[index].row];
      for (const index of [...parts.keys()].sort((a, b) => owedTo(b) - owedTo(a)).slice(0, left)) {
        parts[index]++;
        this.#owed[assignments[index].row]--;
      }
    }
    for (let index = 0; index < parts.length; index++) this.counts[assignments[index].row] += parts[index];
    return parts;
  }
}

/** One sample's reads by class. Known miRNAs come before the user's classes, and any other kind of row after them. */
class ClassTally {
  #inRows = 0;
  #otherMapped = 0;
  readonly #byReference: Float64Array;
  readonly #referenceOf = new Map<string, number>();

  constructor(
    private readonly names: readonly string[],
    private readonly areMirnas: boolean,
  ) {
    this.#byReference = new Float64Array(names.length);
  }

  async addClassified(path: string): Promise<void> {
    await forEachCountedRead(path, ({ name, bases }, { idEnd, count }) => {
      const reference = Number(name.bytes.toString('latin1', 0, idEnd));
      this.#referenceOf.set(bases.toString(), reference);
      this.#byReference[reference] += count;
    });
  }

  addMapped(bases: string, count: number, isInRow: boolean): void {
    const reference = this.#referenceOf.size > 0 ? this.#referenceOf.get(bases) : undefined;
    if (reference !== undefined) {
      if (!isInRow || !this.areMirnas) return;
      this.#byReference[reference] -= count;
    }
    if (isInRow) this.#inRows += count;
    else this.#otherMapped += count;
  }

  get headings(): string[] {
    const { mirna, counted, mapped, unknown } = OWN_CLASSES;
    return [this.areMirnas ? mirna : counted, ...new Set(this.names), mapped, unknown];
  }

  cells(allReads: number): number[] {
    const ofClass = (name: string): number => sum(this.#byReference.filter((_, at) => this.names[at] === name));
    const known = [this.#inRows, ...[...new Set(this.names)].map(ofClass), this.#otherMapped];
    return [...known, allReads - sum(known)];
  }
}

export async function writeWholeCounts(options: WholeCountOptions, files: WholeCountFiles): Promise<void> {
  const expression = await Expression.open(options);
  const { table, features, mapped } = expression;
  const isomirs = new Isomirs(expression);
  const hasIsomirs = files.isomirs !== undefined && features.kind === 'mature';
  const newColumn = (): WholeColumn => new WholeColumn(table.names.length, options.ambiguous === 'share');
  const columns: Float64Array[] = [];
  const withUmis = { samples: [] as string[], columns: [] as Float64Array[] };
  const classRows: (string | number)[][] = [];
  for (const [sample, name] of table.samples.entries()) {
    const own = options.sampleFiles?.[sample];
    const molecules = own?.molecules === undefined ? undefined : readMolecules(own.molecules);
    const classes = new ClassTally(options.classNames ?? [], features.areMirnas);
    if (own?.classified) await classes.addClassified(own.classified);
    const readColumn = newColumn();
    const moleculeColumn = newColumn();
    await mapped.forEachReadOf(sample, (read) => {
      const assignments = expression.assign(read);
      classes.addMapped(read.bases, read.count, assignments.length > 0 || expression.isInRow(read));
      if (assignments.length === 0) return;
      if (molecules) moleculeColumn.add(assignments, molecules[read.id]);
      const parts = readColumn.add(assignments, read.count);
      for (let index = 0; hasIsomirs && index < parts.length; index++)
        if (parts[index] > 0) isomirs.add(read, assignments[index], sample, parts[index]);
    });
    columns.push(readColumn.counts);
    if (molecules) {
      withUmis.samples.push(name);
      withUmis.columns.push(moleculeColumn.counts);
    }
    if (sample === 0) classRows.push(['Sample', ...classes.headings]);
    if (own) classRows.push([name, ...classes.cells(readCounts<MappingCounts>(own.counts).total.reads)]);
  }
  if (files.counts) writeCountTable(files.counts, { ...table, columns });
  if (files.classes) writeSheet(files.classes, classRows);
  if (files.molecules && withUmis.samples.length > 0) writeCountTable(files.molecules, { ...table, ...withUmis });
  // A job's files are named before the kits are known.
  else if (files.molecules) writeSheet(files.molecules, [['# No sample has UMIs.']]);
  if (files.isomirs) await isomirs.write(files.isomirs.table, files.isomirs.gff);
}
