import { ValueError } from '../../configs/language/diagnostics.js';
import type { ReadSpan } from '../../stages/base-calling/tile-source.js';
import { namedFile, type Planning } from '../planning.js';
import { jobPath } from '../folder/paths.js';
import { loggedParameters } from '../run-facts.js';
import { planCalling } from './plan-calling.js';
import { findSignalInput, type SignalInput } from './signal-input.js';
import type { SignalPlan, SignalTile } from './signal-plan.js';

const SUFFIXES = { none: '', gzip: '.gz', bzip2: '.bz2' };

/** Undefined if EXPT_DIR has no images or intensities. Throws a `ValueError`, which starts with the key to blame. */
export async function planSignal(planning: Planning): Promise<SignalPlan | undefined> {
  const { request, root, upstream, runName } = planning;
  const { chip } = request.config;
  const folder = request.folder('EXPT_DIR');
  const logged = folder && !upstream ? await loggedParameters(folder.absolute, planning.report) : undefined;
  const input = upstream
    ? plannedIntensities(upstream, jobPath(folder!, root))
    : await findSignalInput(planning, folder, logged?.readLengths ?? []);
  if (!input) return undefined;
  const stage = chip.get('STAGE');
  if (stage === 'image_analysis' && input.format !== 'images')
    throw new ValueError('STAGE is image_analysis, but EXPT_DIR holds intensities', 'name a folder of images');

  // While a run is being written, the cycles, tiles and reads that the config names may be yet to come.
  const isGrowing = request.invocation.arrivals !== undefined;
  const chosen = chip.get('CYCLES');
  const cycleNumbers = (chosen === 'auto' ? input.cycles.complete : (chosen ?? input.cycles.all)).filter(
    (cycle) => !isGrowing || input.cycles.all.includes(cycle),
  );
  const absent = cycleNumbers.find((cycle) => !input.cycles.all.includes(cycle));
  if (absent !== undefined)
    throw new ValueError(
      `CYCLES has ${absent}, but the input ends at cycle ${input.cycles.all.at(-1)} or lacks it`,
      'leave it out',
    );
  if (cycleNumbers.length === 0)
    throw new ValueError('EXPT_DIR has no cycle that can be read', 'check that its files are whole');

  const [suffix, imagePrefix] = [SUFFIXES[chip.get('COMPRESSION')], stage === 'image_analysis' ? '' : 'Firecrest/'];
  const isOneFile = input.format === 'text' || input.format === 'ipar';
  const cycles = cycleNumbers.map((cycle, index) => (isOneFile ? input.cycles.all.indexOf(cycle) : index));
  const tiles = chosenTiles(input.tiles, chip.get('TILES'), isGrowing).map((name): SignalTile => {
    const [files, place] = [
      input.files(name, cycleNumbers),
      { name, lane: Number(name[2]), number: Number(name.slice(4)) },
    ];
    if (input.format !== 'images')
      return {
        ...place,
        images: undefined,
        intensities: { format: input.format, files, cycles, positions: input.positions?.(name) },
      };
    return {
      ...place,
      images: files,
      intensities: { format: 'text', files: [`${imagePrefix}${name}_int.txt${suffix}`], cycles },
    };
  });
  const isOff = (lane: number): boolean =>
    request.config.lane(lane).get('ANALYSIS') === 'none' && request.config.lane(lane).origin('ANALYSIS') !== undefined;
  const secondRead = request.config.lane(tiles[0].lane).get('NEW_READ_CYCLE');
  const offsets = chip.get('OFFSETS');
  const plan = {
    stage,
    tiles,
    wanted: tiles.filter(({ lane }) => stage !== 'all' || !isOff(lane)),
    cycleNumbers,
    reads: splitReads(cycleNumbers, isGrowing ? undefined : secondRead, secondRead ?? input.secondRead),
    runName: upstream?.runName ?? runName(logged),
    suffix,
    imagePrefix,
    offsetsFile:
      offsets === undefined || /^(auto|default)$/i.test(offsets)
        ? undefined
        : namedFile(offsets, 'OFFSETS', chip, planning),
  };
  return { ...plan, calling: stage === 'image_analysis' ? undefined : planCalling(plan, planning) };
}

/** What an image analysis in another folder will have made. */
function plannedIntensities({ tiles, cycleNumbers, reads }: SignalPlan, folder: string): SignalInput {
  const files = new Map(tiles.map(({ name, intensities }) => [name, [`${folder}/${intensities.files[0]}`]]));
  const secondRead = reads.length > 1 ? cycleNumbers[reads[1].first] : undefined;
  return {
    format: 'text',
    tiles: [...files.keys()],
    cycles: { all: cycleNumbers, complete: cycleNumbers },
    secondRead,
    files: (tile) => files.get(tile)!,
  };
}

function chosenTiles(
  names: readonly string[],
  choices: readonly string[] | undefined,
  isGrowing: boolean,
): readonly string[] {
  const fits = (name: string, choice: string): boolean =>
    choice.startsWith('_') ? Number(name.slice(4)) === Number(choice.slice(1)) : name.startsWith(choice);
  const useless = choices?.find((choice) => !names.some((name) => fits(name, choice)));
  const chosen = choices ? names.filter((name) => choices.some((choice) => fits(name, choice))) : names;
  if (useless && !(isGrowing && chosen.length > 0))
    throw new ValueError(`TILES has ${useless}, which selects nothing`, `there are ${names[0]} to ${names.at(-1)}`);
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
