// Which files of a folder make up a genome, and what the user must hear of the others.
import { basename } from 'node:path';
import { headOf, withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { someNames } from '../../formats/io/file-names.js';
import { wideEncoding } from '../../formats/io/text-decoding.js';

export const FASTA_NAME = /\.(fa|fasta|fna|fas|mfa|ffn|fsa)$/i;
/** The parts of squashed files, and the indexes of gerald, samtools, Picard, bwa, bowtie and HISAT2. */
const INDEX_NAME = /^gerald\.index|\.(2bpb|vld|idx|len|fai|gzi|dict|amb|ann|bwt|pac|sa|ebwtl?|bt2l?|ht2l?)$/;
const HEAD_BYTES = 1 << 14;
const FASTA_START = /^\s*(?:;.*[\r\n]+)*>[ \t]*(\S+).*[\r\n]\s*(?:[;>].*[\r\n]\s*)*([^\r\n>]+)/;

export interface ChosenFiles {
  /** FASTA files, or `.2bpb` files. */
  readonly files: string[];
  /** For the user. One that starts with "warning: " may mean that the genome is not whole. */
  readonly remarks: string[];
}

/** The squashed files if there are any. Otherwise the FASTA files, known by their ending or by their content. */
export function chooseGenomeFiles(
  folder: string,
  paths: readonly string[],
  nameOf: (path: string) => string,
): ChosenFiles {
  const squashed = paths.filter((path) => path.endsWith('.2bpb'));
  const named = paths.filter((path) => FASTA_NAME.test(withoutCompressionSuffix(path)));
  const files = squashed.length > 0 ? squashed : named;
  const taken = new Set(files.map(nameOf));
  const rest = paths.filter((path) => !INDEX_NAME.test(basename(path)) && !taken.has(nameOf(path)));
  const others: string[] = [];
  const copies: string[] = [];
  const found: string[] = [];
  let firstEntries: Set<string | undefined> | undefined;
  for (const path of rest) {
    const entry = firstEntry(path);
    if (entry === undefined && !named.includes(path)) {
      others.push(path);
      continue;
    }
    // A backup or a masked copy beside its original would give every read two places.
    firstEntries ??= new Set(files.map((file) => (squashed.length > 0 ? firstSquashedEntry(file) : firstEntry(file))));
    (entry !== undefined && firstEntries.has(entry) ? copies : found).push(path);
    firstEntries.add(entry);
  }
  const remark = (some: readonly string[], text: string, severity = ''): string[] =>
    some.length > 0 ? [`${severity}${folder}: ${text}: ${someNames(some.map((path) => basename(path)))}`] : [];
  return {
    files: squashed.length > 0 ? squashed : [...named, ...found].sort(),
    remarks: [
      ...(squashed.length > 0
        ? remark(found, 'left out of the genome until gerald squash adds them', 'warning: ')
        : remark(found, 'part of the genome, being FASTA by their content')),
      ...remark(copies, 'left out of the genome as copies, since another file starts with the same sequence name'),
      ...remark(others, 'left out of the genome, not being FASTA files of bases'),
    ],
  };
}

/** The name of the first sequence; undefined unless the file starts as FASTA of bases does. */
function firstEntry(path: string): string | undefined {
  const [, name, letters] = FASTA_START.exec(firstText(path)) ?? [];
  const isBases = /^[ACGTUNRYKMSWBDHVX.*\s-]+$/i.test(letters ?? '') && /[ACGTUN]/i.test(letters);
  return isBases ? name : undefined;
}

function firstSquashedEntry(words: string): string | undefined {
  return /^>?\s*(\S+)/.exec(firstText(words.replace(/\.2bpb$/, '.vld')))?.[1];
}

function firstText(path: string): string {
  const head = headOf(path, HEAD_BYTES).subarray(0, HEAD_BYTES);
  try {
    return new TextDecoder(wideEncoding(head)).decode(head);
  } catch {
    // UTF-32 is not read.
    return '';
  }
}
