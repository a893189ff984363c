import { FileWriter } from '../../formats/file-writer.js';
import { LineReader } from '../../formats/line-reader.js';
import { likeliestScale, QUALITY_SCALES, STAND_IN_QUALITY, type QualityScale } from '../../formats/quality-scale.js';
import { readQualityTable, type QualityRow } from '../../formats/quality-table.js';
import { NO_QUALITIES, writeQualitiesHeader } from '../../formats/tile-qualities.js';
import { TileReads } from '../../formats/tile-reads.js';
import { phredOf } from './observed-errors.js';

const LAST_PRINTABLE = 126;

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
      const mapOf = characterMaps(reads.summary.scales.length > 0 ? rows : [], scale);
      const maps: Uint8Array[] = [];
      for (const file of [rawFile, calibratedFile]) writeQualitiesHeader(file, scale);
      while (lines.next() || (await lines.more())) {
        reads.split();
        const { bytes, end } = lines;
        const [start, first] = [reads.nameEnd + 1, reads.basesEnd + 1];
        const length = first - 1 - start;
        while (maps.length < length) maps.push(mapOf(cycles[maps.length] + 1));
        const [before, after] = [rawFile.reserve(length), calibratedFile.reserve(length)];
        const [beforeAt, afterAt] = [rawFile.length, calibratedFile.length];
        for (let index = 0; index < length; index++) {
          const quality = first < end ? bytes[first + index] : STAND_IN_QUALITY;
          before[beforeAt + index] = quality;
          after[afterAt + index] = bytes[start + index] === 78 ? quality : maps[index][quality];
        }
        endQualities(rawFile, length);
        endQualities(calibratedFile, length);
      }
    }),
  );
}

function endQualities(file: FileWriter, length: number): void {
  if (length === 0) file.byte(NO_QUALITIES);
  file.length += length;
  file.endLine();
}

/** For a cycle, the new character for each old one. The nearest cycle and quality stand in for those that the table lacks. */
function characterMaps(rows: readonly QualityRow[], scale: QualityScale): (cycle: number) => Uint8Array {
  const unchanged = Uint8Array.from({ length: 256 }, (_, character) => character);
  if (rows.length === 0) return () => unchanged;
  const byCycle = new Map<number, QualityRow[]>();
  for (const row of rows) byCycle.get(row.cycle)?.push(row) ?? byCycle.set(row.cycle, [row]);
  const [phred, { offset, lowest }] = [phredOf(scale), QUALITY_SCALES[scale]];
  return (cycle) => {
    const ofCycle = byCycle.get(nearest([...byCycle.keys()], (other) => other - cycle))!;
    return unchanged.map((character) => {
      const { calibrated } = nearest(ofCycle, ({ raw }) => raw - phred[character]);
      const score = scale === 'solexa' ? 10 * Math.log10(10 ** (calibrated / 10) - 1) : calibrated;
      return Math.min(LAST_PRINTABLE, offset + Math.max(lowest, Math.round(score)));
    });
  };
}

function nearest<Item>(items: readonly Item[], distance: (item: Item) => number): Item {
  return items.reduce((best, item) => (Math.abs(distance(item)) < Math.abs(distance(best)) ? item : best));
}
