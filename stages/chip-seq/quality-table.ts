// The figures of all samples, as a table for scripts and spreadsheets.
import { cellText } from '../../formats/io/table-text.js';
import { readsOf } from './doubts.js';
import { readCoverage, type ChipCoverage } from './fragment-coverage.js';
import { readQuality, type ChipQuality } from './quality.js';
import { FATES } from './usable-reads.js';

export type ChipSampleFiles = { readonly quality: string; readonly coverage: string };
export type ChipSampleFacts = { readonly name: string; readonly control: string; readonly isControl: boolean };

export interface ChipSample extends ChipSampleFacts {
  readonly quality: ChipQuality;
  readonly coverage: ChipCoverage;
}

export function loadSamples(facts: readonly ChipSampleFacts[], files: readonly ChipSampleFiles[]): ChipSample[] {
  return facts.map((sample, index) => ({
    ...sample,
    quality: readQuality(files[index].quality),
    coverage: readCoverage(files[index].coverage),
  }));
}

export function qualityTable(samples: readonly ChipSample[]): string {
  const rows = samples.map(({ name, control, quality, coverage }) => ({
    sample: cellText(name),
    control: cellText(control),
    layout: quality.isPaired ? 'paired' : 'single',
    total: readsOf(quality),
    ...Object.fromEntries(FATES.map((fate) => [fate, quality.fates[fate]])),
    NRF: quality.nrf,
    PBC1: quality.pbc1,
    PBC2: quality.pbc2,
    read_length: quality.readLength,
    fragment_length: quality.fragmentLength,
    NSC: quality.nsc,
    RSC: quality.rsc,
    extension: coverage.extension,
    covered: coverage.coveredBases / coverage.genomeBases,
    mean_depth: coverage.meanDepth,
    most_depth: coverage.mostDepth,
    scale: coverage.scale,
  }));
  const cell = (value: string | number | null): string | number =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(6)) : (value ?? 'NA');
  const lines = [Object.keys(rows[0]), ...rows.map((row) => Object.values(row).map(cell))];
  return lines.map((cells) => `${cells.join('\t')}\n`).join('');
}
