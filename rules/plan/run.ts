// Holds a config against its input, and gives the read sets that are to be analysed.
import { resolve } from 'node:path';
import { tidyDiagnostics, ValueError, type Diagnostic } from '../../configs/language/diagnostics.js';
import type { Parameters } from '../../configs/language/parameters.js';
import { LANES } from '../../configs/language/settings.js';
import type { RunParameters } from '../../formats/instrument/run-parameters.js';
import { getsBam } from '../analyses/analysis.js';
import { analysisNamed, ANALYSES, modeOf } from '../analyses/index.js';
import { stemOf } from '../files.js';
import { jobPath, type Request, upstreamRequest } from '../folder/request.js';
import { readSetupRecord, type SetupRecord } from '../folder/setup.js';
import type { Alignment, CyclePlan, Lane, LaneSplit, Planning, ReadSet, SignalPlan } from '../model.js';
import { findInputs } from '../sources/index.js';
import { runNameIn, type Source } from '../sources/source.js';
import { attempt } from './checks.js';
import { planCycles } from './cycles.js';
import { planFilter } from './filter.js';
import { References } from './genomes.js';
import { planRecalibration } from './recalibration.js';
import { checkSamples, readSheet, unitsOf, type Unit } from './samples.js';
import { cyclesOfSplit, planSplits } from './splits.js';

export interface PlannedRun {
  /** Those that have input. */
  readonly lanes: readonly Lane[];
  readonly sheet: Planning['sheet'];
  readonly splits: readonly LaneSplit[];
  /** One that has an error is left out. */
  readonly sets: readonly ReadSet[];
  /** The config's and the planner's. */
  readonly diagnostics: readonly Diagnostic[];
  /** The kind of input in EXPT_DIR. */
  readonly source: Source | undefined;
  readonly signal: SignalPlan | undefined;
  /** For the setup record. */
  readonly runName: SetupRecord['runName'];
  /** The folder which makes this one's input. */
  readonly above: { readonly request: Request; readonly root: string; readonly planned: PlannedRun } | undefined;
}

/** What the read sets of a run share while they are planned. */
interface Shared {
  readonly planning: Planning;
  readonly units: readonly Unit[];
  readonly splits: readonly LaneSplit[];
  readonly references: References;
  /** By packed reference. */
  readonly bamIndexes: Map<string, ReadSet['bamIndex']>;
  readonly logged: RunParameters | undefined;
}

/** Finds all that is wrong in one go. Reads a little, and writes nothing. */
export async function planRun(request: Request, root: string, isDiagnostic = false): Promise<PlannedRun> {
  const { config } = request;
  const diagnostics = [...config.diagnostics];
  const folder = request.folder('EXPT_DIR');
  const runName = folder ? rememberedRunName(jobPath(folder, root), folder.absolute, root) : null;
  const above = await planAbove(request, root, isDiagnostic);
  diagnostics.push(...(above?.planned.diagnostics.filter(({ severity }) => severity === 'error') ?? []));
  const withoutSheet: Planning = {
    config,
    sheet: undefined,
    root,
    arrivals: request.invocation.arrivals,
    memory: request.invocation.memory,
    upstream: above?.planned.signal,
    locate: (written, origin) => request.locate(written, origin),
    runName: (log) => config.chip.get('RUN_NAME') ?? runNameIn(log?.runFolder ?? '') ?? runName?.name ?? 'unknown',
    report: (diagnostic) => void diagnostics.push(diagnostic),
    reportAbsent: (diagnostic) =>
      void diagnostics.push({ ...diagnostic, severity: isDiagnostic ? 'warning' : 'error' }),
  };
  const sheet = await readSheet(withoutSheet);
  const planning = { ...withoutSheet, sheet };

  const { lanes: inputs, signal, source } = await findInputs(folder, planning);
  const lanes = LANES.flatMap((number) =>
    inputs.has(number) ? { number, parameters: config.lane(number), input: inputs.get(number)! } : [],
  );
  const isAnalysed = (parameters: Parameters): boolean =>
    config.chip.get('STAGE') === 'all' && parameters.get('ANALYSIS') !== 'none';
  const units = await unitsOf(lanes, planning);
  const analysed = units.filter(({ parameters }) => isAnalysed(parameters));
  const logged = await analysed.find(({ input }) => input.runLog)?.input.runLog?.();
  const splits = await planSplits(lanes, units, planning);
  const shared = { planning, units, splits, references: new References(planning), bamIndexes: new Map(), logged };
  const sets: ReadSet[] = [];
  for (const unit of analysed) {
    const set = await planReadSet(unit, shared);
    if (set) sets.push(set);
  }
  checkSamples(sets, planning);
  for (const analysis of ANALYSES) analysis.checkTogether?.(sets, planning);

  for (const lane of LANES.filter(
    (number) => inputs.size > 0 && !inputs.has(number) && isAnalysed(config.lane(number)),
  )) {
    const origin = config.lane(lane).origin('ANALYSIS');
    if (origin?.text.startsWith(`${lane}:`))
      planning.report({ severity: 'warning', origin, message: `lane ${lane} has no input` });
  }
  const makesOwnResults = signal !== undefined || lanes.some(({ input }) => input.forSample);
  const isIdle = units.length > 0 && !makesOwnResults && analysed.length === 0 && !config.chip.get('RULES');
  if (isIdle && !config.brokenKeys.has('ANALYSIS')) {
    const message = `no ${sheet ? 'sample' : 'lane that has input'} has an ANALYSIS, so there is nothing to build`;
    planning.report({ severity: 'warning', message, fix: 'add a line such as ANALYSIS sequence' });
  }
  return { lanes, sheet, splits, sets, diagnostics: tidyDiagnostics(diagnostics), source, signal, runName, above };
}

/** Undefined if something is wrong, which has been reported. */
async function planReadSet(unit: Unit, shared: Shared): Promise<ReadSet | undefined> {
  const { lane, sheetSample, parameters, input } = unit;
  const { planning, references, logged } = shared;
  const analysis = parameters.get('ANALYSIS');
  const mode = modeOf(analysis)!;
  const split = input.instrument && shared.splits.find((split) => split.lane === lane);
  if (input.instrument && !split) return undefined;
  const cyclesFor = async (wanted: 1 | 2, report: Planning['report']): Promise<CyclePlan | undefined> => {
    const facts = { ...(await input.layout(wanted === 2)), wanted, isRectangular: input.has.coordinates };
    const keys = ['USE_BASES', 'READ_LENGTH', 'NEW_READ_CYCLE', 'ANALYSIS'] as const;
    return attempt(keys, parameters, namingSample(sheetSample, { ...planning, report }), () =>
      withLeastBases(
        split ? cyclesOfSplit(split, unit, wanted) : planCycles(parameters, facts, report),
        mode.leastBases ?? 0,
      ),
    );
  };
  const mayPair = mode.takesSheetPairs && sheetSample && sheetSample.rows[0].files.length !== 1;
  const wanted = mayPair && (await cyclesFor(2, () => {})) ? 2 : mode.reads;
  const cycles = await cyclesFor(wanted, planning.report);
  const filter = attempt(['QF_PARAMS', 'PURE_BASES'], parameters, planning, () =>
    planFilter(parameters, input, planning.report),
  );
  const vendorFiles =
    (sheetSample ?? split) && !parameters.origin('VENDOR_FILES') ? 'none' : parameters.get('VENDOR_FILES');
  const plan = analysisNamed(analysis)!.plan(parameters, planning, references, { isPaired: wanted === 2, vendorFiles });
  const recalibration = planRecalibration(unit, shared.units, planning);
  if (!cycles || !filter || !plan) return undefined;

  const set: ReadSet = {
    lane,
    sample: sheetSample?.name ?? parameters.get('SAMPLE'),
    sheetSample,
    stem: stemOf(lane, sheetSample),
    analysis,
    parameters,
    input,
    allTiles: input.tiles,
    tiles: input.tiles,
    isPreview: false,
    vendorFiles,
    reads: cycles.segments.map((_, index) => index + 1),
    cycles,
    filter,
    recalibration,
    runName: planning.runName(logged),
    runFolder: logged?.runFolder,
    bamIndex: await bamIndexFor(getsBam({ parameters, plan }) ? plan.alignment : undefined, shared),
    plan,
  };
  noteKeysWithoutEffect(set, planning);
  return set;
}

/** An error about what the input holds says which sample's input that is. */
function namingSample(sample: Unit['sheetSample'], planning: Planning): Planning {
  if (!sample) return planning;
  const report: Planning['report'] = ({ message, ...rest }) =>
    planning.report({ ...rest, message: `sample ${sample.name}: ${message}` });
  return { ...planning, report };
}

async function bamIndexFor(alignment: Alignment | undefined, shared: Shared): Promise<ReadSet['bamIndex']> {
  if (!alignment) return 'bai';
  const { reference } = alignment;
  if (!shared.bamIndexes.has(reference.packed)) {
    const { indexKindOfGenome } = await import('../../stages/sequence-export/index-kind.js');
    const absolute = (path: string): string => resolve(shared.planning.root, path);
    const files = 'files' in reference ? reference.files : [reference.file];
    shared.bamIndexes.set(reference.packed, await indexKindOfGenome(files.map(absolute), absolute(reference.packed)));
  }
  return shared.bamIndexes.get(reference.packed)!;
}

function withLeastBases(plan: CyclePlan, least: number): CyclePlan {
  const short = plan.segments.find(({ length }) => length !== undefined && length < least);
  if (!short) return plan;
  const message = `USE_BASES leaves ${short.length} bases, and the aligner needs at least ${least}`;
  throw new ValueError(message, 'use more cycles');
}

function noteKeysWithoutEffect(
  { lane, parameters, plan, recalibration, tiles, input }: ReadSet,
  { report }: Planning,
): void {
  const notice = (key: string, message: string, fix?: string): void =>
    report({ severity: 'notice', origin: parameters.origin(key), message, fix });
  if (!plan.alignment && parameters.get('EXPORT')?.includes('bam'))
    notice('EXPORT', 'lanes that are not aligned get no BAM file');
  if (parameters.get('MARK_DUPLICATES') && !getsBam({ parameters, plan }))
    notice('MARK_DUPLICATES', 'duplicates are marked only in BAM files', 'add EXPORT bam');
  if (!plan.alignment?.contaminants && parameters.get('CONTAM_FILE') !== undefined)
    notice('CONTAM_FILE', 'contaminants are filtered out only of lanes that phageAlign or ELAND aligns');
  if (parameters.get('SRF_ARCHIVE_REQUIRED') && parameters.get('SRF_QCAL') && !recalibration.some(Boolean)) {
    const message = 'lanes that are not recalibrated have raw qualities in both places of the archive';
    notice('SRF_QCAL', message, 'see QCAL_SOURCE');
  }
  // A mistyped name would leave the bad tile in. A run folder's bad tiles are gone by now.
  const named = parameters.get('BAD_TILES')?.filter((name) => name.startsWith(`s_${lane}_`)) ?? [];
  const absent = named.filter((name) => !tiles.some((tile) => tile.name === name));
  if (absent.length > 0 && !input.instrument)
    notice('BAD_TILES', `BAD_TILES names ${absent.join(' ')}, which the input does not have`);
}

async function planAbove(below: Request, belowRoot: string, isDiagnostic: boolean): Promise<PlannedRun['above']> {
  const request = await upstreamRequest(below, belowRoot);
  if (!request) return undefined;
  const { root } = request.home;
  return { request, root, planned: await planRun(request, root, isDiagnostic) };
}

function rememberedRunName(ofFolder: string, absolute: string, root: string): SetupRecord['runName'] {
  const remembered = readSetupRecord(root)?.runName;
  return remembered?.ofFolder === ofFolder ? remembered : { ofFolder, name: runNameIn(absolute) ?? 'unknown' };
}
