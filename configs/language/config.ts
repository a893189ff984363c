import { placeOf, tidyDiagnostics, ValueError, type Diagnostic } from './diagnostics.js';
import { environmentSettings, type Environment } from './environment.js';
import { INERT_KEYS, KEY_NAMES, keyNamed } from '../keys/index.js';
import { nearest } from './nearest.js';
import { Parameters, type CheckedSetting } from './parameters.js';
import { LANES, parseSetting, parseSettings, type Setting } from './settings.js';
import { textOf } from './words.js';

export interface ConfigOptions {
  /** For messages. Default: config.txt. */
  readonly fileName?: string;
  /** Words such as `USE_BASES=Y30` or `567:ANALYSIS=none`. */
  readonly overrides?: readonly string[];
  /** Default: none. */
  readonly environment?: Environment;
}

export interface Config {
  /** Everything that is wrong or worth saying. A setting with an error is left out of the values. */
  readonly diagnostics: readonly Diagnostic[];
  /** Keys that have a setting with an error, so that their values are not what was meant. */
  readonly brokenKeys: ReadonlySet<string>;
  /** The values that hold without a lane. */
  readonly chip: Parameters;
  lane(lane: number): Parameters;
  /** The lanes that some setting names. */
  readonly namedLanes: readonly number[];
}

/** Reads a config. It never throws for what the text holds, and touches no file. */
export function parseConfig(text: string, options: ConfigOptions = {}): Config {
  const diagnostics: Diagnostic[] = [];
  const overrides = (options.overrides ?? []).flatMap(
    (word) => parseSetting({ source: 'command line', name: 'command line', text: word }, diagnostics) ?? [],
  );
  const sources = [
    environmentSettings(options.environment ?? {}),
    parseSettings(text, options.fileName ?? 'config.txt', diagnostics),
    overrides,
  ];
  const brokenKeys = new Set<string>();
  // From weakest to strongest: by source, then unqualified before qualified, then by line.
  const ranked = sources
    .flatMap((settings) => [...settings.filter(({ lanes }) => !lanes), ...settings.filter(({ lanes }) => lanes)])
    .flatMap((setting) => {
      const checked = check(setting, diagnostics);
      if (!checked) brokenKeys.add(setting.key);
      return checked ?? [];
    });
  if (!sources.flat().some(({ key }) => key === 'ANALYSIS')) ranked.push(...impliedAnalyses(ranked, diagnostics));

  const resolve = (lane?: number): Parameters => {
    const settings = new Map<string, CheckedSetting>();
    for (const setting of ranked) {
      if (!appliesTo(setting, lane)) continue;
      const loser = settings.get(setting.key);
      if (loser?.lanes && !setting.lanes) {
        const message = `${setting.key} on the ${placeOf(setting.origin)} overrides this line`;
        diagnostics.push({ severity: 'notice', origin: loser.origin, message });
      }
      settings.set(setting.key, setting);
    }
    return new Parameters(settings);
  };
  const lanes = LANES.map(resolve);
  return {
    chip: resolve(),
    lane(lane) {
      if (!LANES.includes(lane)) throw new RangeError(`there is no lane ${lane}`);
      return lanes[lane - 1];
    },
    namedLanes: LANES.filter((lane) => ranked.some((setting) => setting.lanes?.includes(lane))),
    brokenKeys,
    diagnostics: tidyDiagnostics(diagnostics),
  };
}

/** The manuals' shortest command line names a GENOME_FILE, and no analysis. */
function impliedAnalyses(settings: readonly CheckedSetting[], diagnostics: Diagnostic[]): CheckedSetting[] {
  return settings
    .filter(({ key }) => key === 'GENOME_FILE')
    .map((setting) => {
      const message = 'no ANALYSIS is set, so GENOME_FILE means ANALYSIS default';
      if (setting.text !== '') diagnostics.push({ severity: 'notice', origin: setting.origin, message });
      const text = setting.text && 'default';
      return { ...setting, key: 'ANALYSIS', value: text, text, parsed: text };
    });
}

function appliesTo({ key, lanes }: Setting, lane: number | undefined): boolean {
  // The same reads in all eight lanes is never what is meant.
  const named = lanes ?? (key === 'READS' || key === 'READS2' ? [1] : null);
  return !named || (lane !== undefined && named.includes(lane));
}

function check(setting: Setting, diagnostics: Diagnostic[]): CheckedSetting | undefined {
  const { key: name, origin } = setting;
  const key = keyNamed(name);
  const written = (setting.value ?? '').trim();
  try {
    const isLeftToType = key?.type.keepsQuotes && !/^(''|""|#.*)$/.test(written);
    // Outside a file, a shell has already taken any comment off.
    const isLiteral = origin.source !== 'file' && !key?.type.keepsQuotes && !/^["'‘’“”]/.test(written);
    const text = isLeftToType || isLiteral ? written : textOf(written);
    if (!key) {
      diagnostics.push(outsideTheTable(setting));
      return { ...setting, text, parsed: text };
    }
    if (setting.lanes && !key.perLane)
      throw new ValueError(`${name} holds for all lanes`, 'remove the lane numbers and the colon');
    if (text === '') {
      const isOnPurpose = key.mayBeBlank || !key.classic || /=|''|""/.test(origin.text.split('#')[0]);
      if (isOnPurpose) return { ...setting, text, parsed: undefined };
      throw new ValueError('the value is missing', `add one (${key.type.description}), or remove the line`);
    }
    const parsed = key.type.parse(text, (message, fix) =>
      diagnostics.push({ severity: 'warning', origin, message, fix }),
    );
    return { ...setting, text, parsed };
  } catch (error) {
    if (!(error instanceof ValueError)) throw error;
    const message = error.message.startsWith(name) ? error.message : `${name}: ${error.message}`;
    diagnostics.push({ severity: 'error', origin, message, fix: error.fix });
    return undefined;
  }
}

function outsideTheTable({ key, origin }: Setting): Diagnostic {
  if (INERT_KEYS.includes(key) || /^(ELAND_RNA|RNAQC)_/.test(key)) {
    return { severity: 'notice', origin, message: `${key} is a vendor key that has no effect here` };
  }
  const meant = nearest(key, [...KEY_NAMES, ...INERT_KEYS]);
  const fix = meant ? `did you mean ${meant}?` : 'gerald setup --help lists the keys';
  return { severity: 'warning', origin, message: `${key} is not a known key, and is ignored`, fix, unknownKey: key };
}
