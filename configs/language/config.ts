import { placeOf, tidyDiagnostics, ValueError, type Diagnostic, type Origin } from './diagnostics.js';
import { environmentSettings, type Environment } from './environment.js';
import { INERT_KEYS, KEY_NAMES, keyNamed } from '../keys/index.js';
import { nearest } from './nearest.js';
import { Parameters, type CheckedSetting } from './parameters.js';
import {
  LANES,
  parseSetting,
  parseSettings,
  SAMPLE_FIELDS,
  type KeyTest,
  type SampleChoice,
  type Setting,
} from './settings.js';
import { textOf } from './words.js';

const KEYS_OF_THE_SHEET = ['READS', 'READS2', 'SAMPLE'];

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
  /** The values for one sample of a sheet, in a lane or in none. `isChosen` says whether a qualifier means it. */
  sample(lane: number | undefined, isChosen: (choice: SampleChoice) => boolean): Parameters;
  /** The qualifiers of the settings that are for samples. */
  readonly sampleChoices: readonly (SampleChoice & { readonly origin: Origin })[];
}

/** Reads a config. It never throws for what the text holds, and touches no file. */
export function parseConfig(text: string, options: ConfigOptions = {}): Config {
  const { sources, diagnostics } = readSources(text, options);
  const brokenKeys = new Set<string>();
  // From weakest to strongest: by source; then unqualified, by lane and by sample; then by line.
  const ranked = sources
    .flatMap((settings) => settings.toSorted((a, b) => strengthOf(a) - strengthOf(b)))
    .flatMap((setting) => {
      const checked = check(setting, diagnostics);
      if (!checked) brokenKeys.add(setting.key);
      return checked ?? [];
    });
  if (!sources.flat().some(({ key }) => key === 'ANALYSIS')) ranked.push(...impliedAnalyses(ranked, diagnostics));

  const resolve = (lane?: number, isChosen?: (choice: SampleChoice) => boolean): Parameters => {
    const settings = new Map<string, CheckedSetting>();
    for (const setting of ranked) {
      if (!appliesTo(setting, lane) || (setting.samples && !isChosen?.(setting.samples))) continue;
      const loser = settings.get(setting.key);
      if (loser?.lanes && !setting.lanes && !isChosen) {
        const message = `${setting.key} on the ${placeOf(setting.origin)} overrides this line`;
        diagnostics.push({ severity: 'notice', origin: loser.origin, message });
      }
      settings.set(setting.key, setting);
    }
    return new Parameters(settings);
  };
  const lanes = LANES.map((lane) => resolve(lane));
  return {
    chip: resolve(),
    lane(lane) {
      if (!LANES.includes(lane)) throw new RangeError(`there is no lane ${lane}`);
      return lanes[lane - 1];
    },
    namedLanes: LANES.filter((lane) => ranked.some((setting) => setting.lanes?.includes(lane))),
    sample: resolve,
    sampleChoices: ranked.flatMap(({ samples, origin }) => (samples ? { ...samples, origin } : [])),
    brokenKeys,
    diagnostics: tidyDiagnostics(diagnostics),
  };
}

/** The settings of the environment, the file and the command line. A sheet adds to the syntax, so it is looked for first. */
function readSources(
  text: string,
  options: ConfigOptions,
  isKey?: KeyTest,
): { sources: Setting[][]; diagnostics: Diagnostic[] } {
  const diagnostics: Diagnostic[] = [];
  const overrides = (options.overrides ?? []).flatMap(
    (word) => parseSetting({ source: 'command line', name: 'command line', text: word }, diagnostics, isKey) ?? [],
  );
  const sources = [
    environmentSettings(options.environment ?? {}),
    parseSettings(text, options.fileName ?? 'config.txt', diagnostics, isKey),
    overrides,
  ];
  if (isKey || !sources.flat().some(({ key }) => key === 'SAMPLE_SHEET')) return { sources, diagnostics };
  return readSources(text, options, (name) => keyNamed(name) !== undefined);
}

function strengthOf({ lanes, samples }: Setting): number {
  return (samples ? 2 + 2 * SAMPLE_FIELDS.indexOf(samples.field) : 0) + (lanes ? 1 : 0);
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
    if (setting.samples && (!key.perLane || KEYS_OF_THE_SHEET.includes(name))) {
      const reason = key.perLane ? 'of a sample comes from the sheet' : 'holds for all samples';
      throw new ValueError(`${name} ${reason}`, key.perLane ? 'edit the sheet' : 'remove what stands before the key');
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
