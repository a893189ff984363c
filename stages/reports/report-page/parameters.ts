import { markup } from '../../../formats/figures/markup.js';
import type { Run } from '../run.js';
import { table, type ReportSection } from '../../../formats/figures/section.js';
import { LIMITS, limitWords } from '../verdicts.js';
import { software } from '../version.js';
import { laneList, plural } from '../wording.js';

/** A key that differs between lanes has several. */
export type Setting = {
  readonly key: string;
  readonly value: string;
  readonly lanes: readonly number[];
  /** Those of a sheet. */
  readonly samples?: readonly string[];
};

const MOST_NAMED_SAMPLES = 8;

function scopeOf({ lanes, samples = [] }: Setting, run: Run): string {
  if (lanes.length + samples.length === run.lanes.length) return samples.length > 0 ? 'All samples' : 'All lanes';
  const named = samples.length > MOST_NAMED_SAMPLES ? [plural(samples.length, 'sample')] : samples;
  return [...(lanes.length > 0 ? [laneList(lanes)] : []), ...named].join(', ');
}

export async function parameterSection(run: Run, settings: readonly Setting[]): Promise<ReportSection> {
  const [vega, vegaLite] = await Promise.all([import('vega'), import('vega-lite')]);
  const rows = settings.map((setting) => [setting.key, setting.value, scopeOf(setting, run)]);
  const limits = LIMITS.map((limit) => [limit.title, limitWords(limit, 'check'), limitWords(limit, 'poor')]);
  return {
    id: 'parameters',
    title: 'Parameters',
    lead: `Analysed by ${software()}. Charts by Vega-Lite ${vegaLite.version} and Vega ${vega.version}.`,
    body: markup`${table(['Key', 'Value', 'Applies to'], rows, 3)}
<details><summary>How lanes are judged</summary>${table(['Figure', 'Check', 'Poor'], limits, 3)}
<p>A lane also needs a check if one tile in 50 or more is an outlier, or if a cycle is far worse than its neighbours.</p></details>`,
  };
}
