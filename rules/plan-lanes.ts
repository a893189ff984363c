import { resolve } from 'node:path';
import { editLimitsFor } from '../configs/alignment-values.js';
import { tidyDiagnostics, ValueError, type Diagnostic } from '../configs/diagnostics.js';
import type { KeyName } from '../configs/keys.js';
import type { Parameters } from '../configs/parameters.js';
import { LANES } from '../configs/settings.js';
import type { RunParameters } from '../formats/run-parameters.js';
import { ANALYSES } from './analyses.js';
import type { LaneInput } from './discovery.js';
import { planFilter } from './filter-plan.js';
import { GenomePlanner } from './genome-plan.js';
import { findLaneInputs } from './lane-inputs.js';
import { Lane, type LanePlan } from './lane.js';
import { planMiro } from './miro/plan-miro.js';
import { jobPath } from './paths.js';
import { namedFile, type Planning } from './planning.js';
import { planReads, type ReadPlan } from './read-plan.js';
import type { Request } from './request.js';
import { loggedParameters, runNameIn } from './run-facts.js';
import { readSetupRecord, type SetupRecord } from './setup-record.js';
import type { SignalPlan } from './signal/signal-plan.js';
import { statedReadLengths } from './stated-lengths.js';
import { upstreamRequest } from './upstream.js';

/** Enough to outvote one damaged tile. */
const TILES_TO_PEEK_AT = 3;

export interface PlannedLanes {
  readonly lanes: readonly Lane[];
  /** The config's and the planner's. */
  readonly diagnostics: readonly Diagnostic[];
  readonly signal: SignalPlan | undefined;
  /** For the setup record. */
  readonly runName: SetupRecord['runName'];
  /** The folder which makes this one's input. */
  readonly above: { readonly request: Request; readonly root: string; readonly planned: PlannedLanes } | undefined;
}

/** Holds the config against the input, and finds all that is wrong in one go. Reads a little, and writes nothing. */
export async function planLanes(request: Request, root: string, isDiagnostic = false): Promise<PlannedLanes> {
  const diagnostics = [...request.config.diagnostics];
  const { chip } = request.config;
  const folder = request.folder('EXPT_DIR');
  const runName = folder ? rememberedRunName(jobPath(folder, root), folder.absolute, root) : null;
  const above = await planAbove(request, root, isDiagnostic);
  diagnostics.push(...(above?.planned.diagnostics.filter(({ severity }) => severity === 'error') ?? []));
  const planning: Planning = {
    request,
    root,
    upstream: above?.planned.signal,
    runName: (log) => chip.get('RUN_NAME') ?? runNameIn(log?.runFolder ?? '') ?? runName?.name ?? 'unknown',
    report: (diagnostic) => void diagnostics.push(diagnostic),
    reportAbsent: (diagnostic) =>
      void diagnostics.push({ ...diagnostic, severity: isDiagnostic ? 'warning' : 'error' }),
  };
  const { lanes: inputs, signal } = await findLaneInputs(planning);
  const isAnalysed = (lane: number): boolean =>
    chip.get('STAGE') === 'all' && request.config.lane(lane).get('ANALYSIS') !== 'none';
  const needsLog = folder && [...inputs].some(([lane, { kind }]) => kind === 'seq' && isAnalysed(lane));
  const logged = needsLog ? await loggedParameters(folder.absolute, planning.report) : undefined;
  const planner = new LanePlanner(planning, logged);

  const lanes: Lane[] = [];
  for (const number of LANES) {
    const [parameters, input] = [request.config.lane(number), inputs.get(number)];
    if (input)
      lanes.push(
        new Lane(number, parameters, input, isAnalysed(number) ? await planner.plan(parameters, input) : undefined),
      );
    else if (inputs.size > 0 && isAnalysed(number) && parameters.origin('ANALYSIS')?.text.startsWith(`${number}:`)) {
      planning.report({
        severity: 'warning',
        origin: parameters.origin('ANALYSIS'),
        message: `lane ${number} has no input`,
      });
    }
  }
  if (
    inputs.size > 0 &&
    !signal &&
    ![...inputs.keys()].some(isAnalysed) &&
    !chip.get('RULES') &&
    !request.config.brokenKeys.has('ANALYSIS')
  ) {
    planning.report({
      severity: 'warning',
      message: 'no lane that has input has an ANALYSIS, so there is nothing to build',
      fix: 'add a line such as ANALYSIS sequence',
    });
  }
  return { lanes, diagnostics: tidyDiagnostics(diagnostics), runName, signal, above };
}

async function planAbove(below: Request, belowRoot: string, isDiagnostic: boolean): Promise<PlannedLanes['above']> {
  const request = await upstreamRequest(below, belowRoot);
  if (!request) return undefined;
  const { root } = request.home;
  return { request, root, planned: await planLanes(request, root, isDiagnostic) };
}

function rememberedRunName(ofFolder: string, absolute: string, root: string): SetupRecord['runName'] {
  const remembered = readSetupRecord(root)?.runName;
  return remembered?.ofFolder === ofFolder ? remembered : { ofFolder, name: runNameIn(absolute) ?? 'unknown' };
}

class LanePlanner {
  readonly #genomes: GenomePlanner;

  constructor(
    private readonly planning: Planning,
    private readonly logged: RunParameters | undefined,
  ) {
    this.#genomes = new GenomePlanner(planning);
  }

  async plan(parameters: Parameters, input: LaneInput): Promise<LanePlan | undefined> {
    const analysis = ANALYSES[parameters.get('ANALYSIS')];
    if (!analysis) {
      const message = `ANALYSIS ${parameters.get('ANALYSIS')} is not available in this version`;
      this.planning.reportAbsent({
        origin: parameters.origin('ANALYSIS'),
        message,
        fix: `use one of: none, ${Object.keys(ANALYSES).join(', ')}`,
      });
      return undefined;
    }
    const { report } = this.planning;
    const stated = analysis.reads === 2 ? await statedReadLengths(input, this.planning.root) : undefined;
    const cycles = stated ? [stated.reduce((total, length) => total + length)] : await this.#cyclesOf(input);
    // A qseq file holds exactly one read.
    const knownLengths =
      stated ??
      (input.kind === 'seq' ? (this.logged?.readLengths ?? []) : cycles.filter((length) => length !== undefined));
    const reads = this.#attempt(parameters, ['USE_BASES', 'READ_LENGTH', 'NEW_READ_CYCLE', 'ANALYSIS'], () => {
      const plan = planReads(
        parameters,
        { wanted: analysis.reads, cycles, isRectangular: input.kind !== 'files', knownLengths },
        report,
      );
      if (analysis.alignment) checkLengths(plan, analysis.alignment === 'gem' ? 15 : 8);
      return plan;
    });
    const filter = this.#attempt(parameters, ['QF_PARAMS', 'PURE_BASES'], () => planFilter(parameters, input, report));
    if (!analysis.alignment && parameters.get('EXPORT')?.includes('bam')) {
      report({
        severity: 'notice',
        origin: parameters.origin('EXPORT'),
        message: 'lanes that are not aligned get no BAM file',
      });
    }
    const alignment = analysis.alignment ? this.#planAlignment(parameters, analysis.alignment) : { genome: undefined };
    const miro = analysis.isMiro && planMiro(parameters, this.planning, this.#genomes);
    if (!reads || !filter || !alignment || (analysis.isMiro && !miro)) return undefined;
    return { reads, filter, runName: this.planning.runName(this.logged), miro, ...alignment };
  }

  #planAlignment(
    parameters: Parameters,
    kind: string,
  ): Pick<LanePlan, 'genome' | 'repeatWords' | 'editLimits'> | undefined {
    const genome = this.#genomes.plan(parameters);
    if (kind !== 'gem') {
      const words = parameters.get('ELAND_REPEAT');
      return genome && { genome, repeatWords: words && namedFile(words, 'ELAND_REPEAT', parameters, this.planning) };
    }
    const given = { mostEdits: parameters.get('GEM_MAX_EDITS'), mostIndels: parameters.get('GEM_MAX_INDELS') };
    const editLimits = this.#attempt(parameters, ['GEM_MAX_EDITS'], () =>
      editLimitsFor(parameters.get('ALIGNER'), given),
    );
    return genome && editLimits && { genome, editLimits };
  }

  /** Blames the key that the error starts with, else the last of these that is set. Skipped if one did not even parse. */
  #attempt<Plan>(parameters: Parameters, keys: readonly KeyName[], plan: () => Plan): Plan | undefined {
    if (keys.some((key) => key !== 'ANALYSIS' && this.planning.request.config.brokenKeys.has(key))) return undefined;
    try {
      return plan();
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const blamed = [...keys.filter((key) => error.message.startsWith(key)), ...keys.toReversed()];
      const origin = blamed.map((key) => parameters.origin(key)).find(Boolean);
      this.planning.report({ severity: 'error', origin, message: error.message, fix: error.fix });
      return undefined;
    }
  }

  /** The length of each file's records, by the first cluster of a few tiles. Read files may mix lengths. */
  async #cyclesOf({ kind, tiles, cycles }: LaneInput): Promise<(number | undefined)[]> {
    if (cycles) return [...cycles];
    if (kind === 'files') return tiles[0].calls.map(() => undefined);
    const { firstReadLength } = await import('../formats/read-files.js');
    return Promise.all(
      tiles[0].calls.map(async (_, file) => {
        const lengths: number[] = [];
        for (const { calls } of tiles) {
          const length = await firstReadLength({ path: resolve(this.planning.root, calls[file]), format: kind });
          if (length !== undefined && lengths.includes(length)) return length;
          if (length !== undefined && lengths.push(length) === TILES_TO_PEEK_AT) break;
        }
        return lengths.length > 0 ? Math.max(...lengths) : undefined;
      }),
    );
  }
}

function checkLengths({ selections }: ReadPlan, least: number): void {
  const short = selections.find(({ length }) => length !== undefined && length < least);
  if (short)
    throw new ValueError(
      `USE_BASES leaves ${short.length} bases, and the aligner needs at least ${least}`,
      'use more cycles',
    );
}
