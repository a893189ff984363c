// `s_N_sequence.txt` in its three layouts, and plain FASTQ.
import type { ByteBuffer } from '../io/byte-buffer.js';
import { copyBytes, NEWLINE, printNumber, viewOf } from '../io/printing.js';
import { characterTable, scoreTable, type QualityScale } from './quality-scale.js';
import type { ReadBlock } from './read-block.js';

const [AT, GREATER, PLUS, COLON, SPACE] = Buffer.from('@>+: ');

export interface SequenceLayout {
  readonly format: 'fastq' | 'fasta' | 'scarf';
  readonly qualities: 'symbolic' | 'numeric';
  /** The vendor's FASTQ has the name after the plus sign too. */
  readonly repeatsName: boolean;
}

export class SequencePrinter {
  readonly #scores: Int16Array;
  readonly #characters: Uint8Array;
  /** What to take from four characters at once, where that is all the conversion does. */
  readonly #shift: number | undefined;

  /** `from` is undefined for reads that have no qualities. */
  constructor(
    private readonly layout: SequenceLayout,
    from: QualityScale | undefined,
    to: QualityScale,
  ) {
    this.#scores = scoreTable(from ?? 'phred64', to);
    this.#characters = characterTable(from ?? 'phred64', to);
    if (from === to) this.#shift = 0;
    else if (from === 'phred64' && to === 'phred33') this.#shift = 0x1f1f1f1f;
  }

  /** Prints the reads that passed, and gives their number. */
  print(out: ByteBuffer, reads: ReadBlock, passed: Uint8Array): number {
    const { format, repeatsName } = this.layout;
    const { count, starts, nameStarts } = reads;
    const [names, bases, qualities] = [reads.names, reads.bases, reads.qualities].map(viewOf);
    const isNumeric = this.layout.qualities === 'numeric';
    const separator = format === 'scarf' ? COLON : NEWLINE;
    const characters = this.#characters;
    const shift = this.#shift;
    const to = out.viewWithRoom(2 * nameStarts[count] + (isNumeric ? 5 : 2) * starts[count] + 6 * count);
    let at = out.length;
    let printed = 0;
    for (let read = 0; read < count; read++) {
      if (!passed[read]) continue;
      printed++;
      const start = starts[read];
      const end = starts[read + 1];
      if (format !== 'scarf') to.setUint8(at++, format === 'fasta' ? GREATER : AT);
      at = copyBytes(to, at, names, nameStarts[read], nameStarts[read + 1]);
      to.setUint8(at++, separator);
      at = copyBytes(to, at, bases, start, end);
      to.setUint8(at++, separator);
      if (format === 'fasta') continue;
      if (format === 'fastq') {
        to.setUint8(at++, PLUS);
        if (repeatsName) at = copyBytes(to, at, names, nameStarts[read], nameStarts[read + 1]);
        to.setUint8(at++, NEWLINE);
      }
      if (isNumeric) at = this.#printScores(to, at, reads.qualities, start, end);
      else if (shift !== undefined && end - start >= 4) at = copyShifted(to, at, qualities, start, end, shift);
      else for (let from = start; from < end; from++) to.setUint8(at++, characters[qualities.getUint8(from)]);
      to.setUint8(at++, NEWLINE);
    }
    out.length = at;
    return printed;
  }

  #printScores(to: DataView, at: number, qualities: Uint8Array, start: number, end: number): number {
    for (let from = start; from < end; from++) {
      if (from > start) to.setUint8(at++, SPACE);
      at = printNumber(to, at, this.#scores[qualities[from]]);
    }
    return at;
  }
}

/** At least four characters, none of which is lower than its part of `shift`. */
function copyShifted(to: DataView, at: number, from: DataView, start: number, end: number, shift: number): number {
  const after = at + end - start;
  for (; start + 4 < end; start += 4, at += 4) to.setInt32(at, from.getInt32(start, true) - shift, true);
  to.setInt32(after - 4, from.getInt32(end - 4, true) - shift, true);
  return after;
}
