// The part of a graph that leads up to base calls.
import type { Phasing } from '../../formats/instrument/calibration-files.js';
import type { IntensitySource, ReadSpan } from '../../stages/base-calling/tile-source.js';
import type { LaneInput, TileInput } from '../discovery.js';

export interface SignalTile {
  readonly name: string;
  readonly lane: number;
  readonly number: number;
  /** Four for each cycle, if the graph starts from images. */
  readonly images: readonly string[] | undefined;
  readonly intensities: IntensitySource;
}

/** The files that one read of one lane is corrected with. Rates that the config gives stand beside them. */
export interface ReadCalibration extends Partial<Phasing> {
  readonly matrixFile: string;
  readonly phasingFile?: string;
}

export interface Estimation {
  /** Undefined for the whole flow cell. */
  readonly lane: number | undefined;
  readonly sample: readonly SignalTile[];
  /** For each read, the matrix and then the phasing. */
  readonly outputs: readonly string[];
  /** The user chose this lane for its balanced bases. */
  readonly isControl: boolean;
}

export interface CallingPlan {
  /** What the names of its files start with: nothing, or a folder. */
  readonly prefix: string;
  readonly method: 'adaptive' | 'bustard';
  readonly estimations: readonly Estimation[];
  readonly calibrations: ReadonlyMap<number, readonly ReadCalibration[]>;
}

export interface SignalPlan {
  readonly stage: 'all' | 'image_analysis' | 'base_calling';
  readonly tiles: readonly SignalTile[];
  /** Those of lanes that are not switched off. */
  readonly wanted: readonly SignalTile[];
  readonly cycleNumbers: readonly number[];
  readonly reads: readonly ReadSpan[];
  readonly runName: string;
  /** `.gz`, `.bz2` or nothing. */
  readonly suffix: string;
  readonly imagePrefix: string;
  readonly offsetsFile: string | undefined;
  readonly calling: CallingPlan | undefined;
}

export function sourceFiles({ files, positions }: IntensitySource): string[] {
  return positions ? [...files, positions] : [...files];
}

/** Undoes `sourceFiles`, for a job's own paths. */
export function sourceOf(
  files: readonly string[],
  { format, cycles }: Pick<IntensitySource, 'format' | 'cycles'>,
): IntensitySource {
  const positions = files.find((path) => /_pos\.txt[^/]*$/i.test(path));
  return { format, cycles, positions, files: files.filter((path) => path !== positions) };
}

/** What base calling makes of a tile, as the later rules read it. `folder` leads to the folder that this plan is of. */
export function calledTile(
  { calling, reads, suffix }: SignalPlan,
  { name, lane, number }: SignalTile,
  folder = '',
): Required<Omit<TileInput, 'bytes' | 'scores'>> {
  const start = `${folder}${calling?.prefix ?? ''}`;
  const calls = reads.map((_, read) => `${start}s_${lane}_${read + 1}_${name.slice(4)}_qseq.txt`);
  return { number, calls, qhg: `${start}${name}_qhg.txt`, signal: `${start}${name}_sig2.txt${suffix}` };
}

export function calledLanes(plan: SignalPlan, folder = ''): Map<number, LaneInput> {
  const cycles = plan.reads.map(({ length }) => length);
  const lanes = [...new Set(plan.wanted.map(({ lane }) => lane))];
  const tilesOf = (lane: number): TileInput[] =>
    plan.wanted.filter((tile) => tile.lane === lane).map((tile) => calledTile(plan, tile, folder));
  const phasingOf = (lane: number): LaneInput['phasing'] =>
    plan.calling?.calibrations.get(lane)?.map(({ phasingFile, phasing, prephasing }) => ({
      phasingFile: phasingFile && `${folder}${phasingFile}`,
      phasing,
      prephasing,
    }));
  return new Map(
    lanes.map((lane) => [
      lane,
      { kind: 'qseq', tiles: tilesOf(lane), complete: ['qhg', 'signal'], cycles, phasing: phasingOf(lane) },
    ]),
  );
}
