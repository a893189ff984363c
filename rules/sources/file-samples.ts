// Groups loose read files into samples, for `gerald init`. File names only suggest what belongs together. Whether a
// file holds mates, an index or a replicate is decided by the names and lengths of its first reads.
import { basename, dirname } from 'node:path';
import { someNames } from '../../formats/io/file-names.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { forEachRead, formatOf, holdsPairs, type ReadFormat } from '../../formats/reads/read-files.js';

/** A fault in a file that is named so is an error. Any other is taken only if its content is reads. */
const READ_FILE = /\.(fastq|fq|srf)(\.gz|\.bz2)?$/i;
/** Beside an earlier group, the files of a later one are most likely results or references. */
const FORMATS_BY_PREFERENCE: readonly (readonly ReadFormat[])[] = [
  ['fastq', 'srf', 'qseq', 'scarf'],
  ['seq'],
  ['bam', 'sam', 'export'],
  ['fasta', 'list', 'eland'],
];
/** As in `liver_S3_L001_R1_001`, `liver_ACAGTG_L001_R1_001`, `SRR0123_1` or `liver.R2.trimmed`. */
const MARKED = /^(.+?)[._-](R|I|read|index)?([1-4])((?:_\d{3})?(?:[._-][a-z][\w.-]*)?)$/i;
const LANE_AND_INDEX = /(?:_S(\d+)|_(?:[ACGT]{6,}(?:-[ACGT]{6,})?|NoIndex))?[._-](?:L00[1-8]|lane[1-8])$|_S(\d+)$/;
const PEEKED_READS = 1000;
const COMPARED_READS = 20;
/** No usual mate is this short, and no usual index, with any UMI, is longer than the second figure. */
const LONGEST_PLAIN_INDEX = 12;
const LONGEST_INDEX = 24;
/** A FASTA file or a list of sequences counts as reads only with many records, none of them longer. */
const LONGEST_FASTA_READ = 300;

export interface FileSample {
  readonly name: string;
  /** Each is a file of reads, and any file of their mates. */
  readonly rows: readonly (readonly string[])[];
  /** Each of its files holds both reads of its pairs. */
  readonly isInterleaved?: boolean;
}

interface ReadFile {
  readonly path: string;
  /** Its name without the ending. */
  readonly stem: string;
  /** Of the first reads, without what tells mates apart. */
  readonly names: readonly string[];
  /** Which read of a cluster its reads say that they are, if they do. */
  readonly readNumber: string | undefined;
  readonly longest: number;
}

/** `remarks` say what was left out, and what was assumed. */
export async function samplesOfFiles(paths: readonly string[]): Promise<{ samples: FileSample[]; remarks: string[] }> {
  const remarks: string[] = [];
  const formats = new Map<string, ReadFormat | undefined>();
  for (const path of paths.filter((each) => !basename(each).startsWith('.')))
    formats.set(path, READ_FILE.test(path) ? 'fastq' : await formatOf(path));
  const found = [...formats.values()];
  const preferred = FORMATS_BY_PREFERENCE.find((group) => group.some((format) => found.includes(format))) ?? [];
  const candidates: string[] = [];
  const others: string[] = [];
  const strangers: string[] = [];
  for (const [path, format] of formats)
    if (format && preferred.includes(format)) candidates.push(path);
    else (format ? others : strangers).push(basename(path));
  if (others.length > 0) remarks.push(`Left out as likely references, results or copies: ${someNames(others)}.`);
  if (strangers.length > 0) remarks.push(`Left out, not being files of reads: ${someNames(strangers)}.`);
  const mayBeReference = preferred.includes('fasta');
  const families = new Map<string, ReadFile[]>();
  for (const path of candidates) {
    const isUndetermined = basename(path).startsWith('Undetermined_');
    const file = isUndetermined ? undefined : await peek(path, mayBeReference);
    if (!file) {
      remarks.push(
        `${basename(path)} is left out: it ${isUndetermined ? 'belongs to no sample' : 'does not look like reads'}.`,
      );
      continue;
    }
    const mark = MARKED.exec(file.stem);
    const key = mark ? `${dirname(path)}/${mark[1]}/${mark[4]}` : path;
    families.set(key, [...(families.get(key) ?? []), file]);
  }
  const rows = [...families.values()].flatMap((family) => rowsOf(family, remarks));
  const samples: FileSample[] = [];
  for (const sample of poolRows(rows)) {
    const [path, mates] = sample.rows[0];
    samples.push(!mates && (await holdsPairs(path)) ? { ...sample, isInterleaved: true } : sample);
  }
  return { samples, remarks };
}

/** Undefined for a file that looks like a reference, or that only starts as reads do. */
async function peek(path: string, mayBeReference: boolean): Promise<ReadFile | undefined> {
  const whole: string[] = [];
  let longest = 0;
  const enough = new Error('enough reads');
  try {
    await forEachRead({ path }, (read) => {
      longest = Math.max(longest, read.bases.length);
      if (whole.push(read.name.toString()) === PEEKED_READS) throw enough;
    });
  } catch (error) {
    if (error !== enough && READ_FILE.test(path)) throw error;
    if (error !== enough) return undefined;
  }
  const isMirbase = /\bMI(MAT)?\d{7}\b/.test(whole[0] ?? '');
  if (mayBeReference && (whole.length < PEEKED_READS || longest > LONGEST_FASTA_READ || isMirbase)) return undefined;
  const readNumber = /^\S*\/([1-4])(?:\s|$)|^\S+\s([1-4]):[YN]:|^[SED]RR\d+\.\d+\.([1-4])(?:\s|$)/
    .exec(whole[0] ?? '')
    ?.slice(1)
    .find(Boolean);
  const names = whole
    .slice(0, COMPARED_READS)
    .map((name) => name.split(/\s/)[0].replace(/\/[1-4]$|(?<=^[SED]RR\d+\.\d+)\.[1-4]$/, ''));
  const stem = withoutCompressionSuffix(basename(path)).replace(
    /(?<=.)((\.(fastq|fq|q?seq))?\.[a-z]+|[_.](q?seq|sequence|export|sorted)\.txt)$/i,
    '',
  );
  return { path, stem, names, readNumber, longest };
}

interface Row {
  /** What the files' names have before the mark of the read. */
  readonly label: string;
  readonly files: readonly string[];
}

/** A family is the files whose names differ only in the mark of the read. */
function rowsOf(family: readonly ReadFile[], remarks: string[]): Row[] {
  const markOf = ({ stem }: ReadFile): RegExpExecArray | null => MARKED.exec(stem);
  const isNamedIndex = (file: ReadFile): boolean =>
    /^i/i.test(markOf(file)?.[2] ?? '') && file.longest <= LONGEST_INDEX;
  const alone = (file: ReadFile): Row => ({
    label: markOf(file)?.[2] && reads.length === 1 ? markOf(file)![1] : file.stem,
    files: [file.path],
  });
  const leaveOut = (file: ReadFile): unknown =>
    remarks.push(`${basename(file.path)} is left out: its reads of ${file.longest} bases are an index.`);

  family.filter(isNamedIndex).forEach(leaveOut);
  const reads = family.filter((file) => !isNamedIndex(file));
  const [first, ...later] = reads;
  if (later.length === 0) return reads.map(alone);
  if (!later.every((file) => areOfSameClusters(first, file))) {
    const names = reads.map(({ path }) => basename(path)).join(' and ');
    if (markOf(first)![2])
      remarks.push(`${names} are taken for separate samples: their reads are not mates by their names.`);
    return reads.map(alone);
  }

  const longest = Math.max(...later.map((file) => file.longest));
  const isIndex = (file: ReadFile): boolean =>
    file.longest < first.longest && file.longest <= (file.longest < longest ? LONGEST_INDEX : LONGEST_PLAIN_INDEX);
  const mates = later.filter((file) => !isIndex(file));
  // Three or four full reads with like names are replicates whose reads were numbered afresh.
  if (mates.length > 1) return reads.map(alone);
  later.filter(isIndex).forEach(leaveOut);
  return [{ label: markOf(first)![1], files: [first, ...mates].map(({ path }) => path) }];
}

function areOfSameClusters(first: ReadFile, other: ReadFile): boolean {
  const isSameRead = first.readNumber !== undefined && first.readNumber === other.readNumber;
  return !isSameRead && first.names.join('\n') === other.names.join('\n');
}

/** The lanes and numbered parts of one sample are pooled. Names that would clash keep what tells them apart. */
function poolRows(rows: readonly Row[]): FileSample[] {
  const described = rows.map(({ label, files }) => {
    const match = LANE_AND_INDEX.exec(label);
    const folder = dirname(files[0]);
    return {
      files,
      folder,
      name: label.slice(0, match?.index || undefined),
      number: match?.[1] ?? match?.[2],
      hasMarks: match !== null,
    };
  });
  const samples = new Map<string, (readonly string[])[]>();
  for (const row of described) {
    const namesakes = described.filter(({ name }) => name === row.name);
    let name = row.name;
    if (namesakes.some(({ folder, number }) => folder === row.folder && number !== row.number) && row.number)
      name += `_S${row.number}`;
    // As in liver/reads.fastq and brain/reads.fastq.
    else if (!row.hasMarks && namesakes.some(({ folder }) => folder !== row.folder))
      name = `${basename(row.folder)}_${name}`;
    if (row.files.length === 1 && namesakes.some(({ files }) => files.length > 1)) name += '_single';
    samples.set(name, [...(samples.get(name) ?? []), row.files]);
  }
  const order = new Intl.Collator('en', { numeric: true });
  return [...samples].map(([name, pooled]) => ({ name, rows: pooled })).sort((a, b) => order.compare(a.name, b.name));
}
