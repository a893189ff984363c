// How each lane of a run folder is split, by its sheet and by each sample's USE_BASES and READ_LENGTH.
import { basename } from 'node:path';
import { ValueError } from '../../configs/language/diagnostics.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { formatMask, maskOfCycles } from '../../configs/values/use-bases.js';
import type { RunRead } from '../../formats/instrument/bcl/run-info.js';
import type { LaneRequest, ReadCut, RequestRow } from '../../stages/demultiplexing/model.js';
import type { CyclePlan, Lane, LaneSplit, Planning, Segment } from '../model.js';
import type { Unit } from './samples.js';

/** A lane with an error, which is reported, is left out. So is one that has neither a sheet nor an analysis. */
export async function planSplits(
  lanes: readonly Lane[],
  units: readonly Unit[],
  planning: Planning,
): Promise<LaneSplit[]> {
  const splits: LaneSplit[] = [];
  for (const lane of lanes) {
    const own = units.filter((unit) => unit.lane === lane.number && unit.input.instrument);
    if (!own.some(({ sheetSample, parameters }) => sheetSample ?? parameters.get('ANALYSIS') !== 'none')) continue;
    try {
      splits.push(await planSplit(lane, own, planning));
    } catch (error) {
      if ((error as Error).name !== 'InputError') throw error;
      planning.report({ severity: 'error', message: (error as Error).message });
    }
  }
  return splits;
}

async function planSplit(
  { input, parameters, number: lane }: Lane,
  units: readonly Unit[],
  { sheet, report }: Planning,
): Promise<LaneSplit> {
  const { planLane } = await import('../../stages/demultiplexing/plan-lane.js');
  const { settleAllowances } = await import('../../stages/demultiplexing/matcher.js');
  const { layoutOfLibrary, partsOf } = await import('../../stages/demultiplexing/splitter.js');
  const instrument = input.instrument!;
  const isPooled = input.forSample !== undefined;
  const bySample = new Map(units.map((unit) => [unit.sheetSample?.name, unit]));
  const samples = new Map(sheet?.samples.map((sample) => [sample.name, sample]));
  // In a build, rows with one name are one library.
  const rows = instrument.request.rows.map((row): RequestRow => {
    const { name, number } = samples.get(row.library.name)!;
    const own = (row.lane ?? lane) === lane ? bySample.get(name) : undefined;
    return { ...row, library: { number, id: name, name, project: '' }, ...(own && cutsOf(own.parameters)) };
  });
  const library = { number: 1, id: 'lane', name: 'lane', project: '' };
  const { mask, mismatches } = cutsOf(parameters);
  const request: LaneRequest = {
    ...instrument.request,
    rows: isPooled ? rows : [{ line: 0, lane, indexes: ['', ''], settings: {}, library, ...cutsOf(parameters) }],
    options: { mask, mismatches },
  };
  const plan = planLane(request);
  settleAllowances(plan, request.sheet);
  const libraries = partsOf(plan).map((parts, place) => {
    const { name, number } = plan.libraries[place];
    const { reads } = layoutOfLibrary(plan, place);
    const templates = matesAmong(reads);
    if (place > 0 && reads.filter((read) => !read.isOfIndexRead).length > templates.length) {
      const names = templates.map((read) => parts[reads.indexOf(read)]).join(' and ');
      const message = `the run has more than two reads besides its indexes; ${names} are taken as mates`;
      report({ severity: 'notice', message, fix: 'USE_BASES can leave a read out, or make it an index or a UMI' });
    }
    return {
      number,
      sample: place > 0 && isPooled ? samples.get(name) : undefined,
      parts: parts.map((name, part) => ({ name, read: templates.indexOf(reads[part]) + 1 || undefined })),
      segments: templates.map(({ cycles }) => segmentOf(cycles, request.info.reads)),
    };
  });
  // The sheet's folder is left out, so that moving it reruns nothing.
  return { ...instrument, request: { ...request, sheet: basename(request.sheet) }, lane, isPooled, libraries };
}

/** A run may list a barcode or a UMI as an ordinary read between the two ends. */
function matesAmong(reads: readonly ReadCut[]): ReadCut[] {
  const templates = reads.filter((read) => !read.isOfIndexRead);
  const later = templates.slice(1).reverse();
  return [...templates.slice(0, 1), ...later.sort((one, other) => other.cycles.length - one.cycles.length).slice(0, 1)];
}

export function cutsOf(parameters: Parameters): Pick<RequestRow, 'mask' | 'mismatches' | 'mostBases'> {
  const text = parameters.text('USE_BASES')!;
  const isChosen = parameters.origin('USE_BASES') && text.toLowerCase() !== 'all';
  return {
    mask: isChosen ? { text, source: 'USE_BASES', isLenient: true } : undefined,
    mismatches: parameters.get('BARCODE_MISMATCHES'),
    mostBases: parameters.get('READ_LENGTH'),
  };
}

function segmentOf(cycles: readonly number[], reads: readonly RunRead[]): Segment {
  let first = 0;
  let file = 0;
  while (first + reads[file].cycles <= cycles[0]) first += reads[file++].cycles;
  return { file, mask: formatMask(maskOfCycles(cycles.map((cycle) => cycle - first))), length: cycles.length };
}

/** The reads that a unit's analysis takes, which are never index reads. Throws a `ValueError` if there are too few. */
export function cyclesOfSplit({ libraries, request }: LaneSplit, { sheetSample }: Unit, wanted: number): CyclePlan {
  const { segments } = libraries.findLast(({ sample }) => sample === sheetSample)!;
  if (segments.length >= wanted)
    return {
      segments: segments.slice(0, wanted),
      recordLengths: request.info.reads.map((read) => read.cycles),
      mostBases: undefined,
    };
  throw new ValueError(
    `ANALYSIS needs ${wanted === 1 ? 'a read' : 'two reads'}, but the run and its mask give ${segments.length} besides the indexes`,
    'choose an analysis of single reads, or a mask that keeps both',
  );
}
