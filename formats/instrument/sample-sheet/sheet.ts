// Reads a sample sheet: CASAVA's, the Experiment Manager's (v1), BCL Convert's (v2), or a plain table of read files.
import { distinctFileNames } from '../../io/file-names.js';
import { InputError } from '../../io/input-error.js';
import { cellText } from '../../io/table-text.js';
import { plainName, readLines, type Line } from './cells.js';
import { isComment, isHeading, RowReader, type Dialect, type SheetRow, type SheetWarning } from './rows.js';
import { addSetting, isHarmlessSetting, SETTING_NAMES, settingName, type SheetSettings } from './settings.js';

/** These start a section even with a remark in the next cell. */
const KNOWN_SECTION = /^\[(header|reads|(\w+_)?(settings|data))\]$/i;

/** The rows with one name. A text that none of them gives is empty. */
export interface Sample {
  /** As it was typed. */
  readonly name: string;
  /** The name as part of a file's: safe in a path, and unlike every other sample's. */
  readonly fileName: string;
  /** From 1, in the order of the sheet. */
  readonly number: number;
  readonly group: string;
  readonly control: string;
  readonly rows: readonly SheetRow[];
}

export interface SampleSheet {
  readonly path: string;
  readonly dialect: Dialect;
  readonly samples: readonly Sample[];
  readonly rows: readonly SheetRow[];
  readonly settings: SheetSettings;
  readonly warnings: readonly SheetWarning[];
}

export async function readSampleSheet(path: string): Promise<SampleSheet> {
  const sections = splitSections(await readLines(path, isHeading));
  const isVersion2 = sections.has('bclconvertdata');
  const table = sections.get('bclconvertdata') ?? sections.get('data') ?? sections.get('')!;
  const heading = findHeading(table);
  if (!heading) {
    const wanted = 'Sample_ID under [Data] or [BCLConvert_Data], or sample and fastq_1';
    throw new InputError(path, table[0]?.number, `no line names the columns; a sheet needs ${wanted}`);
  }
  const warnings: SheetWarning[] = [];
  const settingLines = [...(sections.get('settings') ?? []), ...(sections.get('bclconvertsettings') ?? [])];
  const settings = await readSettings(path, settingLines, warnings);
  const reader = new RowReader(path, heading, isVersion2, warnings);
  const listed = reader.read(table.slice(table.indexOf(heading) + 1));
  const rows = reader.dialect === 'table' ? checkFiles(path, listed) : checkIndexes(path, listed, warnings);
  checkGroups(rows, warnings);
  return { path, dialect: reader.dialect, samples: poolRows(path, rows), rows, settings, warnings };
}

/** A plain table. Each row is a file of reads, and any file of their mates. The groups are left for the user to fill in. */
export function sampleTableText(samples: readonly { name: string; rows: readonly (readonly string[])[] }[]): string {
  const quoted = (text: string): string => (/[",;#\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  const path = (text = ''): string => quoted(/^[=+@-]/.test(text) ? `./${text}` : text);
  const lines = samples.flatMap(({ name, rows }) =>
    rows.map(([reads, mates]) => `${quoted(cellText(name))},${path(reads)},${path(mates)},\n`),
  );
  return `sample,fastq_1,fastq_2,group\n${lines.join('')}`;
}

/** By their plain names. The lines before the first section are under the empty name. */
function splitSections(lines: readonly Line[]): Map<string, Line[]> {
  let section: Line[] = [];
  const sections = new Map([['', section]]);
  for (const line of lines) {
    if ((line.cells.length === 1 ? /^\[.*\]$/ : KNOWN_SECTION).test(line.cells[0])) {
      const name = plainName(line.cells[0]);
      sections.set(name, (section = sections.get(name) ?? []));
    } else section.push(line);
  }
  return sections;
}

/** A title may stand above it, and may be the word "Sample" too. Some people start the heading with #. */
function findHeading(lines: readonly Line[]): Line | undefined {
  const candidates = lines.filter((line) => isHeading(line.cells));
  const namesReads = (line: Line): boolean => line.cells.some((cell) => /^(fastq1|index1?)$/.test(plainName(cell)));
  return (
    candidates.find((line) => namesReads(line) && !isComment(line)) ??
    candidates.find(namesReads) ??
    candidates.find((line) => !isComment(line))
  );
}

async function readSettings(path: string, lines: readonly Line[], warnings: SheetWarning[]): Promise<SheetSettings> {
  const settings: SheetSettings = {};
  for (const line of lines.filter((line) => !isComment(line))) {
    const [written, ...values] = line.cells;
    const name = settingName(written);
    // Where cells are parted by semicolons, an unquoted OverrideCycles falls into several.
    if (name) addSetting(settings, name, values.join(name === 'OverrideCycles' ? ';' : ','), path, line.number);
    else if (plainName(written) === 'barcodemismatches') {
      const message =
        'BarcodeMismatches is ignored, as by bcl2fastq; write BarcodeMismatchesIndex1 and BarcodeMismatchesIndex2';
      warnings.push({ line: line.number, message });
    } else if (values.length > 0 && !isHarmlessSetting(written)) {
      const { closest, distance } = await import('fastest-levenshtein');
      const meant = closest(written.slice(0, 100), SETTING_NAMES);
      if (distance(written, meant) <= 2)
        throw new InputError(path, line.number, `there is no setting ${written}; did you mean ${meant}?`);
      warnings.push({ line: line.number, message: `the setting ${written} is unknown, and is ignored` });
    }
  }
  return settings;
}

/** `Treated` beside `treated` would be compared with it as another condition. */
function checkGroups(rows: readonly SheetRow[], warnings: SheetWarning[]): void {
  const spellings = new Map<string, string>();
  for (const { group, line } of rows) {
    const plain = group
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\.$|\s/g, '');
    const first = spellings.get(plain) ?? group;
    spellings.set(plain, first);
    if (first !== group)
      warnings.push({
        line,
        message: `"${group}" and "${first}" are taken for two groups; if they are one, spell them alike`,
      });
  }
}

function checkFiles(path: string, rows: SheetRow[]): SheetRow[] {
  const lines = new Map<string, number>();
  for (const row of rows) {
    for (const file of row.files) {
      if (lines.has(file)) throw new InputError(path, row.line, `${file} is already listed on line ${lines.get(file)}`);
      lines.set(file, row.line);
    }
  }
  return rows;
}

/** Refuses samples that no read could tell apart, and leaves out rows that only repeat another. */
function checkIndexes(path: string, rows: SheetRow[], warnings: SheetWarning[]): SheetRow[] {
  const byIndexes = new Map<string, SheetRow[]>();
  return rows.filter((row) => {
    const indexes = row.indexes.filter(Boolean).join('+');
    const key = `${row.indexes.join()} ${row.settings.overrideCycles}`;
    const alike = byIndexes.get(key) ?? [];
    const other = alike.find(({ lane }) => !lane || !row.lane || lane === row.lane);
    if (!other) return byIndexes.set(key, [...alike, row]);
    if (other.id === row.id && other.name === row.name && (!other.lane || other.lane === row.lane)) {
      warnings.push({ line: row.line, message: `this row repeats line ${other.line}` });
      return false;
    }
    const lane = row.lane ?? other.lane;
    const cause = indexes ? `the same index, ${indexes},` : 'no index';
    const samples = `${row.id} and ${other.id} (line ${other.line})`;
    throw new InputError(
      path,
      row.line,
      `${samples} have ${cause} in ${lane ? `lane ${lane}` : 'every lane'}, so their reads cannot be told apart`,
    );
  });
}

function poolRows(path: string, rows: readonly SheetRow[]): Sample[] {
  const byName = new Map<string, SheetRow[]>();
  for (const row of rows) {
    if (!byName.has(row.name)) byName.set(row.name, []);
    byName.get(row.name)!.push(row);
  }
  const fileNames = distinctFileNames([...byName.keys()]);
  return [...byName].map(([name, pooled], index) => {
    const agreed = (column: 'group' | 'control'): string => {
      const [first, ...others] = pooled.filter((row) => row[column] !== '');
      const other = others.find((row) => row[column] !== first[column]);
      if (!other) return first?.[column] ?? '';
      throw new InputError(
        path,
        other.line,
        `the ${column} of ${name} is "${other[column]}" here, but "${first[column]}" on line ${first.line}`,
      );
    };
    const odd = pooled.find((row) => row.files.length !== pooled[0].files.length);
    if (odd)
      throw new InputError(
        path,
        odd.line,
        `${name} has both single and paired reads (see line ${pooled[0].line}); give them two names`,
      );
    return {
      name,
      fileName: fileNames[index],
      number: index + 1,
      group: agreed('group'),
      control: agreed('control'),
      rows: pooled,
    };
  });
}
