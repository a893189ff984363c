import { placeOf } from '../../configs/language/diagnostics.js';
import { KEY_NAMES, keyNamed } from '../../configs/keys/index.js';
import { MIRO_RESULT_KEYS } from '../../configs/keys/miro-results.js';
import { MIRO_KEYS } from '../../configs/keys/miro.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { LANES } from '../../configs/language/settings.js';
import { ANALYSES } from '../../rules/analyses.js';
import type { Lane } from '../../rules/lane.js';
import type { Request } from '../../rules/folder/request.js';
import { counted, table } from './terminal.js';

/** Every value in force and where it came from. Lanes that agree in everything are listed together. */
export function listParameters(request: Request, lanes: readonly Lane[]): string {
  const sections = new Map<string, number[]>();
  const analyses = LANES.map((number) => request.config.lane(number).get('ANALYSIS'));
  for (const number of LANES) {
    const lane = lanes.find((candidate) => candidate.number === number);
    if (!lane && lanes.length > 0 && !request.config.namedLanes.includes(number)) continue;
    const section = `${describeInput(lane)}\n${rows(request.config.lane(number), true, [analyses[number - 1]])}`;
    sections.set(section, [...(sections.get(section) ?? []), number]);
  }
  const laneSections = [...sections].map(
    ([section, numbers]) => `Lane${numbers.length > 1 ? 's' : ''} ${numbers.join(', ')}: ${section}`,
  );
  return [`All lanes:\n${rows(request.config.chip, false, analyses)}`, ...laneSections].join('\n\n');
}

/** A default is shown only where something would use it. */
function isUsed(name: string, analysis: string, parameters: Parameters): boolean {
  const isMiro = ANALYSES[analysis]?.isMiro ?? false;
  if (name.startsWith('SLURM_')) return parameters.get('EXECUTOR') === 'slurm';
  if (name.startsWith('ELAND_')) return analysis.startsWith('eland');
  if (name.startsWith('GEM_')) return analysis === 'gem';
  if (name === 'ALIGNER') return analysis === 'gem' || isMiro;
  if (name in MIRO_RESULT_KEYS) return analysis === 'small_rna';
  return isMiro || !(name in MIRO_KEYS);
}

function rows(parameters: Parameters, perLane: boolean, analyses: readonly string[]): string {
  const applies = (name: string): boolean =>
    parameters.origin(name) !== undefined || analyses.some((analysis) => isUsed(name, analysis, parameters));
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
