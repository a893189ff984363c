// A lane's reads that passed the filter, as FASTQ or in another of the vendor's layouts, plain or gzipped.
import type { TileFiles } from '../../formats/alignments/tile-columns.js';
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { appendBgzf, BGZF_END } from '../../formats/io/deflate/bgzf.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { Team, type Threads } from '../../formats/io/team/team.js';
import type { LaneScale } from '../../formats/reads/lane-scale.js';
import type { QualityScale } from '../../formats/reads/quality-scale.js';
import { SequencePrinter, type SequenceLayout } from '../../formats/reads/sequence-printer.js';
import { cutIntoPieces, piecePrinter, type LanePieces, type LaneTile } from './lane-pieces.js';

const PIECE_BYTES = 1 << 22;

export interface SequenceOptions {
  /** Each with one read, its flags, and perhaps its recalibrated qualities. */
  readonly tiles: readonly TileFiles[];
  readonly laneScale: LaneScale;
  readonly output: string;
  readonly layout: SequenceLayout;
  /** Default: the scale of the input. */
  readonly scale?: QualityScale;
  readonly gzip?: boolean;
  readonly threads: Threads;
  readonly note: (message: string) => void;
}

interface SequenceJob extends Pick<SequenceOptions, 'layout' | 'gzip'> {
  readonly pieces: LanePieces<LaneTile>;
  readonly scale: QualityScale;
}

interface Counts {
  clusters: number;
  passed: number;
  lacksQualities: boolean;
}

export async function writeSequences(options: SequenceOptions): Promise<void> {
  const { laneScale, layout, gzip, note } = options;
  const tiles = options.tiles.map((files) => ({ files, laneScales: [laneScale] }));
  const pieces = cutIntoPieces(tiles, () => PIECE_BYTES);
  const job = { pieces, layout, gzip, scale: options.scale ?? laneScale.common };
  const total: Counts = { clusters: 0, passed: 0, lacksQualities: false };
  await FileWriter.to([options.output], async (file) => {
    await Team.of(options.threads, (team) =>
      team.inOrder({ module: import.meta.url, work: printPieces, job, pieces: pieces.count }, (piece) => {
        file.block(piece.bytes);
        total.clusters += piece.clusters;
        total.passed += piece.passed;
        total.lacksQualities ||= piece.lacksQualities;
      }),
    );
    if (gzip) file.block(BGZF_END);
  });
  if (layout.format !== 'fasta' && laneScale.statement) note(laneScale.statement);
  if (layout.format !== 'fasta' && total.lacksQualities)
    note('some reads came without qualities, and are written with 40 for every base');
  if (total.passed === 0)
    note(
      total.clusters === 0 ? 'the input holds no reads' : `none of the ${total.clusters} clusters passed the filter`,
    );
}

export function printPieces(job: SequenceJob): (piece: number) => Counts & { bytes: Uint8Array } {
  const text = new ByteBuffer();
  const packed = new ByteBuffer();
  let counts: Counts;
  const print = piecePrinter(job.pieces, (_, { scales: [scale] }) => {
    const printer = new SequencePrinter(job.layout, scale, job.scale);
    return ({ count, reads, passed }) => {
      counts.clusters += count;
      counts.passed += printer.print(text, reads[0], passed);
      counts.lacksQualities ||= !scale;
    };
  });
  return (piece) => {
    counts = { clusters: 0, passed: 0, lacksQualities: false };
    text.length = packed.length = 0;
    print(piece);
    if (job.gzip) appendBgzf(packed, text.view());
    return { ...counts, bytes: (job.gzip ? packed : text).view() };
  };
}
