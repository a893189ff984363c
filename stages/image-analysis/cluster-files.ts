// Writes a tile's `_int.txt`, `_nse.txt` and `_pos.txt`.
import { writeIntensityText, writePlace } from '../../formats/instrument/intensities.js';
import { writePositions } from '../../formats/instrument/positions.js';
import { writeCompressedByName } from '../../formats/io/compressed-output.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import type { MeasuredCycle } from './extraction.js';
import type { PointGrid } from './point-grid.js';

/** So few stay in the cache between being gathered and being written. */
const CLUSTERS_AT_ONCE = 256;

export interface MeasuredTile {
  readonly lane: number;
  readonly tile: number;
  readonly clusters: PointGrid;
  /** The clusters to write. */
  readonly kept: readonly number[];
  readonly cycles: readonly MeasuredCycle[];
  /** For each cluster, the block whose noise it has. */
  readonly noiseBlocks: Int32Array;
}

export async function writeClusterFiles(
  paths: { readonly intensities: string; readonly noise: string; readonly positions: string },
  measured: MeasuredTile,
): Promise<void> {
  const { lane, tile, clusters, kept, cycles } = measured;
  const x = new Float32Array(kept.map((cluster) => clusters.x[cluster]));
  const y = new Float32Array(kept.map((cluster) => clusters.y[cluster]));
  const hasNoCall = new Uint8Array(kept.length);
  await writeCompressedByName(paths.intensities, (file) => {
    const values = new Float32Array(4 * CLUSTERS_AT_ONCE * cycles.length);
    for (let first = 0; first < kept.length; first += CLUSTERS_AT_ONCE) {
      const some = kept.slice(first, first + CLUSTERS_AT_ONCE);
      gather(cycles, some, values, hasNoCall.subarray(first));
      const places = { x: x.subarray(first), y: y.subarray(first) };
      writeIntensityText(file, lane, tile, { count: some.length, cycles: cycles.length, ...places, values });
    }
  });
  await writeCompressedByName(paths.noise, (file) => writeNoise(file, measured, x, y, hasNoCall), true);
  await FileWriter.to([paths.positions], (file) => writePositions(file, x, y));
}

function gather(
  cycles: readonly MeasuredCycle[],
  clusters: readonly number[],
  into: Float32Array,
  hasNoCall: Uint8Array,
): void {
  for (let cycle = 0; cycle < cycles.length; cycle++) {
    const { heights } = cycles[cycle];
    for (let index = 0, to = 4 * cycle; index < clusters.length; index++, to += 4 * cycles.length) {
      const from = 4 * clusters[index];
      if ((into[to] = heights[from]) === 0) hasNoCall[index] = 1;
      into[to + 1] = heights[from + 1];
      into[to + 2] = heights[from + 2];
      into[to + 3] = heights[from + 3];
    }
  }
}

/** The clusters of a block have the same noise, so its text is made once. A cycle without a call has zeros. */
function writeNoise(
  file: FileWriter,
  { lane, tile, kept, cycles, noiseBlocks }: MeasuredTile,
  x: Float32Array,
  y: Float32Array,
  hasNoCall: Uint8Array,
): void {
  const fieldOf = (values: Iterable<number>): string =>
    `\t${Array.from(values, (value) => value.toFixed(1).padStart(6)).join(' ')}`;
  const zeros = fieldOf([0, 0, 0, 0]);
  const texts = new Map<number, { fields: string[]; line: Buffer }>();
  kept.forEach((cluster, index) => {
    const block = noiseBlocks[cluster];
    if (!texts.has(block)) {
      const fields = cycles.map(({ noises }) => fieldOf(noises.subarray(4 * block, 4 * block + 4)));
      texts.set(block, { fields, line: Buffer.from(fields.join('')) });
    }
    const { fields, line } = texts.get(block)!;
    writePlace(file, lane, tile, x[index], y[index]);
    if (hasNoCall[index])
      file.text(fields.map((field, cycle) => (cycles[cycle].heights[4 * cluster] === 0 ? zeros : field)).join(''));
    else file.span(line, 0, line.length);
    file.endLine();
  });
}
