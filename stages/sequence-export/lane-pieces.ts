// Cuts tiles into pieces of work for threads. The cuts depend on the reads alone, so the output does too.
import { statSync } from 'node:fs';
import { TileColumns, type TileBlock, type TileFiles } from '../../formats/alignments/tile-columns.js';
import { ColumnFile } from '../../formats/io/column-file.js';
import type { LaneScale } from '../../formats/reads/lane-scale.js';
import { READS } from '../../formats/reads/read-block.js';

export interface LaneTile {
  readonly files: TileFiles;
  /** One for each of `files.reads`. Without them, the tile's qualities alone decide. */
  readonly laneScales?: readonly LaneScale[];
}

/** Piece p is the blocks from `cuts[p]` to `cuts[p + 1]`, numbered through all the tiles. It is plain data. */
export interface LanePieces<Tile extends LaneTile> {
  readonly tiles: readonly Tile[];
  /** For each tile, and one more. */
  readonly firstBlocks: readonly number[];
  readonly cuts: readonly number[];
  readonly count: number;
  /** About what a piece gives in any format, before compression. */
  readonly pieceBytes: number;
}

/** A read's fields beside its name, bases and qualities. */
const BYTES_PER_READ = 60;

/** `pieceBytesFor` is told about how many bytes all the reads will give. */
export function cutIntoPieces<Tile extends LaneTile>(
  tiles: readonly Tile[],
  pieceBytesFor: (totalBytes: number) => number,
): LanePieces<Tile> {
  const sizes = tiles.map(({ files: { reads } }) => {
    const { count, blockCount } = new ColumnFile(reads[0], READS);
    return { blockCount, bytes: reads.reduce((sum, path) => sum + statSync(path).size + BYTES_PER_READ * count, 0) };
  });
  const pieceBytes = pieceBytesFor(sizes.reduce((sum, { bytes }) => sum + bytes, 0));
  const firstBlocks = [0];
  const cuts: number[] = [];
  let block = 0;
  let room = 0;
  for (const { blockCount, bytes } of sizes) {
    for (const end = block + blockCount; block < end; block++, room -= bytes / blockCount) {
      if (room >= bytes / blockCount) continue;
      cuts.push(block);
      room = pieceBytes;
    }
    firstBlocks.push(block);
  }
  return { tiles, firstBlocks, cuts: [...cuts, block], count: cuts.length, pieceBytes };
}

/**
 * Gives a function that prints the blocks of a piece. Pieces must be asked for in rising order.
 * `printerFor` is called as each tile is reached. What it gives is told each block's index in the tile.
 */
export function piecePrinter<Tile extends LaneTile>(
  { tiles, firstBlocks, cuts }: LanePieces<Tile>,
  printerFor: (tile: Tile, columns: TileColumns) => (block: TileBlock, index: number) => void,
): (piece: number) => void {
  let tile = -1;
  let columns: TileColumns;
  let print: (block: TileBlock, index: number) => void;
  return (piece) => {
    for (let block = cuts[piece]; block < cuts[piece + 1]; block++) {
      if (block >= firstBlocks[tile + 1]) {
        while (block >= firstBlocks[tile + 1]) tile++;
        columns = new TileColumns(tiles[tile].files, tiles[tile].laneScales);
        print = printerFor(tiles[tile], columns);
      }
      const index = block - firstBlocks[tile];
      print(columns.block(index), index);
    }
  };
}
