import { statSync } from 'node:fs';
import { chooseFolder } from '../../rules/folder/choose.js';
import { planJobs, type Plan } from '../../rules/plan/jobs.js';
import { Request } from '../../rules/folder/request.js';
import { reportDiagnostics } from '../terminal/terminal.js';
import type { Words } from '../arguments/words.js';

/** The plan of an analysis folder, or of a config in the folder that `gerald run` would use. */
export async function inspectedPlan(folderOrConfig: string, { invocation, tiles }: Words): Promise<Plan> {
  const isConfig = statSync(folderOrConfig, { throwIfNoEntry: false })?.isFile();
  const request = await (isConfig
    ? Request.ofConfig(folderOrConfig, invocation)
    : Request.ofFolder(folderOrConfig, invocation));
  const plan = await planJobs(request, chooseFolder(request, true), { tiles });
  reportDiagnostics(plan.diagnostics.filter(({ severity }) => severity !== 'notice'));
  return plan;
}
