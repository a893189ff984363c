// A gzipped FASTQ file of the reads that passed the filter, in Phred+33.
import { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { appendBgzf, BGZF_END } from '../../formats/io/deflate/bgzf.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { Team } from '../../formats/io/team/team.js';
import { SequencePrinter } from '../../formats/reads/sequence-printer.js';
import { cutIntoPieces, piecePrinter, type LanePieces, type LaneTile } from './lane-pieces.js';

const PIECE_BYTES = 1 << 22;
const LAYOUT = { format: 'fastq', qualities: 'symbolic', repeatsName: false } as const;

export interface FastqCounts {
  clusters: number;
  passed: number;
  /** Some reads were written with a stand-in quality. */
  lacksQualities: boolean;
}

/** Each tile has one file of reads. */
export async function writeGzippedFastq(
  tiles: readonly LaneTile[],
  path: string,
  threads: number,
): Promise<FastqCounts> {
  const job = cutIntoPieces(tiles, () => PIECE_BYTES);
  const total: FastqCounts = { clusters: 0, passed: 0, lacksQualities: false };
  await FileWriter.to([path], async (file) => {
    await Team.of(threads, (team) =>
      team.inOrder({ module: import.meta.url, work: compressFastq, job, pieces: job.count }, (piece) => {
        file.block(piece.bytes);
        total.clusters += piece.clusters;
        total.passed += piece.passed;
        total.lacksQualities ||= piece.lacksQualities;
      }),
    );
    file.block(BGZF_END);
  });
  return total;
}

export function compressFastq(pieces: LanePieces<LaneTile>): (piece: number) => FastqCounts & { bytes: Uint8Array } {
  const text = new ByteBuffer();
  const packed = new ByteBuffer();
  let counts: FastqCounts;
  const print = piecePrinter(pieces, (_, { scales: [scale] }) => {
    const printer = new SequencePrinter(LAYOUT, scale, 'phred33');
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
    appendBgzf(packed, text.view());
    return { ...counts, bytes: new Uint8Array(packed.view()) };
  };
}
