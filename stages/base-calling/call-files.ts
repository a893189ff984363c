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
  const startOf = (cluster: number): number => 4 * cluster * signal.cycles;
  const runFields = `${machine}\t${run}\t`;
  const readFields = reads.map((_, read) => `\t0\t${read + 1}\t`);
  const purity = { CHASTITY: 0, PURITY: 0, FAILED_CHASTITY: 0 };

  return FileWriter.to([files.seq, files.prb, files.qhg, ...files.qseq], (seq, prb, qhg, ...qseqs) => {
    for (let cluster = 0; cluster < signal.count; cluster++) {
      const place = (out: ByteBuffer): void =>
        writePlace(out, files.lane, files.tile, signal.x[cluster], signal.y[cluster]);
      measurePurity(signal.values, window / 4, PASSING_CHASTITY, purity, startOf(cluster));
      const isAlone = nearest[cluster] < 0;
      const measures = [
        purity.PURITY,
        purity.CHASTITY,
        isAlone ? 0 : correlation(signal.values, startOf(cluster), startOf(nearest[cluster]), window),
        distances[cluster],
      ];
      place(qhg);
      for (const measure of measures) writeHundredths(qhg, measure);
      qhg.byte(9);
      if (!isAlone) qhg.number(nearest[cluster]);
      place(seq);
      seq.byte(9);
      reads.forEach((calls, read) => {
        const qseq = qseqs[read];
        qseq.text(runFields);
        place(qseq);
        qseq.text(readFields[read]);
        writeRead(calls, cluster, seq, prb, qseq);
        // As rounded in _qhg.txt, so that the flag and the default filter agree.
        qseq.text(Math.round(100 * purity.CHASTITY) / 100 >= PASSING_CHASTITY ? '\t1' : '\t0');
        qseq.endLine();
      });
      prb.length--;
      for (const file of [seq, prb, qhg]) file.endLine();
    }
  });
}

/** A tab, and then as `%7.2f`, up to 9999. */
function writeHundredths(out: ByteBuffer, value: number): void {
  const bytes = out.reserve(8);
  let rest = Math.round(100 * Math.min(9999, Math.abs(value)));
  let isSigned = value >= 0;
  bytes[out.length] = 9;
  for (let place = 7; place > 0; place--) {
    const isDigit = place !== 5 && (place > 3 || rest > 0);
    bytes[out.length + place] = isDigit ? 48 + (rest % 10) : place === 5 ? 46 : isSigned ? 32 : 45;
    if (isDigit) rest = (rest / 10) | 0;
    else if (place !== 5) isSigned = true;
  }
  out.length += 8;
}

/** Leaves a tab after the last score. */
function writeRead(
  { cycles, bases, scores }: Calls,
  cluster: number,
  seq: ByteBuffer,
  prb: ByteBuffer,
  qseq: ByteBuffer,
): void {
  const letters = seq.reserve(cycles);
  const text = prb.reserve(20 * cycles);
  const view = new DataView(text.buffer, text.byteOffset, text.length);
  const line = qseq.reserve(2 * cycles + 1);
  let at = prb.length;
  line[qseq.length + cycles] = 9;
  for (let cycle = 0, index = cluster * cycles; cycle < cycles; cycle++, index++) {
    letters[seq.length + cycle] = line[qseq.length + cycle] = LETTERS[bases[index]];
    line[qseq.length + cycles + 1 + cycle] =
      bases[index] === NO_CALL ? 66 : PHRED[64 + scores[4 * index + bases[index]]];
    for (let base = 0; base < 4; base++, at += 5) {
      view.setInt32(at, SCORE_TEXT[40 + scores[4 * index + base]], true);
      text[at + 4] = base < 3 ? 32 : 9;
    }
  }
  seq.length += cycles;
  prb.length = at;
  qseq.length += 2 * cycles + 1;
}

/** Of two runs of `count` values. */
function correlation(values: Float32Array, startA: number, startB: number, count: number): number {
  let sumA = 0;
  let sumB = 0;
  let squaresA = 0;
  let squaresB = 0;
  let products = 0;
  for (let index = 0; index < count; index++) {
    const a = values[startA + index];
    const b = values[startB + index];
    sumA += a;
    sumB += b;
    squaresA += a * a;
    squaresB += b * b;
    products += a * b;
  }
  const spread = Math.sqrt((count * squaresA - sumA * sumA) * (count * squaresB - sumB * sumB));
  return spread > 0 ? (count * products - sumA * sumB) / spread : 0;
}
