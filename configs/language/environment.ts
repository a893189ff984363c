import { KEY_NAMES, keyNamed } from '../keys/index.js';
import type { Setting } from './settings.js';

export type Environment = Readonly<Record<string, string | undefined>>;

/** Any key as GERALD_<KEY>, and the manuals' keys under their own names too. The prefixed one wins. */
export function environmentSettings(environment: Environment): Setting[] {
  return KEY_NAMES.flatMap((key) =>
    [...(keyNamed(key)?.classic ? [key] : []), `GERALD_${key}`].flatMap((variable): Setting[] => {
      const value = environment[variable];
      if (!value) return [];
      return [
        {
          key,
          lanes: null,
          value,
          origin: { source: 'environment', name: 'environment', text: `${variable}=${value}` },
        },
      ];
    }),
  );
}

/** The variables that give a setting. */
export function relevantVariables(environment: Environment): Record<string, string> {
  return Object.fromEntries(
    environmentSettings(environment).map(({ origin, value }) => [
      origin.text.slice(0, origin.text.indexOf('=')),
      value!,
    ]),
  );
}
