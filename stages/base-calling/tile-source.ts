import { readCifCycles, readCifHeader } from '../../formats/instrument/cif.js';
import { InputError } from '../../formats/io/input-error.js';
import { countClusters, readIntensityText, type TileIntensities } from '../../formats/instrument/intensities.js';
import { readIparCycles } from '../../formats/instrument/ipar.js';
import { readPositions } from '../../formats/instrument/positions.js';

/** Clusters that have no position get one that says which they are. */
const STAND_IN_WIDTH = 1000;

export interface IntensitySource {
  readonly format: 'text' | 'ipar' | 'cif';
  /** One file, or for CIF any number, in the order of their cycles. */
  readonly files: readonly string[];
  readonly positions?: string;
  /** The cycles to keep, counted from 0 through the files. */
  readonly cycles: readonly number[];
}

/** With `wanted`, only about so many clusters, spread evenly over the tile. */
export async function readTile(source: IntensitySource, wanted = Infinity): Promise<TileIntensities> {
  const { files, cycles } = source;
  const stepOver = (clusters: number): number => Math.max(1, Math.floor(clusters / wanted));
  const checkCycles = (found: number): void => {
    if (found <= cycles.at(-1)!)
      throw new InputError(files[0], undefined, `it has ${found} cycles, but the lane needs ${cycles.at(-1)! + 1}`);
  };
  if (source.format === 'text') {
    const step = wanted === Infinity ? 1 : stepOver(await countClusters(files[0]));
    const tile = await readIntensityText(files[0], Infinity, step);
    if (tile.count > 0) checkCycles(tile.cycles);
    return tile.cycles === cycles.length ? tile : someCycles(tile, cycles);
  }
  const all: Float32Array[] = [];
  for (const path of files) {
    const held = await (source.format === 'cif' ? readCifCycles(path) : readIparCycles(path));
    if (held.length !== 1 && path !== files.at(-1)) await checkFollows(path, files[files.indexOf(path) + 1]);
    for (const values of held) {
      if (values.length !== (all[0] ?? values).length)
        throw new InputError(
          path,
          undefined,
          `it has ${values.length / 4} clusters, but ${files[0]} has ${all[0].length / 4}`,
        );
      all.push(values);
    }
  }
  checkCycles(all.length);
  const count = all[0].length / 4;
  const values = new Float32Array(4 * count * cycles.length);
  cycles.forEach((from, cycle) => {
    for (let index = 0; index < 4 * count; index++)
      values[((index >> 2) * cycles.length + cycle) * 4 + (index & 3)] = all[from][index];
  });
  const numbered = (of: (cluster: number) => number): Float32Array =>
    Float32Array.from({ length: count }, (_, cluster) => of(cluster));
  const { x, y } = source.positions
    ? await readPositions(source.positions)
    : {
        x: numbered((cluster) => cluster % STAND_IN_WIDTH),
        y: numbered((cluster) => Math.floor(cluster / STAND_IN_WIDTH)),
      };
  if (x.length !== count)
    throw new InputError(source.positions!, undefined, `it has ${x.length} clusters, but ${files[0]} has ${count}`);
  const tile = { count, cycles: cycles.length, x, y, values };
  return stepOver(count) === 1 ? tile : someCycles(tile, cyclesOf({ first: 0, length: tile.cycles }), stepOver(count));
}

/** Where a CIF file does not hold one cycle, the next must begin after it, or cycles would be taken for others. */
async function checkFollows(path: string, nextPath: string): Promise<void> {
  const { firstCycle, cycles } = (await readCifHeader(path))!;
  const next = await readCifHeader(nextPath);
  if (cycles === 0) throw new InputError(path, undefined, 'it has no cycles');
  if (next && next.firstCycle < firstCycle + cycles)
    throw new InputError(
      path,
      undefined,
      `it has cycles ${firstCycle} to ${firstCycle + cycles - 1}, but ${nextPath} has cycle ${next.firstCycle} too`,
    );
}

/** Every `step`th cluster, with these cycles. */
export function someCycles(tile: TileIntensities, cycles: readonly number[], step = 1): TileIntensities {
  const count = Math.ceil(tile.count / step);
  const values = new Float32Array(4 * count * cycles.length);
  for (let cluster = 0, at = 0; cluster < count; cluster++) {
    for (const cycle of cycles) {
      for (let from = 4 * (cluster * step * tile.cycles + cycle), end = at + 4; at < end;)
        values[at++] = tile.values[from++];
    }
  }
  const [x, y] = [tile.x, tile.y].map((all) => all.filter((_, cluster) => cluster % step === 0));
  return { count, cycles: cycles.length, x, y, values };
}

/** One read's part of a tile's cycles. */
export interface ReadSpan {
  readonly first: number;
  readonly length: number;
}

export function cyclesOf({ first, length }: ReadSpan): number[] {
  return Array.from({ length }, (_, cycle) => first + cycle);
}

export function isBlank(values: Float32Array, at: number): boolean {
  return values[at] === 0 && values[at + 1] === 0 && values[at + 2] === 0 && values[at + 3] === 0;
}

export function brightest(values: ArrayLike<number>, at: number): number {
  const first = values[at] >= values[at + 1] ? 0 : 1;
  const second = values[at + 2] >= values[at + 3] ? 2 : 3;
  return values[at + first] >= values[at + second] ? first : second;
}
