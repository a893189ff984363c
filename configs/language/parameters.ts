import type { Origin } from './diagnostics.js';
import { keyNamed, type KeyName, type ValueOf } from '../keys/index.js';
import type { Setting } from './settings.js';

/** A setting whose value has been checked. */
export interface CheckedSetting extends Setting {
  /** Without quotes or comment. Empty means "back to the default". */
  readonly text: string;
  readonly parsed: unknown;
}

/** The value of every key for one lane, or for the whole flow cell. */
export class Parameters {
  constructor(private readonly settings: ReadonlyMap<string, CheckedSetting>) {}

  get<Name extends KeyName>(name: Name): ValueOf<Name> {
    const setting = this.#setting(name);
    if (setting) return setting.parsed as ValueOf<Name>;
    const key = keyNamed(name);
    return (key?.default === undefined ? undefined : key.type.parse(key.default, () => {})) as ValueOf<Name>;
  }

  /** The value as text. This works for keys outside the table too. */
  text(name: string): string | undefined {
    return this.#setting(name)?.text ?? keyNamed(name)?.default;
  }

  /** Undefined if the key has its default. */
  origin(name: string): Origin | undefined {
    return this.#setting(name)?.origin;
  }

  #setting(name: string): CheckedSetting | undefined {
    const setting = this.settings.get(name);
    return setting?.text === '' ? undefined : setting;
  }
}
