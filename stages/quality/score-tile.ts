import { likeliestScale } from '../../formats/reads/quality-scale.js';
import { writeScore } from '../../formats/alignments/score.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import type { ResultFormat } from '../sequence-export/read-places.js';
import type { Genome } from '../genome/genome.js';
import { ObservedErrors, phredOf } from './observed-errors.js';
import { CommonWords } from './common-words.js';
import { ErrorTally } from './error-tally.js';
import { forEachPlacedRead, type PlacedTile } from './placed-reads.js';

export interface ScoreTileOptions {
  /** Its flags are none, the filter's, or those and the ones that leave out contaminants too. */
  readonly tile: PlacedTile;
  readonly format: ResultFormat;
  readonly genome: Genome;
  readonly label: { readonly lane: number; readonly tile: number; readonly read: number };
  /** Over all clusters. */
  readonly score?: string;
  /** Over those that passed the filter. */
  readonly rescore?: string;
  /** The same reads' errors by quality. */
  readonly qval?: string;
  /** For that, if the aligner has a seed. */
  readonly seedLength?: number;
}

/** Writes those of `_score.txt`, `_rescore.txt` and `_qval.txt` that are asked for, in one pass. */
export async function scoreTile(options: ScoreTileOptions): Promise<void> {
  const { tile, format, genome, label, score, rescore, qval, seedLength = 0 } = options;
  const [kept, dropped, observed] = [new ErrorTally(), new ErrorTally(), new ObservedErrors()];
  const { reads, scales } = await TileReads.summaryOf(tile.reads);
  const phred = qval !== undefined && scales.length > 0 ? phredOf(likeliestScale(scales)) : undefined;
  const words = new CommonWords(reads);
  let contaminant = 0;
  await forEachPlacedRead(tile, format, genome, (read) => {
    const { flags } = read;
    const isKept = flags.length === 0 || flags[flags.length - 1];
    if (!isKept && flags[0]) contaminant++;
    if (!isKept && score === undefined) return;
    (isKept ? kept : dropped).add(read);
    words.add(read, isKept);
    if (phred && isKept && read.outcome === 'unique') observed.add(read, phred, seedLength);
  });
  if (qval !== undefined) await observed.write(qval);
  if (rescore !== undefined)
    writeScore(rescore, {
      ...label,
      isFiltered: true,
      ...ErrorTally.total([kept], contaminant),
      ...words.commonest('kept'),
    });
  if (score !== undefined)
    writeScore(score, {
      ...label,
      isFiltered: false,
      ...ErrorTally.total([kept, dropped], 0),
      ...words.commonest('all'),
    });
}
