// What the pages are told about a run, and the files of counts that they draw from.
import { setsBySample } from '../../analyses/analysis.js';
import { LANES } from '../../../configs/language/settings.js';
import type { LaneDescription, LaneFiles, RunDescription } from '../../../stages/reports/run.js';
import { plotFiles, TABLE_KINDS } from '../../../stages/expression/figures/plot-files.js';
import type { SmallRnaFiles, SmallRnaParameters } from '../../../stages/expression/sections/sections.js';
import { miroSets } from '../../analyses/miro.js';
import { countsFile, placementCountsFile } from '../../files.js';
import type { LaneInput, ReadSet, Run } from '../../model.js';
import { goodTiles } from '../../plan/tiles.js';
import { runNameIn } from '../../sources/source.js';
import { comparisonFiles } from '../miro/figures.js';
import { librariesFile, optionalTables } from '../miro/tables.js';
import { expressionSets, mappingsOf, preprocessedFiles, type Mapping } from '../miro/samples.js';

/** Undefined if there is nothing to report on. */
export function reportedRun(run: Run): { files: LaneFiles[]; description: RunDescription } | undefined {
  const { sets, parameters } = run;
  if (sets.length === 0 || !parameters.get('REPORTS')) return undefined;
  const { runName, runFolder } = sets[0];
  const folders = `${parameters.get('EXPT_DIR') ?? ''}/${runFolder ?? ''}`.split(/[/\\]/);
  const mappings = new Map<ReadSet, Mapping[]>();
  for (const mapping of mappingsOf(run))
    for (const set of mapping.sample.sets) mappings.set(set, [...(mappings.get(set) ?? []), mapping]);
  // A module that draws the pages is told of a lane that has mappings by those alone.
  const isTakenOver = run.isReplaced('report') || run.isReplaced('summary');
  const shown = (set: ReadSet): ReadSet =>
    isTakenOver && mappings.has(set) ? { ...set, plan: { references: set.plan.references } } : set;
  const rows = setsBySample(sets).map((own) => [own.map(shown), mappings.get(own[0]) ?? []] as const);
  const badTiles = LANES.flatMap((number) => {
    const owner = sets.find(({ lane, sheetSample }) => lane === number && !sheetSample) ?? run;
    return owner.parameters.get('BAD_TILES')?.filter((name) => name.startsWith(`s_${number}_`)) ?? [];
  });
  return {
    files: rows.map((row) => filesOf(...row)),
    description: {
      runName: runName === 'unknown' ? null : runName,
      runFolder: folders.findLast((part) => runNameIn(part)) ?? null,
      isPreview: run.isPreview,
      badTiles,
      lanes: rows.map((row) => describe(...row)),
    },
  };
}

function phasingOf({ input, cycles }: ReadSet): NonNullable<LaneInput['phasing']> {
  return cycles.segments.flatMap(({ file }) => input.phasing?.[file] ?? []);
}

function filesOf(sets: readonly ReadSet[], mappings: readonly Mapping[]): LaneFiles {
  const [set] = sets;
  const { alignment } = set.plan;
  return {
    phasing: phasingOf(set).map(({ phasingFile }) => phasingFile),
    tiles: sets
      .flatMap((own) => goodTiles(own))
      .map((tile) => ({
        calls: countsFile(tile, 'calls'),
        matches: alignment && countsFile(tile, 'matches'),
      })),
    placement: alignment?.kind === 'phage' && sets.length === 1 ? placementCountsFile(set) : undefined,
    preprocessing: mappings.length > 0 ? sets.map((own) => preprocessedFiles(own).counts) : [],
    mappings: mappings.map(({ counts }) => counts),
  };
}

function describe(sets: readonly ReadSet[], mappings: readonly Mapping[]): LaneDescription {
  const [set] = sets;
  const { parameters, filter, plan } = set;
  const good = new Set(sets.flatMap((own) => goodTiles(own)));
  const { recordLengths } = set.cycles;
  return {
    number: set.lane,
    ...(set.sheetSample && { isSample: true }),
    analysis: set.analysis,
    sample: set.sample ?? null,
    reference: mappings.map(({ reference }) => reference.name).join(', ') || (plan.alignment?.title ?? null),
    filter: filter.expression ?? null,
    chastityThreshold: filter.variables.includes('FAILED_CHASTITY') ? parameters.get('CHASTITY_THRESHOLD') : null,
    reads: set.reads.length,
    sequencedLengths: recordLengths.every((length) => length !== undefined) ? recordLengths : null,
    isFromReadFiles: !set.input.has.coordinates,
    isAligned: plan.alignment !== undefined,
    hasPlacementFile: plan.alignment?.kind === 'phage',
    mappings: mappings.length,
    tiles: [...good].map((tile) => tile.number),
    excludedTiles: sets
      .flatMap(({ tiles }) => tiles)
      .filter((tile) => !good.has(tile))
      .map((tile) => tile.number),
    hasOwnBadTiles: /^\s*\d+\s*:/.test(parameters.origin('BAD_TILES')?.text ?? ''),
    phasing: phasingOf(set).map(({ phasingFile, phasing, prephasing }) => ({
      hasFile: phasingFile !== undefined,
      phasing: phasing ?? null,
      prephasing: prephasing ?? null,
    })),
  };
}

/** For each reference of small_rna. A RULES module that replaces the rule knows its inputs by position, and gets none. */
export function reportedLibraries(run: Run, rule: string): string[] {
  return run.isReplaced(rule) ? [] : expressionSets(run).map((set) => librariesFile(run, set));
}

/** What report.html shows of small_rna and chipseq. */
export function reportedSmallRna(run: Run): { files: SmallRnaFiles; parameters: SmallRnaParameters } | undefined {
  const sets = miroSets(run);
  if (sets.length === 0) return undefined;
  const { parameters } = run;
  const mappings = mappingsOf(run);
  const expressions = expressionSets(run);
  const pdfs = (samples: number): string[] => [
    ...(parameters.get('PLOT_MIRNAS') > 0 ? TABLE_KINDS.flatMap((kind) => plotFiles(kind, samples)) : []),
    ...(parameters.get('LOGOS') ? ['logos.pdf'] : []),
    ...(parameters.get('PROFILES') ? ['profiles.pdf'] : []),
  ];
  return {
    files: {
      lanes: sets.map((set) => preprocessedFiles(set).counts),
      mappings: mappings.map(({ counts }) => counts),
      references: expressions.map(({ file }) => ({
        summary: file('summary.tsv'),
        tables: TABLE_KINDS.map((kind) => file(`${kind}.tsv`)),
      })),
    },
    parameters: {
      lanes: sets.map(({ lane, sample = '' }) => ({ number: lane, sample })),
      mappings: mappings.map(({ sample, reference }) => ({ sample: sample.name, reference: reference.name })),
      references: expressions.map((set) => ({
        name: set.reference.name,
        folder: set.folder,
        pdfs: [...pdfs(set.mappings.length), ...comparisonFiles(run, set)],
        tables: Object.values(optionalTables(run, set)).flatMap((names) => names ?? []),
      })),
    },
  };
}
