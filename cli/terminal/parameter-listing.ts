import { placeOf } from '../../configs/language/diagnostics.js';
import { KEY_NAMES, keyNamed } from '../../configs/keys/index.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { LANES } from '../../configs/language/settings.js';
import { isKeyUsed } from '../../rules/analyses/index.js';
import type { Lane, ReadSet } from '../../rules/model.js';
import type { Request } from '../../rules/folder/request.js';
import type { PlannedRun } from '../../rules/plan/run.js';
import { withGroups } from './reporter.js';
import { counted, table } from './terminal.js';

/** Every value in force and where it came from. Lanes that agree in everything are listed together. */
export function listParameters(request: Request, { lanes, sets, sheet }: PlannedRun): string {
  const sections = new Map<string, number[]>();
  const analyses = [
    ...LANES.map((number) => request.config.lane(number).get('ANALYSIS')),
    ...new Set(sets.map(({ analysis }) => analysis)),
  ];
  for (const number of LANES) {
    const lane = lanes.find((candidate) => candidate.number === number);
    if (!lane && (lanes.length > 0 || sheet) && !request.config.namedLanes.includes(number)) continue;
    const set = sets.find((candidate) => candidate.lane === number && !candidate.sheetSample);
    const section = lane?.input.forSample
      ? `${describeInput(lane, set)}, split by sample`
      : `${describeInput(lane, set)}\n${rows(request.config.lane(number), true, [analyses[number - 1]])}`;
    sections.set(section, [...(sections.get(section) ?? []), number]);
  }
  const laneSections = [...sections].map(
    ([section, numbers]) => `Lane${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}: ${section}`,
  );
  return [`All lanes:\n${rows(request.config.chip, false, analyses)}`, ...laneSections, ...sampleSections(sets)].join(
    '\n\n',
  );
}

function sampleSections(sets: readonly ReadSet[]): string[] {
  const sections = new Map<string, Set<string>>();
  for (const set of sets.filter(({ sheetSample }) => sheetSample)) {
    const section = `${describeInput(set, set)}\n${rows(set.parameters, true, [set.analysis], { VENDOR_FILES: set.vendorFiles })}`;
    sections.set(section, (sections.get(section) ?? new Set<string>()).add(`Sample ${set.sample}`));
  }
  return [...sections].map(([section, names]) => withGroups(section, [...names]));
}

/** A default is shown only where something would use it. */
function isUsed(name: string, analysis: string, parameters: Parameters): boolean {
  return name.startsWith('SLURM_') ? parameters.get('EXECUTOR') === 'slurm' : isKeyUsed(name, analysis);
}

function rows(
  parameters: Parameters,
  perLane: boolean,
  analyses: readonly string[],
  defaults: Record<string, string> = {},
): string {
  const applies = (name: string): boolean =>
    parameters.origin(name) !== undefined || analyses.some((analysis) => isUsed(name, analysis, parameters));
  const shown = KEY_NAMES.filter(applies).filter(
    (name) => (keyNamed(name)?.perLane ?? false) === perLane && parameters.text(name) !== undefined,
  );
  const cells = shown.map((name) => {
    const origin = parameters.origin(name);
    return [`  ${name}`, defaults[name] ?? parameters.text(name)!, origin ? placeOf(origin) : 'default'];
  });
  return cells.length > 0 ? table(cells) : '  (nothing set)';
}

function describeInput(lane: Pick<Lane, 'input'> | undefined, set: ReadSet | undefined): string {
  if (!lane) return 'no input';
  const { format, tiles, instrument } = lane.input;
  const input = instrument
    ? `${counted(instrument.groups.flat().length, 'tile')} of a run folder`
    : format === undefined
      ? counted(tiles.length * new Set(tiles[0].input.calls).size, 'read file')
      : `${counted(tiles.length, 'tile')} of _${format}.txt`;
  const reads = set?.cycles.segments.map(({ mask, length }) =>
    length === undefined ? mask : `${length} bases (${mask})`,
  );
  return reads ? `${input}; ${reads.length > 1 ? 'pairs' : 'reads'} of ${reads.join(' and ')}` : input;
}
