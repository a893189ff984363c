// Option values are declared as strings and converted here, since yargs turns a bad number into NaN without a word.
import { ValueError } from '../../configs/language/diagnostics.js';
import { UsageError } from './usage-error.js';

type Repeated = string | string[];

/** Of an option that was given twice, the later one holds. */
export function last<Value extends string>(value: Value | Value[]): Value {
  return Array.isArray(value) ? value.at(-1)! : value;
}

export function wholeNumber(option: string, least: number, most = 1e9): (value: Repeated) => number {
  return (value) => {
    const text = String(last(value));
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new UsageError(
      `${option} takes a whole number ${most === 1e9 ? `of ${least} or more` : `from ${least} to ${most}`}, not "${text}"`,
    );
  };
}

export function positiveNumber(option: string): (value: Repeated) => number {
  return (value) => {
    if (Number(last(value)) > 0) return Number(last(value));
    throw new UsageError(`${option} takes a number above 0, not "${last(value)}"`);
  };
}

/** A bare number is megabytes, as in Slurm. */
export function byteCount(option: string): (value: Repeated) => number {
  return (value) => {
    const match = /^(\d+(?:\.\d+)?) ?(?:([KMGT])(?:i?B)?)?$/i.exec(last(value));
    if (!match || Number(match[1]) === 0)
      throw new UsageError(`${option} takes a size such as 512M or 16G, not "${last(value)}"`);
    return Number(match[1]) * 1024 ** ('KMGT'.indexOf((match[2] ?? 'M').toUpperCase()) + 1);
  };
}

/** For a value that the config language reads. */
export function asUsage<Value>(option: string, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    throw error instanceof ValueError ? new UsageError(`${option}: ${error.message}; ${error.fix}`) : error;
  }
}
