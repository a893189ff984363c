import type { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { writePlace, type TileIntensities } from '../../formats/instrument/intensities.js';
import { QHG_PURE_BASES } from '../../formats/instrument/qhg.js';
import { characterTable } from '../../formats/reads/quality-scale.js';
import { nearestNeighbours } from '../../formats/instrument/neighbours.js';
import { measurePurity } from '../../formats/instrument/purity.js';
import { NO_CALL, type Calls } from './calls.js';

const LETTERS = Buffer.from('ACGT.');
const PHRED = characterTable('solexa', 'phred64');
/** Each score from -40 as `%4d`, in the four bytes of a number. */
const SCORE_TEXT = new Int32Array(
  new Uint8Array(Buffer.from(Array.from({ length: 81 }, (_, index) => String(index - 40).padStart(4)).join(''))).buffer,
);
const PASSING_CHASTITY = 0.6;

export interface CallFiles {
  readonly lane: number;
  readonly tile: number;
  /** As in `MACHINE_7_FC123`. */
  readonly runName: string;
  readonly seq: string;
  readonly prb: string;
  readonly qhg: string;
  /** One for each read. */
  readonly qseq: readonly string[];
}

export function writeCallFiles(files: CallFiles, signal: TileIntensities, reads: readonly Calls[]): Promise<void> {
  const [, machine, run = '0'] = /^([^_]*)(?:_(\d+))?/.exec(files.runName)!;
  const { nearest, distances } = nearestNeighbours(signal.x, signal.y);
  const window = 4 * Math.min(signal.cycles, QHG_PURE_BASES);
  const early = (cluster: number): Float32Array =>
    signal.values.subarray(4 * cluster * signal.cycles, 4 * cluster * signal.cycles + window);
  const purity = { CHASTITY: 0, PURITY: 0, FAILED_CHASTITY: 0 };

  return FileWriter.to([files.seq, files.prb, files.qhg, ...files.qseq], (seq, prb, qhg, ...qseqs) => {
    for (let cluster = 0; cluster < signal.count; cluster++) {
      const place = (out: ByteBuffer): void =>
        writePlace(out, files.lane, files.tile, signal.x[cluster], signal.y[cluster]);
      measurePurity(early(cluster), window / 4, PASSING_CHASTITY, purity);
      const isAlone = nearest[cluster] < 0;
      const measures = [
        purity.PURITY,
        purity.CHASTITY,
        isAlone ? 0 : correlation(early(cluster), early(nearest[cluster])),
        distances[cluster],
      ];
      place(qhg);
      for (const measure of measures) qhg.text(`\t${Math.min(9999, measure).toFixed(2).padStart(7)}`);
      qhg.text(`\t${isAlone ? '' : nearest[cluster]}`);
      place(seq);
      seq.byte(9);
      reads.forEach((calls, read) => {
        const qseq = qseqs[read];
        qseq.text(`${machine}\t${run}\t`);
        place(qseq);
        qseq.text(`\t0\t${read + 1}\t`);
        writeRead(calls, cluster, seq, prb, qseq);
        // As rounded in _qhg.txt, so that the flag and the default filter agree.
        qseq.text(Number(purity.CHASTITY.toFixed(2)) >= PASSING_CHASTITY ? '\t1' : '\t0');
        qseq.endLine();
      });
      prb.length--;
      for (const file of [seq, prb, qhg]) file.endLine();
    }
  });
}

/** Leaves a tab after the last score. */
function writeRead(
  { cycles, bases, scores }: Calls,
  cluster: number,
  seq: ByteBuffer,
  prb: ByteBuffer,
  qseq: ByteBuffer,
): void {
  const [letters, text, line] = [seq.reserve(cycles), prb.reserve(20 * cycles), qseq.reserve(2 * cycles + 1)];
  let at = prb.length;
  line[qseq.length + cycles] = 9;
  for (let cycle = 0, index = cluster * cycles; cycle < cycles; cycle++, index++) {
    letters[seq.length + cycle] = line[qseq.length + cycle] = LETTERS[bases[index]];
    line[qseq.length + cycles + 1 + cycle] =
      bases[index] === NO_CALL ? 66 : PHRED[64 + scores[4 * index + bases[index]]];
    for (let base = 0; base < 4; base++, at += 5) {
      const word = SCORE_TEXT[40 + scores[4 * index + base]];
      text[at] = word;
      text[at + 1] = word >> 8;
      text[at + 2] = word >> 16;
      text[at + 3] = word >> 24;
      text[at + 4] = base < 3 ? 32 : 9;
    }
  }
  [seq.length, prb.length, qseq.length] = [seq.length + cycles, at, qseq.length + 2 * cycles + 1];
}

function correlation(a: Float32Array, b: Float32Array): number {
  let sumA = 0,
    sumB = 0,
    squaresA = 0,
    squaresB = 0,
    products = 0;
  for (let index = 0; index < a.length; index++) {
    sumA += a[index];
    sumB += b[index];
    squaresA += a[index] ** 2;
    squaresB += b[index] ** 2;
    products += a[index] * b[index];
  }
  const count = a.length;
  return (
    (count * products - sumA * sumB) / Math.sqrt((count * squaresA - sumA ** 2) * (count * squaresB - sumB ** 2)) || 0
  );
}
