// Which files a lane's filter reads, and what happens when the input lacks them.
import { ValueError } from '../../configs/language/diagnostics.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { formatFilter, variablesOf } from '../../configs/values/filter-syntax.js';
import { QHG_PURE_BASES } from '../../formats/instrument/qhg.js';
import type { FilterPlan, LaneInput, Report } from '../model.js';

/** Throws a `ValueError` if the filter needs what the input does not have. */
export function planFilter(parameters: Parameters, input: LaneInput, report: Report): FilterPlan {
  const filter = parameters.get('QF_PARAMS');
  const variables = variablesOf(filter);
  const isDefault = parameters.origin('QF_PARAMS') === undefined;
  const hasQhg = input.tiles[0].input.qhg !== undefined;
  const hasSignal = input.tiles[0].input.signal !== undefined;
  if (isDefault && !hasQhg && !hasSignal)
    return { expression: undefined, variables: [], readsQhg: false, readsSignal: false };

  const lacking = (variable: string, files: string): ValueError =>
    new ValueError(
      `QF_PARAMS uses ${variable}, which needs the signal (${files} files), and the input has none`,
      "remove QF_PARAMS to go by the input's own pass flag, or write (1==1) to pass every read",
    );
  const purity = variables.find((variable) => variable === 'CHASTITY' || variable === 'PURITY');
  if (purity && !hasQhg && !hasSignal) throw lacking(purity, '_qhg.txt or _sig2.txt');
  if (variables.includes('FAILED_CHASTITY') && !hasSignal) throw lacking('FAILED_CHASTITY', '_sig2.txt');
  if (variables.includes('SIMILARITY') && !hasQhg) throw lacking('SIMILARITY', '_qhg.txt');
  if (variables.includes('NEIGHBOUR') && !input.has.coordinates) throw lacking('NEIGHBOUR', '_qhg.txt');

  const isOtherWindow = parameters.get('PURE_BASES') !== QHG_PURE_BASES;
  if (purity && isOtherWindow && !hasSignal) {
    const message = `PURE_BASES needs the signal (_sig2.txt files), and the input has only _qhg.txt, made from ${QHG_PURE_BASES} cycles`;
    if (!isDefault) throw new ValueError(message, 'remove PURE_BASES');
    report({ severity: 'warning', origin: parameters.origin('PURE_BASES'), message: `${message}; that is used` });
  }
  const isQhgPatchy = !input.has.allQhg && input.has.allSignal;
  const readsSignal =
    variables.includes('FAILED_CHASTITY') ||
    (purity !== undefined && hasSignal && (!hasQhg || isOtherWindow || isQhgPatchy));
  const readsQhg =
    hasQhg &&
    (variables.includes('SIMILARITY') || variables.includes('NEIGHBOUR') || (purity !== undefined && !readsSignal));
  return { expression: formatFilter(filter), variables, readsQhg, readsSignal };
}
