import type { EditLimits } from '../configs/values/alignment.js';
import type { Parameters } from '../configs/language/parameters.js';
import type { GenomeSource } from '../stages/genome/genome-source.js';
import type { LaneInput, TileInput } from './discovery.js';
import type { FilterPlan } from './filter-plan.js';
import type { MiroPlan } from './miro/plan-miro.js';
import type { PhageReference } from './phage-plan.js';
import type { ReadPlan } from './read-plan.js';
import type { Recalibration } from './recalibration.js';
import { tileName } from './tile-name.js';

export interface LaneGenome extends GenomeSource {
  /** The packed genome, which a job makes. */
  readonly packed: string;
  /** The seed table: the squashed folder's own, or one that a job makes. */
  readonly table: string;
}

/** How a lane is analysed. */
export interface LanePlan {
  readonly reads: ReadPlan;
  readonly filter: FilterPlan;
  readonly genome: LaneGenome | undefined;
  /** The file that ELAND_REPEAT names. */
  readonly repeatWords?: string;
  readonly editLimits?: EditLimits;
  readonly phageReference?: PhageReference;
  readonly contaminants?: PhageReference;
  /** For each read; undefined where it keeps its raw qualities. */
  readonly recalibration: readonly (Recalibration | undefined)[];
  readonly miro?: MiroPlan;
  /** What read names start with, for input that has none. */
  readonly runName: string;
  /** As the base caller logged it. */
  readonly runFolder?: string;
}

export class Tile {
  /** As in `s_3_0012`. */
  readonly name: string;
  readonly number: number;

  constructor(
    readonly lane: number,
    readonly input: TileInput,
  ) {
    this.number = input.number;
    this.name = tileName(lane, input.number);
  }

  /** `s_3_0012_ENDING`, or for one read `s_3_2_0012_ENDING`. */
  file(ending: string, read?: number): string {
    return read === undefined ? `${this.name}_${ending}` : `s_${this.lane}_${read}_${this.name.slice(4)}_${ending}`;
  }
}

export class Lane {
  readonly analysis: string;
  /** Even in a preview. */
  readonly allTiles: readonly Tile[];
  /** In a preview, the selected ones. */
  readonly tiles: readonly Tile[];

  constructor(
    readonly number: number,
    readonly parameters: Parameters,
    readonly input: LaneInput,
    /** Undefined for a lane that is not analysed. */
    readonly plan: LanePlan | undefined,
    private readonly selection?: ReadonlySet<string>,
  ) {
    this.analysis = parameters.get('ANALYSIS');
    this.allTiles = input.tiles.map((tile) => new Tile(number, tile));
    this.tiles = selection ? this.allTiles.filter((tile) => selection.has(tile.name)) : this.allTiles;
  }

  /** The tiles that count in coverage and summaries. */
  get goodTiles(): Tile[] {
    return this.withoutBad(this.tiles);
  }

  /** Leaves out what BAD_TILES and BAD_LANES name. */
  withoutBad(tiles: readonly Tile[]): Tile[] {
    if (this.parameters.get('BAD_LANES')?.includes(this.number)) return [];
    const bad = new Set(this.parameters.get('BAD_TILES'));
    return tiles.filter(({ name }) => !bad.has(name));
  }

  /** The numbers of the reads that are analysed: none, [1] or [1, 2]. */
  get reads(): number[] {
    return [1, 2].slice(0, this.plan?.reads.selections.length ?? 0);
  }

  /** `s_3_ENDING`, or for one read of a pair `s_3_2_ENDING`; in a preview, under `preview/`. `.bam` gets no underscore. */
  file(ending: string, read?: number): string {
    const readPart = read !== undefined && this.reads.length > 1 ? `_${read}` : '';
    return resultPath(
      `s_${this.number}${readPart}${ending.startsWith('.') ? '' : '_'}${ending}`,
      this.selection !== undefined,
    );
  }

  narrowedTo(selection: ReadonlySet<string>): Lane {
    return new Lane(this.number, this.parameters, this.input, this.plan, selection);
  }
}

export function resultPath(name: string, isPreview: boolean): string {
  return isPreview ? `preview/${name}` : name;
}

export type AnalysedLane = Lane & { readonly plan: LanePlan };

export function analysed(lanes: readonly Lane[]): AnalysedLane[] {
  return lanes.filter((lane): lane is AnalysedLane => lane.plan !== undefined);
}

/** Each genome once, however many lanes use it. */
export function genomesOf(lanes: readonly Lane[]): LaneGenome[] {
  return [...new Set(lanes.flatMap((lane) => lane.plan?.genome ?? lane.plan?.miro?.references ?? []))];
}
