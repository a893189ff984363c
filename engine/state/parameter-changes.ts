import type { JobParameters, Json } from '../job.js';

/** A longer value is explained by the parts of it that changed. */
const MOST_CHARACTERS = 80;

/** One line for each change, as `key: old -> new`. None only if the two mean the same. */
export function parameterChanges(before: JobParameters, after: JobParameters, prefix = ''): string[] {
  const keys = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  return keys.flatMap((key) => changes(prefix + key, before[key], after[key]));
}

function changes(name: string, before: Json | undefined, after: Json | undefined): string[] {
  if (canonical(before) === canonical(after)) return [];
  const texts = [shown(before), shown(after)];
  if (texts.some((text) => text.length > MOST_CHARACTERS)) {
    if (isRecord(before) && isRecord(after)) return parameterChanges(before, after, `${name}.`);
    if (isList(before) && isList(after)) {
      if (before.length !== after.length) return [`number of ${name}: ${before.length} -> ${after.length}`];
      return before.flatMap((item, index) => changes(`${name}[${index}]`, item, after[index]));
    }
  }
  return [`${name}: ${texts.join(' -> ')}`];
}

function isList(value: unknown): value is readonly Json[] {
  return Array.isArray(value);
}

function isRecord(value: unknown): value is JobParameters {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** JSON in which the order of keys does not matter. */
function canonical(value: Json | undefined): string | undefined {
  return JSON.stringify(value, (_key, part: unknown) =>
    isRecord(part) ? Object.fromEntries(Object.entries(part).sort(([a], [b]) => (a < b ? -1 : 1))) : part,
  );
}

function shown(value: Json | undefined): string {
  if (value === undefined || value === null) return '(unset)';
  return typeof value === 'string' ? value : JSON.stringify(value);
}
