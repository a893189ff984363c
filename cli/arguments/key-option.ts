import type { Options } from 'yargs';
import { KEYS, type Key, type KeyName, type ValueOf } from '../../configs/keys/index.js';
import { asUsage, last } from './option-values.js';

/** A command's option that means what a config key does: the same values, default and help. */
export function keyOption<Name extends KeyName>(
  option: string,
  name: Name,
): Options & { default: string | undefined; coerce: (value: string | string[]) => ValueOf<Name> } {
  const key: Key = KEYS[name];
  return {
    type: 'string',
    requiresArg: true,
    default: key.default,
    describe: key.help,
    coerce: (value: string | string[] | undefined) =>
      (value === undefined
        ? value
        : asUsage(`--${option}`, () => key.type.parse(last(value), () => {}))) as ValueOf<Name>,
  };
}
