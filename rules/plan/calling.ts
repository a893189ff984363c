// Where each lane's matrix and phasing come from.
import { resolve } from 'node:path';
import { ValueError } from '../../configs/language/diagnostics.js';
import type { Choice } from '../../configs/values/signal.js';
import type { TileSizes } from '../../formats/instrument/tile-size.js';
import type { CallingPlan, Estimation, Planning, ReadCalibration, SignalPlan, SignalTile } from '../model.js';
import { namedFile } from './checks.js';
import { spreadSample } from './tiles.js';

const SAMPLE_TILES = 2;
/** For intensities that an analysis in another folder has yet to make. */
const USUAL_CLUSTERS = 150_000;

/** An estimate, for a job's memory. Intensities that are yet to be made are judged by their images. */
export function clustersOf({ images, intensities }: SignalTile, sizes: TileSizes, root: string): number {
  const path = resolve(root, (images ?? intensities.files)[0]);
  return sizes.clusters(images ? 'images' : intensities.format, path, intensities.cycles.length) || USUAL_CLUSTERS;
}

export function planCalling(
  { stage, tiles, wanted, reads, cycleNumbers }: Omit<SignalPlan, 'calling'>,
  planning: Planning,
): CallingPlan {
  const { chip } = planning.config;
  const prefix = stage === 'base_calling' ? '' : 'Bustard/';
  const estimations = new Map<number | undefined, Estimation>();
  let isAllEstimated = true;

  /** The files are named after the cycles that the vendor estimates them from: the read's second, and its first. */
  const estimation = (from: 'chip' | 'lane' | number, ownLane: number, key: string): Estimation => {
    const lane = from === 'chip' ? undefined : from === 'lane' ? ownLane : from;
    const sample = spreadSample(
      tiles.filter((tile) => lane === undefined || tile.lane === lane),
      SAMPLE_TILES,
    );
    if (sample.length === 0)
      throw new ValueError(
        `${chip.origin(key) ? key : 'CONTROL_LANE'} names lane ${lane}, which has no tiles`,
        'choose another lane',
      );
    const name = (cycle: number): string => `s_${lane ? `${lane}_` : ''}${String(cycle).padStart(2, '0')}`;
    const outputs = reads.map(({ first }) => ({
      matrix: `${prefix}Matrix/${name(cycleNumbers[first] + 1)}_matrix.txt`,
      phasing: `${prefix}Phasing/${name(cycleNumbers[first])}_phasing.xml`,
    }));
    estimations.set(lane, { lane, sample, outputs, isControl: typeof from === 'number' });
    return estimations.get(lane)!;
  };

  /** Follows `1:2` to the read that it names. */
  const choose = <Given>(
    key: string,
    choices: readonly (Choice<Given> | undefined)[] | undefined,
    read: number,
  ): [Exclude<Choice<Given>, { likeRead: number }>, number] => {
    const choice = choices?.[read] ?? { from: chip.get('CONTROL_LANE') ?? 'chip' };
    if (!('likeRead' in choice)) return [choice, read];
    if (choice.likeRead >= reads.length)
      throw new ValueError(`${key} refers to read 2, but there is one read`, 'set NEW_READ_CYCLE');
    return choose(key, choices, choice.likeRead);
  };

  const calibrate = (lane: number, read: number): ReadCalibration => {
    const [matrix, matrixRead] = choose('MATRIX', chip.get('MATRIX'), read);
    const [phasing, phasingRead] = choose('PHASING', chip.get('PHASING'), read);
    const prephasing = chip.get('PREPHASING')?.[read] ?? chip.get('PREPHASING')?.[phasingRead];
    isAllEstimated &&= 'from' in matrix && 'from' in phasing && prephasing === undefined;
    const matrixFile =
      'given' in matrix
        ? namedFile(matrix.given, 'MATRIX', chip, planning)
        : estimation(matrix.from, lane, 'MATRIX').outputs[matrixRead].matrix;
    if ('given' in phasing) return { matrixFile, phasing: phasing.given, prephasing: prephasing ?? 0 };
    return {
      matrixFile,
      phasingFile: estimation(phasing.from, lane, 'PHASING').outputs[phasingRead].phasing,
      prephasing,
    };
  };

  const lanes = [...new Set(wanted.map(({ lane }) => lane))];
  const calibrations = new Map(lanes.map((lane) => [lane, reads.map((_, read) => calibrate(lane, read))]));
  return {
    prefix,
    calibrations,
    estimations: [...estimations.values()],
    method: chip.get('BASE_CALLER') ?? (isAllEstimated ? 'adaptive' : 'bustard'),
  };
}
