// The table of a sample sheet: one row for each sample, lane and index, or for each sample and read file.
import { InputError } from '../../io/input-error.js';
import { textOfCell } from '../../io/table-text.js';
import { plainName, type Line } from './cells.js';
import { addSetting, settingName, type SheetSettings } from './settings.js';

const MOST_ROWS = 100_000;
const MOST_LANES = 8;
const MOST_NAME_CHARACTERS = 200;
export const MOST_INDEX_BASES = 32;

/** `v1` is the Experiment Manager's, `v2` BCL Convert's, and `table` lists read files. */
export type Dialect = 'casava' | 'v1' | 'v2' | 'table';

export interface SheetWarning {
  readonly line: number;
  readonly message: string;
}

/** A text that the row does not give is empty. */
export interface SheetRow {
  readonly line: number;
  readonly id: string;
  /** Sample_Name in a v1 sheet that gives one; otherwise the same as `id`. */
  readonly name: string;
  /** Undefined for every lane. */
  readonly lane: number | undefined;
  /** i7 and i5, in capitals. */
  readonly indexes: readonly [string, string];
  readonly project: string;
  readonly reference: string;
  /** One or two paths, as they were typed, in a `table`; otherwise none. */
  readonly files: readonly string[];
  readonly group: string;
  readonly control: string;
  /** Those that the row's own columns give. */
  readonly settings: SheetSettings;
}

const COLUMNS = {
  id: ['sampleid', 'sample'],
  name: ['samplename'],
  lane: ['lane', 'lanes'],
  index: ['index', 'index1'],
  index2: ['index2'],
  project: ['sampleproject', 'project'],
  reference: ['sampleref'],
  file1: ['fastq1'],
  file2: ['fastq2'],
  group: ['group'],
  control: ['control'],
  replicate: ['replicate'],
};
type Column = keyof typeof COLUMNS;
/** Other pipelines' names. Beside a column of indexes, they could mean something else. */
const TABLE_SPELLINGS: Readonly<Record<string, readonly string[] | undefined>> = {
  file1: ['fastq', 'fq1', 'r1', 'read1', 'file1', 'file', 'bam'],
  file2: ['fq2', 'r2', 'read2', 'file2'],
  group: ['condition'],
};

export function isHeading(cells: readonly string[]): boolean {
  return cells.some((cell) => /^sample(id|name)?$/.test(plainName(cell)));
}

export function isComment(line: Line): boolean {
  return line.cells[0].startsWith('#');
}

export class RowReader {
  readonly dialect: Dialect;
  readonly #names: string[];
  readonly #places = new Map<Column, number>();
  readonly #settings: [name: string, place: number][];
  readonly #replicates = new Map<string, string>();

  constructor(
    private readonly path: string,
    private readonly heading: Line,
    isVersion2: boolean,
    private readonly warnings: SheetWarning[],
  ) {
    const names = (this.#names = heading.cells.map(plainName));
    for (const [column, spellings] of Object.entries(COLUMNS)) {
      const others = COLUMNS.index.some((name) => names.includes(name)) ? [] : (TABLE_SPELLINGS[column] ?? []);
      const place = [...spellings, ...others].map((name) => names.indexOf(name)).find((found) => found >= 0);
      if (place === undefined) continue;
      if (names.lastIndexOf(names[place]) !== place)
        throw this.#error(heading, `two columns are named ${heading.cells[place]}`);
      this.#places.set(column as Column, place);
    }
    if (this.#places.has('file1')) this.dialect = 'table';
    else if (isVersion2) this.dialect = 'v2';
    else this.dialect = names.includes('fcid') || names.includes('sampleref') ? 'casava' : 'v1';
    if (
      this.dialect !== 'table' &&
      names.includes('sample') &&
      !names.includes('sampleid') &&
      !this.#places.has('index')
    )
      throw this.#error(heading, 'the table needs a column fastq_1 for read files, or index for a run folder');
    this.#settings = heading.cells.flatMap((cell, place) => {
      const name = this.dialect === 'v2' ? settingName(cell) : undefined;
      return name ? [[name, place] as [string, number]] : [];
    });
  }

  read(lines: readonly Line[]): SheetRow[] {
    const rows: SheetRow[] = [];
    for (const line of lines) {
      if (line.cells.map(plainName).join() === this.#names.join()) continue;
      if (!isComment(line)) rows.push(...this.#rowsOf(line));
      else if (line.cells.length > 1) this.#warn(line, 'this row starts with #, so it is left out');
      if (rows.length > MOST_ROWS) throw this.#error(line, `the sheet has more than the limit of ${MOST_ROWS} rows`);
    }
    if (rows.length === 0) throw this.#error(this.heading, 'no sample follows this heading');
    return rows;
  }

  /** One for each lane that the line names. */
  #rowsOf(line: Line): SheetRow[] {
    const cell = (column: Column): string => line.cells[this.#places.get(column) ?? -1] ?? '';
    const optional = (column: Column): string =>
      /^(NA|N\/A|#N\/A|NULL|None|-)$/i.test(cell(column)) ? '' : cell(column);
    const isTable = this.dialect === 'table';
    this.#checkWidth(line);
    // CASAVA's way to name the reads that match no sample.
    if (/^(undetermined|unknown)$/i.test(cell('index'))) return [];
    const id = textOfCell(cell('id') || cell('name'));
    const name = (this.dialect === 'v1' && textOfCell(cell('name'))) || id;
    if (id === '') throw this.#error(line, 'the row has no sample name');
    if (Math.max(id.length, name.length) > MOST_NAME_CHARACTERS)
      throw this.#error(line, `a sample name may have at most ${MOST_NAME_CHARACTERS} characters`);
    if (/^\d(\.\d+)?E\+\d+$/.test(id))
      this.#warn(line, `the name ${id} looks like a long number that a spreadsheet has rounded`);
    if (isTable && optional('file1') === '') throw this.#error(line, `${id} has no file under fastq_1`);
    if (isTable) this.#checkReplicate(line, name, cell('replicate'));

    const settings: SheetSettings = {};
    for (const [setting, place] of this.#settings)
      addSetting(settings, setting, line.cells[place] ?? '', this.path, line.number);
    const row = {
      line: line.number,
      id,
      name,
      indexes: isTable ? (['', ''] as const) : this.#indexes(line, cell('index'), cell('index2')),
      project: cell('project'),
      reference: cell('reference'),
      files: isTable ? [cell('file1'), optional('file2')].filter(Boolean).map(textOfCell) : [],
      group: textOfCell(optional('group')),
      // CASAVA's column of this name says Y or N.
      control: this.dialect === 'casava' ? '' : textOfCell(optional('control')),
      settings,
    };
    return this.#lanes(line, isTable ? '' : cell('lane')).map((lane) => ({ ...row, lane }));
  }

  /** Surplus cells come from a comma in a text. That does no harm in a last column that is not read. */
  #checkWidth(line: Line): void {
    const width = this.#names.length;
    if (line.cells.length <= width) return;
    const cause = `the row has ${line.cells.length} cells, but the heading has ${width}`;
    if (this.#names[width - 1] === 'description') this.#warn(line, `${cause}; the last are taken as its description`);
    else throw this.#error(line, `${cause}; put quotes around a text that has a comma`);
  }

  #checkReplicate(line: Line, name: string, replicate: string): void {
    if ((this.#replicates.get(name) ?? replicate) !== replicate)
      this.#warn(
        line,
        `the replicates of ${name} are pooled, since they have one name; to keep them apart, give each its own`,
      );
    this.#replicates.set(name, replicate);
  }

  #indexes(line: Line, first: string, second: string): [string, string] {
    const clean = (text: string): string =>
      text
        .toUpperCase()
        .replaceAll(' ', '')
        .replace(/^NOINDEX$/, '');
    const parts = clean(first).split(/[-+\u2013]/);
    if (second !== '') parts.push(clean(second));
    const stray = parts.join('').match(/[^ACGTN]/u);
    if (stray || parts.length > 2) {
      const written = [first, second].filter(Boolean).join('", "');
      const cause = stray ? `has a "${stray[0]}"` : 'has more than two parts';
      throw this.#error(line, `the index "${written}" ${cause}; write its bases, with A, C, G and T`);
    }
    if (parts.some((part) => part.length > MOST_INDEX_BASES))
      throw this.#error(line, `an index may have at most ${MOST_INDEX_BASES} bases`);
    return [parts[0], parts[1] ?? ''];
  }

  #lanes(line: Line, text: string): (number | undefined)[] {
    if (text === '') return [undefined];
    const parts = text.replace(/^(\d)[.,]0+$/, '$1').split(/\s*[,;+]\s*/);
    return parts.flatMap((part) => {
      const range = /^L?0*(\d)(?:\s*-\s*(\d))?$/i.exec(part);
      const first = Number(range?.[1]);
      const last = Number(range?.[2] ?? first);
      if (first >= 1 && last >= first && last <= MOST_LANES)
        return Array.from({ length: last - first + 1 }, (_, step) => first + step);
      throw this.#error(line, `the lane is "${text}", but must be a number from 1 to ${MOST_LANES}`);
    });
  }

  #warn(line: Line, message: string): void {
    this.warnings.push({ line: line.number, message });
  }

  #error(line: Line, reason: string): InputError {
    return new InputError(this.path, line.number, reason);
  }
}
