import { realPath } from './paths.js';
import { Request, type Home } from './request.js';
import { isAnalysisFolder } from './setup-record.js';

/**
 * The Firecrest or Bustard folder of ours that EXPT_DIR names, if it does. What is planned there counts as input here,
 * built or not, so a folder that is half built can never pass for a smaller run.
 */
export async function upstreamRequest(
  request: Request,
  root: string,
): Promise<(Request & { readonly home: Home }) | undefined> {
  const folder = request.folder('EXPT_DIR')?.absolute;
  if (folder === undefined || !isAnalysisFolder(folder) || realPath(folder) === root) return undefined;
  const above = await Request.ofFolder(folder, { overrides: [], environment: {}, workingFolder: folder });
  const order = ['image_analysis', 'base_calling', 'all'];
  return order.indexOf(above.config.chip.get('STAGE')) < order.indexOf(request.config.chip.get('STAGE'))
    ? above
    : undefined;
}
