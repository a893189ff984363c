import type { Parameters } from '../../../configs/language/parameters.js';
import { namedFile, type Planning } from '../../planning.js';

/** The job paths of the files that the keys of this folder name. They are the same for every lane. */
export interface ExpressionPlan {
  readonly mature: string | undefined;
  readonly precursors: string | undefined;
  readonly fonts: readonly string[];
}

export function planExpression(parameters: Parameters, planning: Planning): ExpressionPlan {
  const fileOf = (key: 'MATURE_MIRNAS' | 'PRECURSORS'): string | undefined => {
    const written = parameters.get(key);
    return written && namedFile(written, key, parameters, planning);
  };
  const mature = fileOf('MATURE_MIRNAS');
  if (mature === undefined && parameters.get('COUNT_BY') === 'mature') {
    const fix = "set it to a FASTA file, such as miRBase's mature.fa";
    planning.report({
      severity: 'error',
      origin: parameters.origin('COUNT_BY'),
      message: 'COUNT_BY mature needs MATURE_MIRNAS',
      fix,
    });
  }
  const fonts = (parameters.get('PDF_FONTS') ?? []).map((written) =>
    namedFile(written, 'PDF_FONTS', parameters, planning),
  );
  return { mature, precursors: fileOf('PRECURSORS'), fonts };
}
