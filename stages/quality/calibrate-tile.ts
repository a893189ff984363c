import { FileWriter } from '../../formats/io/file-writer.js';
import { LineReader } from '../../formats/io/line-reader.js';
import {
  likeliestScale,
  QUALITY_SCALES,
  STAND_IN_QUALITY,
  type QualityScale,
} from '../../formats/reads/quality-scale.js';
import { readQualityTable, type QualityRow } from '../../formats/reads/quality-table.js';
import { NO_QUALITIES, writeQualitiesHeader } from '../../formats/reads/tile-qualities.js';
import { TileReads } from '../../formats/reads/tile-reads.js';
import { phredOf } from './observed-errors.js';

const [CHARACTERS, LAST_PRINTABLE, LETTER_N] = [128, 126, 78];

export interface CalibrateOptions {
  readonly reads: string;
  readonly table: string;
  /** The cycle of each position in a read, from 0. */
  readonly cycles: readonly number[];
  readonly raw: string;
  readonly calibrated: string;
}

/** Writes `_qraw.txt` and `_qcal.txt`, both in the scale of the input. A blank keeps its quality. */
export async function calibrateTile({ reads: path, table, cycles, raw, calibrated }: CalibrateOptions): Promise<void> {
  const rows = await readQualityTable(table);
  await FileWriter.to([raw, calibrated], (rawFile, calibratedFile) =>
    LineReader.over([path], async (lines) => {
      const reads = await TileReads.open(lines);
      const scale = likeliestScale(reads.summary.scales);
      const maps = new CharacterMaps(reads.summary.scales.length > 0 ? rows : [], scale, cycles);
      for (const file of [rawFile, calibratedFile]) writeQualitiesHeader(file, scale);
      while (lines.next() || (await lines.more())) writeQualities(reads, maps, rawFile, calibratedFile);
    }),
  );
}

function writeQualities(reads: TileReads, maps: CharacterMaps, raw: FileWriter, calibrated: FileWriter): void {
  reads.split();
  const { bytes, end } = reads.lines;
  const start = reads.nameEnd + 1;
  const first = reads.basesEnd + 1;
  const length = reads.basesEnd - start;
  if (length === 0 || first === end) {
    const line =
      length === 0 ? String.fromCharCode(NO_QUALITIES) : String.fromCharCode(STAND_IN_QUALITY).repeat(length);
    for (const file of [raw, calibrated]) file.text(line);
  } else {
    raw.span(bytes, first, end);
    const table = maps.covering(length);
    const out = calibrated.reserve(length);
    const at = calibrated.length;
    for (let index = 0; index < length; index++) {
      const quality = bytes[first + index];
      out[at + index] = bytes[start + index] === LETTER_N ? quality : table[CHARACTERS * index + quality];
    }
    calibrated.length += length;
  }
  raw.endLine();
  calibrated.endLine();
}

/** For each position in a read, the new character for each old one. The nearest cycle and quality stand in for those that the table lacks. */
class CharacterMaps {
  #table = new Uint8Array(0);
  readonly #byCycle = new Map<number, QualityRow[]>();

  constructor(
    rows: readonly QualityRow[],
    private readonly scale: QualityScale,
    private readonly cycles: readonly number[],
  ) {
    for (const row of rows) if (!this.#byCycle.get(row.cycle)?.push(row)) this.#byCycle.set(row.cycle, [row]);
  }

  covering(length: number): Uint8Array {
    if (this.#table.length < CHARACTERS * length) this.#extend(length);
    return this.#table;
  }

  #extend(length: number): void {
    const [table, phred] = [new Uint8Array(CHARACTERS * length), phredOf(this.scale)];
    table.set(this.#table);
    const known = [...this.#byCycle.keys()];
    for (let index = this.#table.length / CHARACTERS; index < length; index++) {
      const rows = this.#byCycle.get(nearest(known, (cycle) => cycle - this.cycles[index] - 1)!) ?? [];
      for (let character = 0; character <= LAST_PRINTABLE; character++) {
        const quality = nearest(rows, ({ raw }) => raw - phred[character])?.calibrated;
        table[CHARACTERS * index + character] = quality === undefined ? character : characterOf(quality, this.scale);
      }
    }
    this.#table = table;
  }
}

function characterOf(phred: number, scale: QualityScale): number {
  const { offset, lowest } = QUALITY_SCALES[scale];
  const score = scale === 'solexa' ? 10 * Math.log10(10 ** (phred / 10) - 1) : phred;
  return Math.min(LAST_PRINTABLE, offset + Math.max(lowest, Math.round(score)));
}

function nearest<Item>(items: readonly Item[], distance: (item: Item) => number): Item | undefined {
  let best: Item | undefined;
  let least = Infinity;
  for (const item of items) {
    const gap = Math.abs(distance(item));
    if (gap >= least) continue;
    best = item;
    least = gap;
  }
  return best;
}
