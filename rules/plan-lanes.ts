import { tidyDiagnostics, type Diagnostic } from '../configs/language/diagnostics.js';
import { LANES } from '../configs/language/settings.js';
import { findLaneInputs } from './lane-inputs.js';
import { LanePlanner } from './lane-planner.js';
import { Lane } from './lane.js';
import { checkSamples } from './miro/check-samples.js';
import { jobPath } from './folder/paths.js';
import type { Planning } from './planning.js';
import type { Request } from './folder/request.js';
import { loggedParameters, runNameIn } from './run-facts.js';
import { readSetupRecord, type SetupRecord } from './folder/setup-record.js';
import type { SignalPlan } from './signal/signal-plan.js';
import { upstreamRequest } from './folder/upstream.js';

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
  const planner = new LanePlanner(planning, inputs, logged);

  const lanes: Lane[] = [];
  for (const number of LANES) {
    const [parameters, input] = [request.config.lane(number), inputs.get(number)];
    if (input)
      lanes.push(new Lane(number, parameters, input, isAnalysed(number) ? await planner.plan(number) : undefined));
    else if (inputs.size > 0 && isAnalysed(number) && parameters.origin('ANALYSIS')?.text.startsWith(`${number}:`)) {
      planning.report({
        severity: 'warning',
        origin: parameters.origin('ANALYSIS'),
        message: `lane ${number} has no input`,
      });
    }
  }
  checkSamples(lanes, planning.report);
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
