// The samples of ChIP-Seq, with their controls and files.
import type { ChipSampleFacts, ChipSampleFiles } from '../../../stages/chip-seq/quality-table.js';
import { setsOf } from '../../analyses/analysis.js';
import { chipseq } from '../../analyses/chipseq.js';
import { resultFile } from '../../files.js';
import type { ReadSet, Run } from '../../model.js';
import { bamSamples, type BamSample } from '../results/bam.js';

export interface ChipSample extends BamSample {
  /** Its control is empty unless that is another of these samples. */
  readonly facts: ChipSampleFacts;
  readonly files: ChipSampleFiles;
  readonly bigWig: string;
}

/** Where no sheet says which samples are controls, their names may. */
const CONTROL_NAME = /(^|[^a-z])(input|igg|control|mock|wce)([^a-z]|$)/i;

export function chipSamples(run: Run): ChipSample[] {
  const own = new Set<ReadSet>(setsOf(run, chipseq));
  const samples = own.size > 0 ? bamSamples(run).filter(({ sets }) => own.has(sets[0])) : [];
  const controls = samples.map(({ name, sheetSample }) => {
    const control = sheetSample?.control;
    return control !== name && samples.some(({ name }) => name === control) ? control! : '';
  });
  const hasControls = controls.some(Boolean);
  return samples.map((sample, index) => {
    const { name, fileName } = sample;
    const isControl = hasControls ? controls.includes(name) : CONTROL_NAME.test(name);
    const file = (ending: string): string => resultFile(run, `chipseq/${fileName}_${ending}.json`);
    return {
      ...sample,
      facts: { name, control: controls[index], isControl },
      files: { quality: file('quality'), coverage: file('coverage') },
      bigWig: resultFile(run, `bigwig/${fileName}.bw`),
    };
  });
}
