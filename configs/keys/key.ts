import type { ValueType } from '../values/value-types.js';

export interface Key<Value = unknown> {
  readonly type: ValueType<Value>;
  readonly help: string;
  /** As it would be written in a config. */
  readonly default?: string;
  /** It may be lane-qualified. */
  readonly perLane?: true;
  /** It is in the GERALD manuals, so the environment gives it under its own name too. */
  readonly classic?: true;
  /** The vendor's own configs leave it without a value, so that is no slip. */
  readonly mayBeBlank?: true;
}

export const [perLane, classic, mayBeBlank] = [true, true, true] as const;

export type KeyTable = Record<string, Key>;
