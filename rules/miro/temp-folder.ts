// TEMP, on its way to a job. A task does not know the analysis folder, so a relative one is taken from its first input.
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import type { Task } from '../../engine/job.js';
import type { RuleContext } from '../rule.js';

export interface TempParameter {
  TEMP?: string;
}

/** `firstInput` must lie in the analysis folder. */
export function tempParameter({ parameters, path }: RuleContext, firstInput: string): TempParameter {
  const written = parameters.get('TEMP');
  if (written === undefined) return {};
  const folder = path(written);
  return { TEMP: isAbsolute(folder) ? folder : relative(dirname(firstInput), folder) };
}

export function tempFolder({ inputs, outputs, parameters: { TEMP } }: Task<TempParameter>): string {
  return TEMP === undefined ? dirname(outputs[0]) : resolve(dirname(inputs[0]), TEMP);
}
