// Applies a quality table to one read of a tile.
import { ColumnFile, writeColumnFile } from '../../formats/io/column-file.js';
import { withRoom } from '../../formats/io/column-codecs.js';
import { scaleOf, type LaneScale } from '../../formats/reads/lane-scale.js';
import { QUALITY_SCALES, type QualityScale } from '../../formats/reads/quality-scale.js';
import { readQualityTable, type QualityRow } from '../../formats/reads/quality-table.js';
import { QUALITIES, READS, type ReadBlock } from '../../formats/reads/read-block.js';
import { phredOf } from './observed-errors.js';

const CHARACTERS = 128;
const LAST_PRINTABLE = 126;
const LETTER_N = 78;

export interface CalibrateOptions {
  readonly reads: string;
  readonly laneScale: LaneScale;
  readonly table: string;
  /** The cycle of each position in a read, from 0. */
  readonly cycles: readonly number[];
  readonly output: string;
}

/** The new qualities are in the scale of the input. A blank keeps its quality. */
export async function calibrateTile({ reads, laneScale, table, cycles, output }: CalibrateOptions): Promise<void> {
  const file = new ColumnFile(reads, READS, ['names']);
  const own = scaleOf(laneScale, file.summary);
  const rows = await readQualityTable(table);
  const scale = own ?? 'phred64';
  const characters = characterMaps(own ? rows : [], scale, cycles.slice(0, file.summary.longest));
  await writeColumnFile(output, QUALITIES, (writer) => {
    let qualities: Uint8Array = new Uint8Array(0);
    for (const block of file) {
      qualities = withRoom(qualities, block.starts[block.count]);
      calibrateBlock(block, characters, qualities);
      writer.write({ count: block.count, starts: block.starts, qualities });
    }
    return { scale };
  });
}

function calibrateBlock(
  { count, starts, bases, qualities, hasQualities }: ReadBlock,
  characters: Uint8Array,
  into: Uint8Array,
): void {
  for (let read = 0, at = 0; read < count; read++) {
    const end = starts[read + 1];
    if (!hasQualities[read]) for (; at < end; at++) into[at] = qualities[at];
    for (let row = 0; at < end; at++, row += CHARACTERS)
      into[at] = bases[at] === LETTER_N ? qualities[at] : characters[row + qualities[at]];
  }
}

/** For each position in a read, the new character for each old one. The nearest cycle and quality stand in for those that the table lacks. */
function characterMaps(rows: readonly QualityRow[], scale: QualityScale, cycles: readonly number[]): Uint8Array {
  const byCycle = new Map<number, QualityRow[]>();
  for (const row of rows) if (!byCycle.get(row.cycle)?.push(row)) byCycle.set(row.cycle, [row]);
  const known = [...byCycle.keys()];
  const phred = phredOf(scale);
  const table = new Uint8Array(CHARACTERS * cycles.length);
  cycles.forEach((own, index) => {
    const ofCycle = byCycle.get(nearest(known, (cycle) => cycle - own - 1)!) ?? [];
    for (let character = 0; character <= LAST_PRINTABLE; character++) {
      const quality = nearest(ofCycle, ({ raw }) => raw - phred[character])?.calibrated;
      table[CHARACTERS * index + character] = quality === undefined ? character : characterOf(quality, scale);
    }
  });
  return table;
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
