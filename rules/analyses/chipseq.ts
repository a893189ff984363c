// ChIP-Seq: reads are aligned as by GEM, into one BAM file for each sample. Whole lanes also go through MIRO's steps.
import { basename } from 'node:path';
import { CHIPSEQ_KEYS } from '../../configs/keys/chipseq.js';
import type { KeyName } from '../../configs/keys/index.js';
import { MIRO_KEYS } from '../../configs/keys/miro.js';
import { nearest } from '../../configs/language/nearest.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';
import type { Planning, ReadSet } from '../model.js';
import { writtenPaths } from '../plan/checks.js';
import { setsOf, setsByBam, type Analysis } from './analysis.js';
import { planGem } from './gem.js';
import { planMiroSteps, pooledDifference, sampleName, type MiroPlan, type Trimming } from './miro.js';

export const chipseq: Analysis<MiroPlan> = {
  modes: {
    chipseq: { reads: 1, takesSheetPairs: true },
    chipseq_pair: { reads: 2, forOneRead: 'chipseq' },
  },
  usesKey: (key) => key === 'ALIGNER' || key === 'GEM_CLIP' || key in MIRO_KEYS || key in CHIPSEQ_KEYS,

  plan(parameters, planning, finder, { isPaired, vendorFiles }) {
    const miro = planMiroSteps(parameters, planning, finder, trimmingOf(parameters));
    if (!miro) return undefined;
    const title = basename(writtenPaths('REFERENCES', parameters, planning)?.[0] ?? parameters.get('ELAND_GENOME')!);
    const gem = planGem(parameters, planning, miro.references[0], title, { isPaired, clips: true, hasMap: false });
    if (!gem) return undefined;
    const isAskedFor = Boolean(parameters.get('TRACKS') || parameters.get('CLUSTERS') || parameters.get('WINDOW'));
    const hasMiroSteps = vendorFiles !== 'none' || isAskedFor;
    const notice = (key: KeyName, message: string, fix: string): void =>
      planning.report({ severity: 'notice', origin: parameters.origin(key), message, fix });
    if (miro.references.length > 1)
      notice('REFERENCES', `the BAM and bigWig files are of ${title} alone`, 'put the genome first in REFERENCES');
    for (const key of hasMiroSteps ? [] : MIRO_FILTERS.filter((key) => parameters.origin(key)))
      notice(key, `${key} acts only on BED and WIG files, not on the BAM or bigWig files`, 'TRACKS yes writes them');
    const references = hasMiroSteps ? miro.references : miro.references.slice(0, 1);
    return { ...gem, ...miro, references, hasMiroSteps, alignment: { ...gem.alignment, poolsLanes: true } };
  },

  checkTogether(sets, planning) {
    const samples = chipSamples({ sets });
    for (const sample of samples) checkPool(sample, planning);
    const names = samples.map(([first]) => sampleName(first));
    for (const [{ sheetSample }] of samples) {
      if (!sheetSample?.control || (names.includes(sheetSample.control) && sheetSample.control !== sheetSample.name))
        continue;
      const others = names.filter((name) => name !== sheetSample.name);
      const meant = others.length > 0 ? nearest(sheetSample.control, others) : undefined;
      planning.report({
        severity: 'warning',
        message: `${planning.sheet!.path}:${sheetSample.rows[0].line}: the control of ${sheetSample.name} is ${sheetSample.control}, which is no other ChIP-Seq sample, so it has none`,
        fix: meant && `did you mean ${meant}?`,
      });
    }
  },
};

const MIRO_FILTERS = [
  'REMOVE_ADAPTOR',
  'MIN_LENGTH',
  'MAX_LENGTH',
  'MAX_N',
  'MIN_COMPLEXITY',
  'MAX_AMBIGUITY',
] as const;

/** The default lengths are those of small RNAs, so here only the limits that the config asks for hold. */
function trimmingOf(parameters: Parameters): Trimming {
  const isLimited = parameters.origin('MAX_LENGTH') !== undefined || parameters.get('TRIM');
  return {
    removesAdaptor: parameters.get('REMOVE_ADAPTOR') ?? false,
    leastLength: parameters.origin('MIN_LENGTH') ? parameters.get('MIN_LENGTH') : 0,
    mostLength: isLimited ? parameters.get('MAX_LENGTH') : MOST_READ_BASES,
  };
}

function chipSamples(run: { readonly sets: readonly ReadSet[] }): ReadSet[][] {
  return setsByBam(setsOf(run, chipseq));
}

function checkPool([first, ...others]: readonly ReadSet[], { report }: Planning): void {
  for (const set of others) {
    const keys = [...Object.keys(CHIPSEQ_KEYS), 'MARK_DUPLICATES', 'ANALYSIS'] as KeyName[];
    const differing: string[] = keys.filter((key) => set.parameters.get(key) !== first.parameters.get(key));
    if (set.plan.alignment!.reference !== first.plan.alignment!.reference) differing.push('REFERENCES');
    if (set.analysis === first.analysis && set.reads.length !== first.reads.length) differing.push('USE_BASES');
    for (const key of differing) report(pooledDifference(first, set, key));
  }
}
