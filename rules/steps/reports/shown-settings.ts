// The settings that report.html lists. It may go to a customer, so it names files but not their folders; and it is
// the same whoever builds it and wherever, so it leaves out the keys for executors and mail.
import { basename } from 'node:path';
import type { KeyTable } from '../../../configs/keys/key.js';
import type { KeyName } from '../../../configs/keys/index.js';
import { ALIGNMENT_KEYS } from '../../../configs/keys/alignment.js';
import { CHIPSEQ_KEYS } from '../../../configs/keys/chipseq.js';
import { MIRO_RESULT_KEYS } from '../../../configs/keys/miro-results.js';
import { MIRO_KEYS } from '../../../configs/keys/miro.js';
import { PHAGE_KEYS } from '../../../configs/keys/phage.js';
import { READ_KEYS } from '../../../configs/keys/reads.js';
import { SIGNAL_KEYS } from '../../../configs/keys/signal.js';
import { path, paths } from '../../../configs/values/value-types.js';
import type { Setting } from '../../../stages/reports/report-page/parameters.js';
import type { ReadSet } from '../../model.js';

const KEYS: KeyTable = {
  ...READ_KEYS,
  ...SIGNAL_KEYS,
  ...ALIGNMENT_KEYS,
  ...PHAGE_KEYS,
  ...MIRO_KEYS,
  ...MIRO_RESULT_KEYS,
  ...CHIPSEQ_KEYS,
};
const FOLDERS = /(?<=^|[\s:,])[~.]*\/\S*\//g;

export function shownSettings(sets: readonly ReadSet[]): Setting[] {
  return Object.keys(KEYS)
    .filter((key) => !key.endsWith('_DIR') && key !== 'TEMP')
    .flatMap((key) => {
      const setsByValue = new Map<string, ReadSet[]>();
      for (const set of sets) {
        const value = shownValue(key as KeyName, set);
        if (value !== undefined && !setsByValue.get(value)?.push(set)) setsByValue.set(value, [set]);
      }
      return [...setsByValue].map(([value, own]) => {
        const samples = [...new Set(own.flatMap(({ sheetSample }) => sheetSample?.name ?? []))];
        const lanes = own.flatMap(({ lane, sheetSample }) => (sheetSample ? [] : lane));
        return { key, value, lanes, ...(samples.length > 0 && { samples }) };
      });
    });
}

/** What was set, and the defaults that shape the lane's figures. */
function shownValue(key: KeyName, { parameters, analysis, filter }: ReadSet): string | undefined {
  if (key === 'QF_PARAMS') return filter.expression ?? "the input's own pass flag, if it has one";
  const isNotable = key === 'USE_BASES' || (key === 'ELAND_SEED_LENGTH' && analysis.startsWith('eland'));
  if (!parameters.origin(key) && !isNotable) return undefined;
  const { type } = KEYS[key];
  if (type !== path && type !== paths) return parameters.text(key)?.replace(FOLDERS, '');
  return [parameters.get(key) as string | string[]]
    .flat()
    .map((file) => basename(file))
    .join(' ');
}
