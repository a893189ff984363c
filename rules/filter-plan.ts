// Which files a lane's filter reads, and what happens when the input lacks them.
import { ValueError } from '../configs/language/diagnostics.js';
import { formatFilter, variablesOf, type FilterVariable } from '../configs/values/filter-syntax.js';
import type { Parameters } from '../configs/language/parameters.js';
import { QHG_PURE_BASES } from '../formats/instrument/qhg.js';
import type { LaneInput } from './discovery.js';
import type { Report } from './rule.js';

export interface FilterPlan {
  /** Undefined if the input's own pass flag decides. */
  readonly expression: string | undefined;
  readonly variables: readonly FilterVariable[];
  readonly readsQhg: boolean;
  readonly readsSignal: boolean;
}

/** Throws a `ValueError` if the filter needs what the input does not have. */
export function planFilter(parameters: Parameters, input: LaneInput, report: Report): FilterPlan {
  const filter = parameters.get('QF_PARAMS');
  const variables = variablesOf(filter);
  const isDefault = parameters.origin('QF_PARAMS') === undefined;
  const [hasQhg, hasSignal] = [input.tiles[0].qhg !== undefined, input.tiles[0].signal !== undefined];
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
  if (variables.includes('NEIGHBOUR') && input.kind === 'files') throw lacking('NEIGHBOUR', '_qhg.txt');

  const isOtherWindow = parameters.get('PURE_BASES') !== QHG_PURE_BASES;
  if (purity && isOtherWindow && !hasSignal) {
    const message = `PURE_BASES needs the signal (_sig2.txt files), and the input has only _qhg.txt, made from ${QHG_PURE_BASES} cycles`;
    if (!isDefault) throw new ValueError(message, 'remove PURE_BASES');
    report({ severity: 'warning', origin: parameters.origin('PURE_BASES'), message: `${message}; that is used` });
  }
  const isQhgPatchy = !input.complete.includes('qhg') && input.complete.includes('signal');
  const readsSignal =
    variables.includes('FAILED_CHASTITY') ||
    (purity !== undefined && hasSignal && (!hasQhg || isOtherWindow || isQhgPatchy));
  const readsQhg =
    hasQhg &&
    (variables.includes('SIMILARITY') || variables.includes('NEIGHBOUR') || (purity !== undefined && !readsSignal));
  return { expression: formatFilter(filter), variables, readsQhg, readsSignal };
}
