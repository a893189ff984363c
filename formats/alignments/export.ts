// The lines of `_export.txt`, whose 22 columns docs/outputs.md lists, and of `_anomaly.txt`.
import { elandName } from '../genome/entry-names.js';
import type { GenomeEntry } from '../genome/packed.js';
import type { ByteBuffer } from '../io/byte-buffer.js';
import { copyBytes, MOST_DIGITS, NEWLINE, printBytes, printNumber, TAB, viewOf } from '../io/printing.js';
import { IdentityPrinter } from '../reads/read-name.js';
import { printDescriptor, printStatus, STATUS_ROOM, type ElandPrinter } from './eland.js';
import { offsetOf, PLACED, PROPER_PAIR, REVERSE, type Placements } from './placements.js';
import type { TileBlock } from './tile-columns.js';

export const EXPORT_COLUMNS = 22;
const [LETTER_F, LETTER_N, LETTER_R, LETTER_Y, GREATER, SLASH, ONE] = Buffer.from('FNRY>/1');
const UNPLACED_COLUMNS = Buffer.from('\t'.repeat(10));
const NO_PAIR = Buffer.from('\t'.repeat(4));
const NO_MATE = Buffer.from('0\t\t\t0\tN');

export interface TilePlace {
  readonly lane: number;
  readonly tile: number;
}

/** Prints one read of the clusters of one tile. */
export class ExportPrinter {
  /** For each entry, its file's column and its own; and the same with the file left blank. */
  readonly #places: Buffer[];
  readonly #placesInFile: Buffer[];
  readonly #lineRoom: number;
  #identity!: IdentityPrinter;
  #block!: TileBlock;
  #bases!: DataView;
  #qualities!: DataView;

  /** `read` counts from 0. */
  constructor(
    private readonly entries: readonly GenomeEntry[],
    private readonly read: number,
  ) {
    const within = entries.map(({ name, isAlone }) => `\t${isAlone ? '' : name.replaceAll(',', '_')}\t`);
    this.#placesInFile = within.map((text) => Buffer.from(text));
    this.#places = entries.map((entry, index) => Buffer.from(elandName({ ...entry, isAlone: true }) + within[index]));
    const longest = this.#places.reduce((most, { length }) => Math.max(most, length), 0);
    this.#lineRoom = 2 * longest + STATUS_ROOM + 6 * MOST_DIGITS + 2 * EXPORT_COLUMNS;
  }

  /** `lane` and `tile` stand in for a name that gives none. */
  begin(block: TileBlock, { lane, tile }: TilePlace): void {
    const reads = block.reads[this.read];
    this.#block = block;
    this.#identity = new IdentityPrinter(reads, lane, tile);
    this.#bases = viewOf(reads.bases);
    this.#qualities = viewOf(reads.qualities);
  }

  printAll(out: ByteBuffer): void {
    const { count, passed } = this.#block;
    for (let cluster = 0; cluster < count; cluster++) {
      const to = this.printColumns(out, cluster);
      to.setUint8(out.length++, TAB);
      to.setUint8(out.length++, passed[cluster] ? LETTER_Y : LETTER_N);
      to.setUint8(out.length++, NEWLINE);
    }
  }

  /** All but the last column, with room for that left over. */
  printColumns(out: ByteBuffer, cluster: number): DataView {
    const { read } = this;
    const { reads, hits, placements } = this.#block;
    const { starts, nameStarts } = reads[read];
    const start = starts[cluster];
    const end = starts[cluster + 1];
    const to = out.viewWithRoom(nameStarts[cluster + 1] - nameStarts[cluster] + 3 * (end - start) + this.#lineRoom);
    let at = this.#identity.print(to, out.length, cluster);
    to.setUint8(at++, TAB);
    if (reads.length > 1) to.setUint8(at++, ONE + read);
    to.setUint8(at++, TAB);
    at = copyBytes(to, at, this.#bases, start, end);
    to.setUint8(at++, TAB);
    at = copyBytes(to, at, this.#qualities, start, end);
    to.setUint8(at++, TAB);
    const own = placements[read];
    if (own.flags[cluster] & PLACED) {
      at = printBytes(to, at, this.#places[own.entry[cluster]]);
      at = printNumber(to, at, offsetOf(own, cluster) + 1);
      to.setUint8(at++, TAB);
      to.setUint8(at++, own.flags[cluster] & REVERSE ? LETTER_R : LETTER_F);
      to.setUint8(at++, TAB);
      at = printDescriptor(to, at, own, cluster, end - start);
      to.setUint8(at++, TAB);
      at = printNumber(to, at, own.score[cluster]);
      to.setUint8(at++, TAB);
      at = reads.length > 1 ? this.#printMate(to, at, own, placements[1 - read], cluster) : printBytes(to, at, NO_PAIR);
    } else at = printBytes(to, printStatus(to, at, hits[read], cluster), UNPLACED_COLUMNS);
    out.length = at;
    return to;
  }

  #printMate(to: DataView, at: number, own: Placements, mate: Placements, cluster: number): number {
    if (!(mate.flags[cluster] & PLACED)) return printBytes(to, at, NO_MATE);
    at = printNumber(to, at, own.pairScore[cluster]);
    to.setUint8(at++, TAB);
    const entry = mate.entry[cluster];
    if (entry === own.entry[cluster]) {
      to.setUint8(at++, TAB);
      to.setUint8(at++, TAB);
      at = printNumber(to, at, offsetOf(mate, cluster) - offsetOf(own, cluster));
    } else {
      const isSameFile = this.entries[entry].file === this.entries[own.entry[cluster]].file;
      at = printBytes(to, at, (isSameFile ? this.#placesInFile : this.#places)[entry]);
      at = printNumber(to, at, offsetOf(mate, cluster) + 1);
    }
    to.setUint8(at++, TAB);
    to.setUint8(at++, mate.flags[cluster] & REVERSE ? LETTER_R : LETTER_F);
    return at;
  }
}

/** A line for each pair that passes the filter but is not proper: its name, both bases, both qualities, both hits. */
export function printAnomalies(out: ByteBuffer, block: TileBlock, printer: ElandPrinter): void {
  const { reads, hits, passed, placements } = block;
  const { names, nameStarts } = reads[0];
  const nameView = viewOf(names);
  const columns = [...reads.map(({ bases }) => bases), ...reads.map(({ qualities }) => qualities)].map(viewOf);
  const lengthOf = (read: number, cluster: number): number =>
    reads[read].starts[cluster + 1] - reads[read].starts[cluster];
  for (let cluster = 0; cluster < block.count; cluster++) {
    if (!passed[cluster] || placements[0].flags[cluster] & PROPER_PAIR) continue;
    let nameEnd = nameStarts[cluster + 1];
    if (nameEnd - nameStarts[cluster] >= 2 && names[nameEnd - 2] === SLASH && names[nameEnd - 1] === ONE) nameEnd -= 2;
    let size = nameEnd - nameStarts[cluster];
    for (let read = 0; read < 2; read++) {
      const length = lengthOf(read, cluster);
      size += 2 * length + STATUS_ROOM + printer.roomForHits(hits[read], cluster, length);
    }
    const to = out.viewWithRoom(size);
    to.setUint8(out.length, GREATER);
    let at = copyBytes(to, out.length + 1, nameView, nameStarts[cluster], nameEnd);
    for (let column = 0; column < 4; column++) {
      const { starts } = reads[column & 1];
      to.setUint8(at++, TAB);
      at = copyBytes(to, at, columns[column], starts[cluster], starts[cluster + 1]);
    }
    for (let read = 0; read < 2; read++) {
      to.setUint8(at++, TAB);
      if (hits[read].first[cluster] === hits[read].first[cluster + 1]) at = printStatus(to, at, hits[read], cluster);
      else at = printer.printHits(to, at, hits[read], cluster, lengthOf(read, cluster), true);
    }
    to.setUint8(at++, NEWLINE);
    out.length = at;
  }
}
