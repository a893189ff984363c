// SAMPLE_SHEET: which samples there are in which lanes, and the keys that hold for each.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Origin } from '../../configs/language/diagnostics.js';
import { nearest } from '../../configs/language/nearest.js';
import type { Parameters } from '../../configs/language/parameters.js';
import type { SampleChoice } from '../../configs/language/settings.js';
import type { Sample, SampleSheet } from '../../formats/instrument/sample-sheet/sheet.js';
import { InputError } from '../../formats/io/input-error.js';
import { setsBySample } from '../analyses/analysis.js';
import type { Lane, LaneInput, Planning, ReadSet } from '../model.js';
import { inputOfFiles } from '../sources/read-files.js';
import { checkedFile } from './checks.js';

/** What becomes a read set if it has an analysis: a whole lane, or one sample's part of it. */
export interface Unit {
  readonly lane: number;
  readonly sheetSample: Sample | undefined;
  readonly parameters: Parameters;
  readonly input: LaneInput;
}

/** Undefined if there is none, or after an error, which it reports. */
export async function readSheet(planning: Planning): Promise<SampleSheet | undefined> {
  const { config, report, locate } = planning;
  const written = config.chip.get('SAMPLE_SHEET');
  if (written === undefined) return undefined;
  const origin = config.chip.origin('SAMPLE_SHEET');
  const located = locate(written, origin);
  if (!checkedFile(located, 'SAMPLE_SHEET', origin, planning).exists) return undefined;
  try {
    const { readSampleSheet } = await import('../../formats/instrument/sample-sheet/sheet.js');
    const sheet = await readSampleSheet(located.absolute);
    for (const { line, message } of sheet.warnings)
      report({ severity: 'warning', message: `${sheet.path}:${line}: ${message}` });
    return sheet;
  } catch (error) {
    // The reader is loaded apart from the bundled planner, so its errors are told by name.
    if ((error as Error).name !== InputError.name) throw error;
    report({ severity: 'error', origin, message: (error as Error).message });
    return undefined;
  }
}

/** Whole lanes first, then the samples in the order of the sheet. */
export async function unitsOf(lanes: readonly Lane[], planning: Planning): Promise<Unit[]> {
  const { sheet, config, report } = planning;
  const whole = ({ number, parameters, input }: Lane): Unit => ({
    lane: number,
    sheetSample: undefined,
    parameters,
    input,
  });
  if (!sheet) return lanes.map(whole);
  const isChosen = await sampleMatcher(sheet, planning);
  const keysOf = (sample: Sample, lane?: number): Parameters =>
    config.sample(lane, (choice) => isChosen(choice, sample));
  const unit = (sample: Sample, lane: number | undefined, input: LaneInput): Unit => ({
    lane: input.lane,
    sheetSample: sample,
    parameters: keysOf(sample, lane),
    input: { ...input, tiles: input.tiles.map((tile) => ({ ...tile, sheetSample: sample })) },
  });
  if (sheet.dialect === 'table') {
    const samples: Unit[] = [];
    for (const sample of sheet.samples)
      samples.push(
        unit(sample, undefined, await inputOfFiles(1, filesOf(sample, sheet, planning), keysOf(sample), planning)),
      );
    return [...lanes.map(whole), ...samples];
  }

  const isListed = ({ rows }: Sample, lane: number): boolean => rows.some((row) => (row.lane ?? lane) === lane);
  const listed = lanes.filter(({ number }) => sheet.samples.some((sample) => isListed(sample, number)));
  for (const { number } of listed.filter(({ input }) => !input.forSample)) {
    report({
      severity: 'error',
      origin: config.chip.origin('SAMPLE_SHEET'),
      message: `the sheet gives indexes for lane ${number}, but its input has no index reads to split it by`,
      fix: 'for files that are split already, write a table with the columns sample, fastq_1 and fastq_2',
    });
  }
  const samples = sheet.samples.flatMap((sample) =>
    listed.flatMap(({ number, input }) =>
      input.forSample && isListed(sample, number) ? unit(sample, number, input.forSample(sample)) : [],
    ),
  );
  return [...lanes.filter((lane) => !listed.includes(lane) && !lane.input.forSample).map(whole), ...samples];
}

/** A sample's lanes go into one BAM file and one row of the report, so they must be analysed alike. */
export function checkSamples(sets: readonly ReadSet[], { report }: Planning): void {
  const references = ({ plan }: ReadSet): string => plan.references.map(({ packed }) => packed).join('\n');
  for (const [first, ...others] of setsBySample(sets)) {
    const odd = others.find((set) => set.analysis !== first.analysis || references(set) !== references(first));
    if (!odd) continue;
    report({
      severity: 'error',
      message: `sample ${odd.sample} has another ${odd.analysis === first.analysis ? 'reference' : 'ANALYSIS'} in lane ${odd.lane} than in lane ${first.lane}`,
      fix: `qualify the key by the sample, as in ${odd.sample}:ANALYSIS ${first.analysis}`,
    });
  }
}

/** A path in a table starts from the table's folder, else as one in the config does. */
function filesOf({ rows }: Sample, sheet: SampleSheet, planning: Planning): string[][] {
  const sheetOrigin = planning.config.chip.origin('SAMPLE_SHEET');
  const sheetFolder = dirname(planning.config.chip.get('SAMPLE_SHEET')!);
  return rows.map(({ files, line }) =>
    files.map((written, mate) => {
      const origin: Origin = { source: 'file', name: sheet.path, line, text: written };
      const beside = planning.locate(
        isAbsolute(written) || written.startsWith('~') ? written : join(sheetFolder, written),
        sheetOrigin,
      );
      const elsewhere = existsSync(beside.absolute) ? undefined : planning.locate(written, undefined);
      const located = elsewhere && existsSync(elsewhere.absolute) ? elsewhere : beside;
      return checkedFile(
        located,
        `fastq_${mate + 1}`,
        origin,
        planning,
        "check the path; a relative one starts from the sheet's folder",
      ).path;
    }),
  );
}

/** Reports the qualifiers that mean no sample, since a mistyped one would leave its sample to the defaults. */
async function sampleMatcher(
  sheet: SampleSheet,
  { config, report }: Planning,
): Promise<(choice: SampleChoice, sample: Sample) => boolean> {
  const patterns = new Map<string, { match(text: string): boolean }>();
  for (const { pattern } of config.sampleChoices.filter(({ pattern }) => /[*?[{]/.test(pattern))) {
    const { Minimatch } = await import('minimatch');
    const matcher = new Minimatch(pattern.replaceAll('/', '\0'), {
      dot: true,
      nonegate: true,
      noext: true,
      nocomment: true,
    });
    // A name is no path, so a star goes across its slashes too.
    patterns.set(pattern, { match: (text) => matcher.match(text.replaceAll('/', '\0')) });
  }
  const isChosen = ({ field, pattern }: SampleChoice, sample: Sample): boolean =>
    valuesOf(sample, field).some((value) => value === pattern || patterns.get(pattern)?.match(value));

  for (const { origin, ...choice } of config.sampleChoices) {
    if (sheet.samples.some((sample) => isChosen(choice, sample))) continue;
    const known = [...new Set(sheet.samples.flatMap((sample) => valuesOf(sample, choice.field)))];
    const meant = known.length > 0 ? nearest(choice.pattern, known) : undefined;
    const message = `the sheet has no ${choice.field.toLowerCase()} ${choice.pattern}, so this line has no effect`;
    report({ severity: 'warning', origin, message, fix: meant && `did you mean ${meant}?` });
  }
  return isChosen;
}

function valuesOf({ name, rows }: Sample, field: SampleChoice['field']): string[] {
  const values = rows.flatMap(({ id, project, reference, indexes }) => {
    const barcode = indexes.filter(Boolean);
    return {
      PROJECT: project,
      REFERENCE: reference,
      SAMPLE: [name, id],
      BARCODE: [barcode.join('-'), barcode.join('+')],
    }[field];
  });
  return values.filter(Boolean);
}
