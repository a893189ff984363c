// The sections of report.html on ChIP-Seq.
import type { TopLevelSpec } from 'vega-lite';
import { PALETTE } from '../../formats/figures/chart.js';
import { markup, type Content, type Markup } from '../../formats/figures/markup.js';
import { figure, row, table, type ReportSection } from '../../formats/figures/section.js';
import { LIMITS, readsOf } from './doubts.js';
import { loadSamples, type ChipSample, type ChipSampleFacts, type ChipSampleFiles } from './quality-table.js';
import { FATES } from './usable-reads.js';

const DASH = '–';
const GREY = '#8a94a0';
const FATE_HEADINGS = ['Failed the filter', 'No place', 'Low MAPQ', 'Not a proper pair', 'Duplicates', 'Usable'];
const CHART = { width: 290, height: 130 };

export async function chipSeqSections(
  facts: readonly ChipSampleFacts[],
  files: readonly ChipSampleFiles[],
): Promise<ReportSection[]> {
  const samples = loadSamples(facts, files);
  const correlations: Markup[] = [];
  const fingerprints: Markup[] = [];
  for (const sample of samples.filter(({ quality }) => quality.fates.used > 0)) {
    const control = samples.find(({ name }) => name === sample.control);
    correlations.push(await figure(sample.name, correlationSpec(sample)));
    if (sample.isControl && samples.some(({ control }) => control === sample.name)) continue;
    const title = control ? `${sample.name}, with ${control.name} in grey` : sample.name;
    fingerprints.push(await figure(title, fingerprintSpec(sample, control)));
  }
  return [
    {
      id: 'chip-seq',
      title: 'ChIP-Seq',
      lead: 'NRF and PBC tell how many different fragments a library holds; NSC and RSC, how well the reads gather around binding sites. Figures short of the aim are marked. A control should show no enrichment.',
      body: markup`${qualityFigures(samples)}
<h3>Where the reads went</h3>
<p class="lead">The BAM file has all of them; a pair counts once. QF_PARAMS sets the filter, CHIP_MIN_MAPQ the least mapping quality, and BIGWIG_DUPLICATES whether duplicates count as coverage.</p>
${fateTable(samples)}
<h3>Strand cross-correlation</h3>
<p class="lead">An enriched sample peaks at its fragment length (orange). A peak at the read length (dashed) comes from repeats.</p>
${row(correlations)}`,
    },
    {
      id: 'fragment-coverage',
      title: 'Fragment coverage',
      lead: 'The depth of whole fragments, as in the bigWig files before scaling. The more a curve hugs the lower right corner, the more of the coverage lies in a small part of the genome.',
      body: [coverageTable(samples), row(fingerprints)],
    },
  ];
}

function shown(value: number | null, places = 0): string {
  return value?.toLocaleString('en-US', { minimumFractionDigits: places, maximumFractionDigits: places }) ?? DASH;
}

function share(part: number, whole: number): string {
  return part > 0 && part < whole / 1000 ? '<0.1%' : whole > 0 ? `${shown((100 * part) / whole, 1)}%` : DASH;
}

function qualityFigures(samples: readonly ChipSample[]): Markup {
  const rows = samples.map(({ name, control, isControl, quality }) => {
    const judged = (key: keyof typeof LIMITS, isJudged = true): Content => {
      const value = quality[key];
      const [poor, aim] = LIMITS[key];
      if (value === null || value >= aim || !isJudged) return shown(value, 2);
      return markup`<mark class="${value < poor ? 'poor' : 'check'}">${shown(value, 2)}</mark>`;
    };
    return [
      name,
      control || (isControl ? 'is a control' : DASH),
      `${shown(quality.fates.used)}${quality.isPaired ? ' pairs' : ''}`,
      judged('nrf'),
      judged('pbc1'),
      shown(quality.pbc2, 1),
      shown(quality.fragmentLength),
      judged('nsc', !isControl),
      judged('rsc', !isControl),
    ];
  });
  const aimed = (key: keyof typeof LIMITS): string => `${key.toUpperCase()} (aim ${LIMITS[key][1]})`;
  const figures = [aimed('nrf'), aimed('pbc1'), 'PBC2', 'Fragment length', aimed('nsc'), aimed('rsc')];
  return table(['Sample', 'Control', 'Usable reads', ...figures], rows, 2);
}

function fateTable(samples: readonly ChipSample[]): Markup {
  const fates = FATES.filter((fate) => fate !== 'improper' || samples.some(({ quality }) => quality.isPaired));
  const rows = samples.map(({ name, quality }) => [
    name,
    shown(readsOf(quality)),
    ...fates.map((fate) => share(quality.fates[fate], readsOf(quality))),
  ]);
  return table(['Sample', 'Reads', ...fates.map((fate) => FATE_HEADINGS[FATES.indexOf(fate)])], rows);
}

function coverageTable(samples: readonly ChipSample[]): Markup {
  const rows = samples.map(({ name, coverage }) => [
    name,
    coverage.extension === null ? 'their mates' : `${shown(coverage.extension)} bases`,
    share(coverage.coveredBases, coverage.genomeBases),
    shown(coverage.meanDepth, 2),
    shown(coverage.mostDepth),
  ]);
  return table(['Sample', 'Reads extended to', 'Genome covered', 'Mean depth', 'Greatest depth'], rows);
}

function correlationSpec({ quality }: ChipSample): TopLevelSpec {
  const { firstShift, step, values } = quality.correlation;
  const x = { field: 'shift', type: 'quantitative', title: 'Shift (bases)', axis: { tickCount: 5 } } as const;
  const marks = (shift: number | null | undefined): { values: { shift: number }[] } => ({
    values: shift ? [{ shift }] : [],
  });
  return {
    ...CHART,
    encoding: { x: { ...x, scale: { domain: [firstShift, firstShift + step * (values.length - 1)], nice: false } } },
    layer: [
      { data: marks(quality.readLength), mark: { type: 'rule', color: GREY, strokeDash: [3, 3] } },
      { data: marks(quality.peak?.shift), mark: { type: 'rule', color: PALETTE[1], strokeWidth: 1.5 } },
      {
        data: { values: values.map((value, index) => ({ shift: firstShift + index * step, value })) },
        mark: { type: 'line', strokeWidth: 1.25 },
        encoding: {
          y: { field: 'value', type: 'quantitative', title: null, scale: { zero: false }, axis: { minExtent: 44 } },
        },
      },
    ],
  };
}

function fingerprintSpec(sample: ChipSample, control: ChipSample | undefined): TopLevelSpec {
  const axis = { type: 'quantitative', scale: { domain: [0, 1] }, axis: { format: '%', tickCount: 5 } } as const;
  const lines = [...(control ? [{ ...control, color: GREY }] : []), { ...sample, color: PALETTE[0] }];
  return {
    ...CHART,
    encoding: {
      x: { ...axis, field: 'genome', title: 'Genome, from its least covered bases' },
      y: { ...axis, field: 'depth', title: 'Coverage' },
    },
    layer: lines.map(({ coverage: { fingerprint }, color }) => ({
      data: { values: fingerprint.map((depth, index) => ({ genome: index / (fingerprint.length - 1), depth })) },
      mark: { type: 'line', color },
    })),
  } as TopLevelSpec;
}
