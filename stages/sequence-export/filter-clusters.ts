import { Clusters } from '../../formats/reads/clusters.js';
import { FieldScanner, type Place } from '../../formats/io/fields.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { Intensities } from '../../formats/instrument/intensities.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { writePassFlag } from '../../formats/reads/pass-flags.js';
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
export async function filterClusters(options: FilterOptions): Promise<{ lackedFlags: boolean }> {
  const { test, uses } = options;
  const computesNeighbours = uses.includes('NEIGHBOUR') && !options.qhg;
  const needsPlace = computesNeighbours || uses.includes('X_COORD') || uses.includes('Y_COORD');
  const distances = computesNeighbours ? await neighbourDistances(options.clusters) : undefined;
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
  const paths = [options.clusters, options.qhg, options.signal?.path].filter((path) => path !== undefined);
  let lackedFlags = false;

  await FileWriter.to([options.output], (file) =>
    LineReader.over(paths, async (lines, ...others) => {
      const clusters = await Clusters.open(lines);
      const parsers = others.map((reader) =>
        reader.path === options.qhg ? qhgParser(reader) : signalParser(reader, options.signal!),
      );
      let index = 0;
      for (; lines.next() || (await lines.more()); index++) {
        clusters.parse();
        for (let other = 0; other < others.length; other++) {
          const reader = others[other];
          if (!(reader.next() || (await reader.more()))) {
            throw new InputError(
              reader.path,
              reader.number + 1,
              `the file ends after ${index} clusters, but the base calls go on`,
            );
          }
          checkSamePlace(parsers[other](measures), clusters, reader);
        }
        if (needsPlace && clusters.x !== clusters.x)
          throw new Error(`QF_PARAMS needs coordinates, but the name of read ${index + 1} has none`);
        measures.TILE = clusters.tile;
        measures.X_COORD = clusters.x;
        measures.Y_COORD = clusters.y;
        if (distances) measures.NEIGHBOUR = distances[index];
        lackedFlags ||= !test && clusters.passed === undefined;
        try {
          writePassFlag(file, test ? test(measures) : (clusters.passed ?? true));
        } catch (error) {
          throw error instanceof RangeError ? new Error(`${error.message} for cluster ${index + 1}`) : error;
        }
      }
      for (const reader of others)
        if (await reader.more()) throw reader.error(`the file goes on, but the base calls end after ${index} clusters`);
    }),
  );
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
function checkSamePlace(place: Place, cluster: Clusters, lines: LineReader): void {
  const agrees = (own: number, called: number): boolean =>
    Math.abs(own - called) <= 1 || Math.abs(10 * own + 1000 - called) <= 10;
  if (agrees(place.x, cluster.x) && agrees(place.y, cluster.y)) return;
  throw lines.error(
    `this is the cluster at ${place.x},${place.y}, but the base calls have the one at ${cluster.x},${cluster.y} here`,
  );
}

function neighbourDistances(path: string): Promise<Float64Array> {
  return LineReader.over([path], async (lines) => {
    const clusters = await Clusters.open(lines);
    const [xs, ys]: number[][] = [[], []];
    while (lines.next() || (await lines.more())) {
      clusters.parse();
      xs.push(clusters.x);
      ys.push(clusters.y);
    }
    return nearestNeighbours(xs, ys).distances;
  });
}
