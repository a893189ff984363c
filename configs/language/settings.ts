// The syntax of a setting: `[lanes:]KEY value` or `[lanes:]KEY=value`. With a sample sheet, `sample:KEY value` and
// CASAVA's `PROJECT name KEY value` too. What a value means is up to its key.
import type { Diagnostic, Origin } from './diagnostics.js';

export const LANES: readonly number[] = [1, 2, 3, 4, 5, 6, 7, 8];

/** From the weakest to the strongest, as in CASAVA. */
export const SAMPLE_FIELDS = ['PROJECT', 'REFERENCE', 'SAMPLE', 'BARCODE'] as const;

/** The samples that a setting is for. */
export interface SampleChoice {
  readonly field: (typeof SAMPLE_FIELDS)[number];
  /** A value of that field, or a glob pattern. */
  readonly pattern: string;
}

export interface Setting {
  readonly key: string;
  /** Null if it is not lane-qualified. */
  readonly lanes: readonly number[] | null;
  readonly samples?: SampleChoice;
  /** As written, with any quotes and trailing comment. Null for a key that stands alone. */
  readonly value: string | null;
  readonly origin: Origin;
}

const MOST_LINES = 20_000;
const SETTING = /^(?:([^\s:=]*)\s*:\s*)?([A-Za-z_]\w*)(?:\s*=\s*(.*)|\s+(.*))?$/s;

const FOR_SAMPLE = /^(?:"([^"]+)"|'([^']+)'|([^\s:="']+))\s*:\s*([A-Za-z_]\w*(?:[\s=].*)?)$/s;
const CASAVA_LINE =
  /^([1-8]+\s*:\s*)?(PROJECT|REFERENCE|SAMPLE|BARCODE)\s+(?:"([^"]+)"|(\S+))\s+([A-Za-z_]\w*[\s=].*)$/is;

/** Given if there is a sample sheet. It tells `liver:ANALYSIS gem` from the slip `EXPORT: fastq bam`. */
export type KeyTest = (name: string) => boolean;

export function parseSettings(text: string, fileName: string, diagnostics: Diagnostic[], isKey?: KeyTest): Setting[] {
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
    return parseSetting({ source: 'file', name: fileName, line: index + 1, text: line }, diagnostics, isKey) ?? [];
  });
}

export function parseSetting(origin: Origin, diagnostics: Diagnostic[], isKey?: KeyTest): Setting | undefined {
  const { samples, text } = (isKey && sampleQualifier(origin.text, isKey)) ?? { text: origin.text };
  const setting = parseForLanes(text, origin, diagnostics);
  return setting && samples ? { ...setting, samples } : setting;
}

/** `text` is the setting without that qualifier. */
function sampleQualifier(line: string, isKey: KeyTest): { samples?: SampleChoice; text: string } | undefined {
  const keyOf = (setting: string): string => /^\w+/.exec(setting)![0].toUpperCase();
  const casava = CASAVA_LINE.exec(line);
  // `SAMPLE my first liver` names a lane's sample.
  if (casava && (casava[2].toUpperCase() !== 'SAMPLE' || isKey(keyOf(casava[5])) || /^[A-Z_]{4}/.test(casava[5]))) {
    const field = casava[2].toUpperCase() as SampleChoice['field'];
    return { samples: { field, pattern: casava[3] ?? casava[4] }, text: (casava[1] ?? '') + casava[5] };
  }
  const [, double, single, bare, text] = FOR_SAMPLE.exec(line) ?? ([] as undefined[]);
  if (text === undefined || /^\d+$/.test(bare ?? '')) return undefined;
  if (bare !== undefined && isKey(bare.toUpperCase()) && !isKey(keyOf(text))) return undefined;
  return { samples: { field: 'SAMPLE', pattern: double ?? single ?? bare! }, text };
}

function parseForLanes(text: string, origin: Origin, diagnostics: Diagnostic[]): Setting | undefined {
  const fail = (message: string, fix: string): undefined =>
    void diagnostics.push({ severity: 'error', origin, message, fix });
  const match = SETTING.exec(text);
  // `ANALYSIS: eland` would otherwise read as the lanes "ANALYSIS" and the key "eland".
  const colon = /^(?:\d+:)?([A-Za-z_]\w{3,})\s*:\s*(.*)/.exec(text);
  if (colon && !/^(s_|lane)\d/i.test(colon[1])) {
    if (/^[A-Z_]{3,}[\s=]/.test(colon[2]) && colon[1] !== colon[1].toUpperCase())
      return fail(`${colon[1]} is no lane, and there is no sheet of samples`, 'name one in SAMPLE_SHEET');
    return fail('a colon cannot follow a key', `write ${colon[1]} ${colon[2]}`);
  }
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
