// Files in EXPT_DIR that look like input, but have names that no kind of input knows.
import { someNames } from '../../formats/io/file-names.js';
import type { Source } from './source.js';

const READS_NAME =
  /^[^.].*(\.(fastq|fq|bam|sam|cram|srf|sra)(\.\w+)?$|(?<![a-z])(q?seq|sequence|export|sorted)\b.*\.txt)/i;
const IMAGE_NAME = /^[^.].*\.tiff?(\.\w+)?$/i;

/** What to tell the user of a folder with these names, if anything. */
export function passedOverReads(names: readonly string[], sources: readonly Source[]): string | undefined {
  const unread = names.filter((name) => READS_NAME.test(name) && !sources.some((source) => source.claims(name)));
  return unread.length > 0 ? `not read, since their names give no lane or tile: ${someNames(unread)}` : undefined;
}

export function isImageName(name: string): boolean {
  return IMAGE_NAME.test(name);
}
