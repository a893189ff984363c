// Where each read's quality table comes from.
import type { Parameters } from '../../configs/language/parameters.js';
import { modeOf } from '../analyses/index.js';
import { stemOf } from '../files.js';
import type { Planning, Recalibration } from '../model.js';
import { namedFile } from './checks.js';
import type { Unit } from './samples.js';

/** For each read; undefined where it keeps its raw qualities. */
export function planRecalibration(
  own: Unit,
  units: readonly Unit[],
  planning: Planning,
): (Recalibration | undefined)[] {
  const { config, report } = planning;
  const { parameters, input } = own;
  const { reads, qualityTable } = modeOf(parameters.get('ANALYSIS'))!;
  const isAutomatic = qualityTable === 'always' || (qualityTable === 'for tiles' && input.has.coordinates);

  return ([1, 2] as const).slice(0, reads).map((read) => {
    const pathKey = keyOfRead('QTABLE_PATH', read, parameters);
    const written = parameters.get(pathKey);
    if (written !== undefined) return { given: namedFile(written, pathKey, parameters, planning) };

    const sourceKey = keyOfRead('QCAL_SOURCE', read, parameters);
    const source = parameters.get(sourceKey) ?? (isAutomatic ? 'auto' : 'none');
    if (source === 'none') return undefined;
    const number = source === 'auto' ? own.lane : source;
    // In a lane of several samples, the first one that can is the control.
    const candidates = source === 'auto' ? [own] : units.filter(({ lane }) => lane === number);
    const unit = candidates.find((candidate) => modeOf(candidate.parameters.get('ANALYSIS'))?.qualityTable);
    const control = unit && modeOf(unit.parameters.get('ANALYSIS'));
    if (control && read <= control.reads) return { stem: stemOf(unit.lane, unit.sheetSample) };

    const origin = parameters.origin(sourceKey);
    if (source === 'auto') {
      const message = 'lanes that neither phageAlign nor ELAND aligns keep their raw qualities';
      report({ severity: 'notice', origin, message, fix: 'a control lane can recalibrate them, as in auto4' });
    } else if (control) {
      const message = `lane ${number} has one read, so second reads keep their raw qualities`;
      report({ severity: 'notice', origin, message });
    } else if (!config.brokenKeys.has('ANALYSIS')) {
      const message = `the control lane, ${number}, ${candidates.length > 0 ? 'is aligned by neither phageAlign nor ELAND' : 'has no input'}`;
      report({ severity: 'error', origin, message, fix: 'name a lane with ANALYSIS default or an ELAND mode' });
    }
    return undefined;
  });
}

function keyOfRead<Key extends 'QTABLE_PATH' | 'QCAL_SOURCE'>(
  key: Key,
  read: 1 | 2,
  parameters: Parameters,
): Key | `${Key}${1 | 2}` {
  return parameters.origin(`${key}${read}`) ? `${key}${read}` : key;
}
