// `s_N_sequence.txt` in its three layouts, and plain FASTQ.
import type { FileWriter } from '../io/file-writer.js';
import { characterTable, scoreTable, STAND_IN_QUALITY, type QualityScale } from './quality-scale.js';
import type { TileReads } from './tile-reads.js';

export interface SequenceLayout {
  readonly format: 'fastq' | 'fasta' | 'scarf';
  readonly qualities: 'symbolic' | 'numeric';
  /** The vendor's FASTQ has the name after the plus sign too. */
  readonly repeatsName: boolean;
}

export class SequenceWriter {
  readonly #scores: Int16Array;
  readonly #characters: Uint8Array;

  /** `from` is undefined for reads that have no qualities. */
  constructor(
    private readonly file: FileWriter,
    private readonly layout: SequenceLayout,
    from: QualityScale | undefined,
    to: QualityScale,
  ) {
    this.#scores = scoreTable(from ?? 'phred64', to);
    this.#characters = characterTable(from ?? 'phred64', to);
  }

  write(reads: TileReads): void {
    const { file } = this;
    const { format, repeatsName } = this.layout;
    const { bytes, start } = reads.lines;
    const separator = format === 'scarf' ? 58 : 10;
    if (format !== 'scarf') file.byte(format === 'fasta' ? 62 : 64);
    file.span(bytes, start, reads.nameEnd);
    file.byte(separator);
    file.span(bytes, reads.nameEnd + 1, reads.basesEnd);
    if (format === 'fastq') {
      file.text('\n+');
      if (repeatsName) file.span(bytes, start, reads.nameEnd);
    }
    if (format !== 'fasta') {
      file.byte(separator);
      this.#writeQualities(reads);
    }
    file.endLine();
  }

  #writeQualities({ lines, nameEnd, basesEnd }: TileReads): void {
    const { file } = this;
    const source = lines.bytes;
    const count = basesEnd - nameEnd - 1;
    const first = basesEnd + 1;
    const hasQualities = first < lines.end;
    if (this.layout.qualities === 'numeric') {
      for (let index = 0; index < count; index++) {
        if (index > 0) file.byte(32);
        file.number(this.#scores[hasQualities ? source[first + index] : STAND_IN_QUALITY]);
      }
      return;
    }
    const [bytes, at, characters] = [file.reserve(count), file.length, this.#characters];
    for (let index = 0; index < count; index++)
      bytes[at + index] = characters[hasQualities ? source[first + index] : STAND_IN_QUALITY];
    file.length += count;
  }
}
