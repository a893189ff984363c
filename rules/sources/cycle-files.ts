// Files that hold one cycle of one tile, as images and CIF intensities do.
import { dirname, join } from 'node:path';
import { ValueError } from '../../configs/language/diagnostics.js';
import { MOST_CYCLES } from '../../configs/values/use-bases.js';
import { identifyTile } from '../files.js';
import type { ArrivedFiles, TileCycles } from '../model.js';
import type { SignalInput } from '../plan/signal.js';

export class CycleFiles {
  readonly #tiles = new Map<string, TileCycles>();

  /** `endings` are those of a cycle's files, in order. */
  constructor(private readonly endings: readonly string[]) {}

  get tiles(): TileCycles[] {
    return [...this.#tiles.values()];
  }

  /** `place` is the file's among the `endings`. Of two files for one place, the first is kept, and the second gives false. */
  add(lane: number, number: number, cycle: number, place: number, path: string): boolean {
    const identity = identifyTile(lane, number);
    if (!this.#tiles.has(identity.name)) this.#tiles.set(identity.name, { ...identity, cycles: new Map() });
    const { cycles } = this.#tiles.get(identity.name)!;
    if (!cycles.has(cycle)) cycles.set(cycle, []);
    return (cycles.get(cycle)![place] ??= path) === path;
  }

  get lastCycle(): number {
    return cycleRange(this.tiles, this.endings.length).all.at(-1)!;
  }

  /** Undefined if there are no files, or too few have arrived. */
  asInput(
    format: SignalInput['format'],
    secondRead: number | undefined,
    arrivals?: ArrivedFiles,
  ): SignalInput | undefined {
    const { endings } = this;
    const found = arrivals?.rectangle(this.tiles, endings.length) ?? this.tiles;
    if (found.length === 0) return undefined;
    const tiles = found.map(({ cycles: own, ...tile }) => {
      const laneFolder = dirname(dirname([...own.values()][0].find(Boolean)!));
      const usual = (cycle: number, ending: string): string =>
        join(laneFolder, `C${cycle}.1`, `s_${tile.lane}_${tile.number}${ending}`);
      const files = (cycles: readonly number[]): string[] =>
        cycles.flatMap((cycle) => endings.map((ending, place) => own.get(cycle)?.[place] ?? usual(cycle, ending)));
      return { ...tile, files };
    });
    return { format, tiles, cycles: cycleRange(found, endings.length), secondRead };
  }
}

/** From the first cycle that any tile has to the last; and as many of those as every tile has whole. */
function cycleRange(tiles: readonly TileCycles[], filesPerCycle: number): SignalInput['cycles'] {
  const seen = [...new Set(tiles.flatMap(({ cycles }) => [...cycles.keys()]))];
  const first = Math.min(...seen);
  const beyond = seen.find((cycle) => cycle > MOST_CYCLES);
  if (beyond)
    throw new ValueError(`EXPT_DIR has a cycle ${beyond}, and the limit is ${MOST_CYCLES}`, 'move its files away');
  const all = Array.from({ length: Math.max(...seen) - first + 1 }, (_, index) => first + index);
  const gap = all.findIndex((cycle) =>
    tiles.some(({ cycles }) => cycles.get(cycle)?.filter(Boolean).length !== filesPerCycle),
  );
  return { all, complete: gap < 0 ? all : all.slice(0, gap) };
}
