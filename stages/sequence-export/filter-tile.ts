import { FieldScanner, type Place } from '../../formats/io/fields.js';
import { BLOCK_READS, ColumnFile, writeColumnFile } from '../../formats/io/column-file.js';
import { InputError } from '../../formats/io/input-error.js';
import { Intensities } from '../../formats/instrument/intensities.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { CLUSTERS, FLAGS, NO_FLAG, type ClusterBlock } from '../../formats/reads/read-block.js';
import { parseQhg, type QhgLine } from '../../formats/instrument/qhg.js';
import { nearestNeighbours } from '../../formats/instrument/neighbours.js';
import { measurePurity, type Purity } from '../../formats/instrument/purity.js';

export interface Measures extends Purity {
  SIMILARITY: number;
  NEIGHBOUR: number;
  LANE: number;
  TILE: number;
  X_COORD: number;
  Y_COORD: number;
}

export interface FilterOptions {
  readonly clusters: string;
  readonly output: string;
  readonly lane: number;
  /** Without it, the input's own pass flag decides, and a cluster that has none passes. */
  readonly test?: (measures: Measures) => boolean;
  readonly uses: readonly (keyof Measures)[];
  readonly qhg?: string;
  /** Where both are given, this gives chastity and purity. */
  readonly signal?: { readonly path: string; readonly cycles: number; readonly threshold: number };
}

/** Decides which clusters of a tile pass. Says whether any passed only for want of a flag. */
export async function filterTile(options: FilterOptions): Promise<{ lackedFlags: boolean }> {
  const { test, uses } = options;
  const computesNeighbours = uses.includes('NEIGHBOUR') && !options.qhg;
  const needsPlace = computesNeighbours || uses.includes('X_COORD') || uses.includes('Y_COORD');
  if (!test && !needsPlace && !options.qhg && !options.signal) return copyFlags(options);
  const clusters = new ColumnFile(options.clusters, CLUSTERS);
  const distances = computesNeighbours ? neighbourDistances(clusters) : undefined;
  const measures: Measures = {
    CHASTITY: NaN,
    PURITY: NaN,
    FAILED_CHASTITY: NaN,
    SIMILARITY: NaN,
    NEIGHBOUR: NaN,
    LANE: options.lane,
    TILE: NaN,
    X_COORD: NaN,
    Y_COORD: NaN,
  };
  const paths = [options.qhg, options.signal?.path].filter((path) => path !== undefined);
  let lackedFlags = false;

  await writeColumnFile(options.output, FLAGS, (writer) =>
    LineReader.over(paths, async (...readers) => {
      const parsers = readers.map((reader) =>
        reader.path === options.qhg ? qhgParser(reader) : signalParser(reader, options.signal!),
      );
      const passed = new Uint8Array(BLOCK_READS);
      let index = 0;
      for (const { count, tile, x, y, passed: given } of clusters) {
        for (let cluster = 0; cluster < count; cluster++, index++) {
          measures.TILE = tile[cluster];
          measures.X_COORD = x[cluster];
          measures.Y_COORD = y[cluster];
          for (let file = 0; file < readers.length; file++) {
            const reader = readers[file];
            if (!(reader.next() || (await reader.more()))) {
              const reason = `the file ends after ${index} clusters, but the base calls go on`;
              throw new InputError(reader.path, reader.number + 1, reason);
            }
            checkSamePlace(parsers[file](measures), measures, reader);
          }
          if (needsPlace && x[cluster] !== x[cluster])
            throw new Error(`QF_PARAMS needs coordinates, but the name of read ${index + 1} has none`);
          if (distances) measures.NEIGHBOUR = distances[index];
          lackedFlags ||= !test && given[cluster] === NO_FLAG;
          try {
            passed[cluster] = (test ? test(measures) : given[cluster] !== 0) ? 1 : 0;
          } catch (error) {
            throw error instanceof RangeError ? new Error(`${error.message} for cluster ${index + 1}`) : error;
          }
        }
        writer.write({ count, passed });
      }
      for (const reader of readers)
        if (await reader.more()) throw reader.error(`the file goes on, but the base calls end after ${index} clusters`);
      return null;
    }),
  );
  return { lackedFlags };
}

async function copyFlags({ clusters, output }: FilterOptions): Promise<{ lackedFlags: boolean }> {
  const passed = new Uint8Array(BLOCK_READS);
  let lackedFlags = false;
  await writeColumnFile(output, FLAGS, (writer) => {
    for (const { count, passed: given } of new ColumnFile(clusters, CLUSTERS, ['tile', 'x', 'y'])) {
      lackedFlags ||= given.includes(NO_FLAG);
      for (let cluster = 0; cluster < count; cluster++) passed[cluster] = given[cluster] === 0 ? 0 : 1;
      writer.write({ count, passed });
    }
    return null;
  });
  return { lackedFlags };
}

/** Reads the current line into the measures, and gives the place that the line names. */
type MeasureParser = (measures: Measures) => Place;

function qhgParser(lines: LineReader): MeasureParser {
  const fields = new FieldScanner(lines);
  const line: QhgLine = {
    lane: NaN,
    tile: NaN,
    x: NaN,
    y: NaN,
    purity: NaN,
    chastity: NaN,
    similarity: NaN,
    neighbour: NaN,
  };
  return (measures) => {
    parseQhg(fields, line);
    measures.PURITY = line.purity;
    measures.CHASTITY = line.chastity;
    measures.SIMILARITY = line.similarity;
    measures.NEIGHBOUR = line.neighbour;
    return line;
  };
}

function signalParser(lines: LineReader, { cycles, threshold }: { cycles: number; threshold: number }): MeasureParser {
  const signal = new Intensities(lines, cycles);
  return (measures) => {
    signal.parse();
    measurePurity(signal.values, signal.values.length / 4, threshold, measures);
    return signal;
  };
}

/** From pipeline 1.4 on, qseq files have 10 * x + 1000 where the signal has x. */
function checkSamePlace(place: Place, { X_COORD: x, Y_COORD: y }: Measures, lines: LineReader): void {
  const agrees = (own: number, called: number): boolean =>
    Math.abs(own - called) <= 1 || Math.abs(10 * own + 1000 - called) <= 10;
  if (agrees(place.x, x) && agrees(place.y, y)) return;
  throw lines.error(`this is the cluster at ${place.x},${place.y}, but the base calls have the one at ${x},${y} here`);
}

function neighbourDistances(clusters: ColumnFile<ClusterBlock, null>): Float64Array {
  const xs = new Float64Array(clusters.count);
  const ys = new Float64Array(clusters.count);
  for (let index = 0; index < clusters.blockCount; index++) {
    const { x, y } = clusters.block(index);
    xs.set(x, index * BLOCK_READS);
    ys.set(y, index * BLOCK_READS);
  }
  return nearestNeighbours(xs, ys).distances;
}
