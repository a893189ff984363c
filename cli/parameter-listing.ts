import { placeOf } from '../configs/diagnostics.js';
import { KEY_NAMES, keyNamed } from '../configs/keys.js';
import type { Parameters } from '../configs/parameters.js';
import { LANES } from '../configs/settings.js';
import type { Lane } from '../rules/lane.js';
import type { Request } from '../rules/request.js';
import { counted, table } from './terminal.js';

/** Every value in force and where it came from. Lanes that agree in everything are listed together. */
export function listParameters(request: Request, lanes: readonly Lane[]): string {
  const sections = new Map<string, number[]>();
  for (const number of LANES) {
    const lane = lanes.find((candidate) => candidate.number === number);
    if (!lane && lanes.length > 0 && !request.config.namedLanes.includes(number)) continue;
    const section = `${describeInput(lane)}\n${rows(request.config.lane(number), true)}`;
    sections.set(section, [...(sections.get(section) ?? []), number]);
  }
  const laneSections = [...sections].map(
    ([section, numbers]) => `Lane${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}: ${section}`,
  );
  return [`All lanes:\n${rows(request.config.chip, false)}`, ...laneSections].join('\n\n');
}

function rows(parameters: Parameters, perLane: boolean): string {
  const analysis = parameters.get('ANALYSIS');
  // An aligner's defaults are shown only where it runs.
  const applies = (name: string): boolean =>
    parameters.origin(name) !== undefined ||
    (/^(GEM_|ALIGNER)/.test(name) ? analysis === 'gem' : !name.startsWith('ELAND_') || analysis.startsWith('eland'));
  const shown = KEY_NAMES.filter(applies).filter(
    (name) => (keyNamed(name)?.perLane ?? false) === perLane && parameters.text(name) !== undefined,
  );
  const cells = shown.map((name) => {
    const origin = parameters.origin(name);
    return [`  ${name}`, parameters.text(name)!, origin ? placeOf(origin) : 'default'];
  });
  return cells.length > 0 ? table(cells) : '  (nothing set)';
}

function describeInput(lane: Lane | undefined): string {
  if (!lane) return 'no input';
  const { kind, tiles } = lane.input;
  const input =
    kind === 'files'
      ? counted(tiles.length * tiles[0].calls.length, 'read file')
      : `${counted(tiles.length, 'tile')} of _${kind}.txt`;
  const reads = lane.plan?.reads.selections.map(({ mask, length }) =>
    length === undefined ? mask : `${length} bases (${mask})`,
  );
  return reads ? `${input}; ${reads.length > 1 ? 'pairs' : 'reads'} of ${reads.join(' and ')}` : input;
}
