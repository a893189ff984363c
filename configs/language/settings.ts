// The syntax of a setting: `[lanes:]KEY value` or `[lanes:]KEY=value`. What a value means is up to its key.
import type { Diagnostic, Origin } from './diagnostics.js';

export const LANES: readonly number[] = [1, 2, 3, 4, 5, 6, 7, 8];

export interface Setting {
  readonly key: string;
  /** Null if it is not lane-qualified. */
  readonly lanes: readonly number[] | null;
  /** As written, with any quotes and trailing comment. Null for a key that stands alone. */
  readonly value: string | null;
  readonly origin: Origin;
}

const MOST_LINES = 20_000;
const SETTING = /^(?:([^\s:=]*)\s*:\s*)?([A-Za-z_]\w*)(?:\s*=\s*(.*)|\s+(.*))?$/s;

export function parseSettings(text: string, fileName: string, diagnostics: Diagnostic[]): Setting[] {
  const lines = text.split(/\r\n|\r|\n/, MOST_LINES + 1);
  if (lines.length > MOST_LINES) {
    const origin = { source: 'file', name: fileName, line: lines.length, text: lines[MOST_LINES] } as const;
    const message = `the config has more than ${MOST_LINES} lines`;
    diagnostics.push({ severity: 'error', origin, message, fix: 'check that this is the right file' });
    return [];
  }
  return lines.flatMap((rawLine, index) => {
    const line = rawLine.trim();
    if (line === '' || line.startsWith('#')) return [];
    return parseSetting({ source: 'file', name: fileName, line: index + 1, text: line }, diagnostics) ?? [];
  });
}

export function parseSetting(origin: Origin, diagnostics: Diagnostic[]): Setting | undefined {
  const fail = (message: string, fix: string): undefined =>
    void diagnostics.push({ severity: 'error', origin, message, fix });
  const match = SETTING.exec(origin.text);
  // `ANALYSIS: eland` would otherwise read as the lanes "ANALYSIS" and the key "eland".
  const colon = /^(?:\d+:)?([A-Za-z_]\w{3,})\s*:\s*(.*)/.exec(origin.text);
  if (colon && !/^(s_|lane)\d/i.test(colon[1]))
    return fail('a colon cannot follow a key', `write ${colon[1]} ${colon[2]}`);
  if (!match) return fail('this is not a setting', 'write KEY value or 567:KEY value, or start a comment with #');
  const [, prefix, key, afterEquals, afterSpace] = match as (string | undefined)[];
  if (prefix !== undefined && !/^[1-8]+$/.test(prefix)) {
    return fail(
      `"${prefix}" is not a list of lanes`,
      `write digits from 1 to 8 with nothing between them, as in 567:${key}`,
    );
  }
  const lanes = prefix === undefined ? null : [...new Set(prefix)].map(Number).sort();
  return { key: key!.toUpperCase(), lanes, value: afterEquals ?? afterSpace ?? null, origin };
}
