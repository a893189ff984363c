// The part of a graph that leads from images or intensities up to base calls.
import { ValueError } from '../../configs/language/diagnostics.js';
import type { RunParameters } from '../../formats/instrument/run-parameters.js';
import type { IntensitySource, ReadSpan } from '../../stages/base-calling/tile-source.js';
import { calledTile } from '../files.js';
import type { LaneInput, Planning, SignalPlan, SignalTile, TileIdentity } from '../model.js';
import { planCalling } from './calling.js';
import { namedFile } from './checks.js';

const SUFFIXES = { none: '', gzip: '.gz', bzip2: '.bz2' };

/** The intensities or images that a graph starts from. */
export interface SignalInput {
  readonly format: IntensitySource['format'] | 'images';
  readonly tiles: readonly (TileIdentity & {
    /** Job paths. One that is missing gets the name that it should have, so that the build can say so. */
    files(this: void, cycles: readonly number[]): string[];
  })[];
  /** The numbers of the cycles that there are, and of those that no tile lacks. */
  readonly cycles: { readonly all: readonly number[]; readonly complete: readonly number[] };
  /** The first cycle of a second read, where the input shows it. */
  readonly secondRead: number | undefined;
  positions?(tile: TileIdentity): string | undefined;
}

/** Throws a `ValueError`, which starts with the key to blame. */
export function foundSignal(
  input: SignalInput,
  logged: RunParameters | undefined,
  planning: Planning,
): { lanes: LaneInput[]; signal: SignalPlan } {
  const signal = planSignal(input, logged, planning);
  return { lanes: calledLanes(signal), signal };
}

/** The base calls that a plan will make, as the input of lanes. `folder` leads to the folder that the plan is of. */
export function calledLanes(plan: SignalPlan, folder = ''): LaneInput[] {
  const cycles = plan.reads.map(({ length }) => length);
  return [...new Set(plan.wanted.map(({ lane }) => lane))].map((lane) => ({
    lane,
    tiles: plan.wanted
      .filter((tile) => tile.lane === lane)
      .map((tile) => ({ lane, number: tile.number, name: tile.name, input: calledTile(plan, tile, folder) })),
    format: 'qseq',
    has: { coordinates: true, runName: true, fixedScale: false, allQhg: true, allSignal: true },
    layout: () => Promise.resolve({ cycles, knownLengths: cycles }),
    phasing: plan.calling?.calibrations.get(lane)?.map(({ phasingFile, phasing, prephasing }) => ({
      phasingFile: phasingFile && `${folder}${phasingFile}`,
      phasing,
      prephasing,
    })),
  }));
}

function planSignal(input: SignalInput, logged: RunParameters | undefined, planning: Planning): SignalPlan {
  const { config, upstream } = planning;
  const { chip } = config;
  const stage = chip.get('STAGE');
  if (stage === 'image_analysis' && input.format !== 'images')
    throw new ValueError('STAGE is image_analysis, but EXPT_DIR holds intensities', 'name a folder of images');

  // While a run is being written, the cycles, tiles and reads that the config names may be yet to come.
  const isGrowing = planning.arrivals !== undefined;
  const cycleNumbers = chosenCycles(input.cycles, chip.get('CYCLES'), isGrowing);
  const suffix = SUFFIXES[chip.get('COMPRESSION')];
  const imagePrefix = stage === 'image_analysis' ? '' : 'Firecrest/';
  const isOneFile = input.format === 'text' || input.format === 'ipar';
  const cycles = cycleNumbers.map((cycle, index) => (isOneFile ? input.cycles.all.indexOf(cycle) : index));
  const tiles = chosenTiles(input.tiles, chip.get('TILES'), isGrowing).map(({ files, ...tile }): SignalTile => {
    if (input.format === 'images') {
      const analysed = [`${imagePrefix}${tile.name}_int.txt${suffix}`];
      return { ...tile, images: files(cycleNumbers), intensities: { format: 'text', files: analysed, cycles } };
    }
    const held =
      input.format === 'cif'
        ? placesInFiles(files, input.cycles.all, cycleNumbers)
        : { files: files(cycleNumbers), cycles };
    const intensities = { format: input.format, ...held, positions: input.positions?.(tile) };
    return { ...tile, images: undefined, intensities };
  });
  const isOff = (lane: number): boolean =>
    config.lane(lane).get('ANALYSIS') === 'none' && config.lane(lane).origin('ANALYSIS') !== undefined;
  const secondRead = config.lane(tiles[0].lane).get('NEW_READ_CYCLE');
  const offsets = chip.get('OFFSETS');
  const hasOffsetsFile = offsets !== undefined && !/^(auto|default)$/i.test(offsets);
  const plan = {
    stage,
    tiles,
    wanted: tiles.filter(({ lane }) => stage !== 'all' || !isOff(lane)),
    cycleNumbers,
    reads: splitReads(cycleNumbers, isGrowing ? undefined : secondRead, secondRead ?? input.secondRead),
    runName: upstream?.runName ?? planning.runName(logged),
    suffix,
    imagePrefix,
    offsetsFile: hasOffsetsFile ? namedFile(offsets, 'OFFSETS', chip, planning) : undefined,
  };
  return { ...plan, calling: stage === 'image_analysis' ? undefined : planCalling(plan, planning) };
}

/** For files that hold one cycle or more each: those that are needed, and where the chosen cycles lie through them. */
function placesInFiles(
  filesOf: (cycles: readonly number[]) => string[],
  all: readonly number[],
  chosen: readonly number[],
): Pick<IntensitySource, 'files' | 'cycles'> {
  const paths = filesOf(all);
  const needed = new Set(chosen.map((cycle) => paths[cycle - all[0]]));
  const held = all.filter((_, index) => needed.has(paths[index]));
  return { files: [...needed], cycles: chosen.map((cycle) => held.indexOf(cycle)) };
}

function chosenCycles(
  { all, complete }: SignalInput['cycles'],
  choice: 'auto' | readonly number[] | undefined,
  isGrowing: boolean,
): number[] {
  const chosen = (choice === 'auto' ? complete : (choice ?? all)).filter((cycle) => !isGrowing || all.includes(cycle));
  const absent = chosen.find((cycle) => !all.includes(cycle));
  if (absent !== undefined)
    throw new ValueError(`CYCLES has ${absent}, but the input ends at cycle ${all.at(-1)} or lacks it`, 'leave it out');
  if (chosen.length === 0)
    throw new ValueError('EXPT_DIR has no cycle that can be read', 'check that its files are whole');
  return chosen;
}

/** In order. A choice is the start of a tile's name, or `_12` for that tile of every lane. */
function chosenTiles<Tile extends TileIdentity>(
  found: readonly Tile[],
  choices: readonly string[] | undefined,
  isGrowing: boolean,
): Tile[] {
  const tiles = found.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  if (!choices) return tiles;
  const fits = ({ name, number }: Tile, choice: string): boolean =>
    choice.startsWith('_') ? number === Number(choice.slice(1)) : name.startsWith(choice);
  const useless = choices.find((choice) => !tiles.some((tile) => fits(tile, choice)));
  const chosen = tiles.filter((tile) => choices.some((choice) => fits(tile, choice)));
  if (useless && !(isGrowing && chosen.length > 0)) {
    const range = `there are ${tiles[0].name} to ${tiles.at(-1)!.name}`;
    throw new ValueError(`TILES has ${useless}, which selects nothing`, range);
  }
  return chosen;
}

function splitReads(cycleNumbers: readonly number[], given: number | undefined, shown: number | undefined): ReadSpan[] {
  const first = cycleNumbers.findIndex((cycle) => cycle >= (given ?? shown ?? Infinity));
  if (first > 0)
    return [
      { first: 0, length: first },
      { first, length: cycleNumbers.length - first },
    ];
  if (given !== undefined)
    throw new ValueError(
      `NEW_READ_CYCLE is ${given}, which leaves one read without cycles`,
      `the cycles are ${cycleNumbers[0]} to ${cycleNumbers.at(-1)}`,
    );
  return [{ first: 0, length: cycleNumbers.length }];
}
