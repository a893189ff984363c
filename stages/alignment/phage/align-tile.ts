import { FileWriter } from '../../../formats/file-writer.js';
import { InputError } from '../../../formats/input-error.js';
import { LineReader } from '../../../formats/line-reader.js';
import { parsePassFlag } from '../../../formats/pass-flags.js';
import { appendRead, headerLines, skipHeader } from '../../../formats/phage-align.js';
import { likeliestScale, type QualityScale } from '../../../formats/quality-scale.js';
import { TileReads } from '../../../formats/tile-reads.js';
import { plainNames } from '../genome/entry-names.js';
import type { Genome } from '../genome/genome.js';
import type { ScoreTable } from './score-tables.js';
import { SiteSearch, type BestHit } from './site-search.js';
import { REPEATED, sitesOf, type Anchoring, type Sites } from './sites.js';

const [SPACE, COLON, LETTER_F, LETTER_R] = Buffer.from(' :FR');
const FORWARD_LETTERS = Buffer.from('ACGTN');
const REVERSE_LETTERS = Buffer.from('TGCAN');

export interface AlignTileOptions {
  readonly reads: string;
  readonly output: string;
  readonly genome: Genome;
  readonly anchoring: Anchoring;
  /** Is given the scale of the reads' qualities. */
  readonly scores: (scale: QualityScale) => ScoreTable;
  readonly header: Readonly<Record<string, string | number | undefined>>;
}

/** Writes a line for every read. */
export function alignTile({ reads: path, output, genome, anchoring, scores, header }: AlignTileOptions): Promise<void> {
  const sites = sitesOf(genome, anchoring);
  const names = genome.entries.length > 1 ? plainNames(genome.entries) : undefined;
  return FileWriter.to([output], (file) =>
    LineReader.over([path], async (lines) => {
      const reads = await TileReads.open(lines);
      const search = new SiteSearch(sites, scores(likeliestScale(reads.summary.scales)), reads.summary.reads);
      file.text(headerLines({ GENOME_FILE: genome.entries[0].file, ...header }));
      while (lines.next() || (await lines.more())) {
        reads.split();
        const length = reads.basesEnd - reads.nameEnd - 1;
        if (length > sites.longest) throw tooShort(genome, length);
        appendRead(file, lines.bytes, reads.nameEnd + 1, reads.basesEnd);
        appendHit(file, search.find(reads), length, sites, names);
        file.endLine();
      }
    }),
  );
}

/** For tags or contaminants, one of which cannot hold a read this long. */
export function tooShort({ entries }: Genome, readLength: number): InputError {
  const { file, name, length } = entries.reduce((shortest, entry) =>
    entry.length < shortest.length ? entry : shortest,
  );
  const fix = `lengthen it, or cut the reads with READ_LENGTH ${length} or USE_BASES`;
  return new InputError(file, undefined, `${name} has ${length} bases, fewer than a read's ${readLength}; ${fix}`);
}

function appendHit(
  file: FileWriter,
  hit: BestHit,
  length: number,
  sites: Sites,
  names: readonly string[] | undefined,
): void {
  file.byte(SPACE);
  file.number(hit.score);
  file.byte(SPACE);
  file.number(hit.hits);
  if (hit.hits !== 1) return;
  const { entry, offset, isReverse } = sites.siteOf(hit.site, length);
  file.byte(SPACE);
  if (names) {
    file.text(names[entry]);
    file.byte(COLON);
  }
  file.number(offset + 1);
  const bytes = file.reserve(length + 4);
  const { codes, stride } = sites;
  const letters = isReverse ? REVERSE_LETTERS : FORWARD_LETTERS;
  const step = isReverse ? -stride : stride;
  let at = file.length;
  bytes[at++] = SPACE;
  bytes[at++] = isReverse ? LETTER_R : LETTER_F;
  bytes[at++] = SPACE;
  for (let left = length, from = hit.site + (isReverse ? (length - 1) * stride : 0); left > 0; left--, from += step)
    bytes[at++] = letters[codes[from] & ~REPEATED];
  bytes[at++] = SPACE;
  file.length = at;
  file.number(hit.nextBest);
}

/** Copies the lines of the reads whose flag is set, with the criterion at the head. */
export function keepPassing(
  input: string,
  flagPath: string,
  output: string,
  criterion: string | undefined,
): Promise<void> {
  return FileWriter.to([output], (file) =>
    LineReader.over([input, flagPath], async (lines, flags) => {
      file.text(headerLines({ FILTER_CRITERION: criterion }) + (await skipHeader(lines)));
      while (lines.next() || (await lines.more())) {
        if (!(flags.next() || (await flags.more()))) throw flags.endedBefore(lines);
        if (!parsePassFlag(flags)) continue;
        file.span(lines.bytes, lines.start, lines.end);
        file.endLine();
      }
      if (await flags.more()) throw lines.endedBefore(flags);
    }),
  );
}
