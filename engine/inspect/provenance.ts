import type { JobParameters } from '../job.js';
import { pairsOf } from '../state/journal.js';
import { Shelf } from '../state/shelf.js';
import { Workspace, type WorkspaceOptions } from '../state/workspace.js';

export interface FileDigest {
  readonly path: string;
  /** The first 32 hex digits of its SHA-256. */
  readonly digest: string;
}

export interface Provenance extends FileDigest {
  readonly rule: string;
  readonly version: number;
  readonly parameters: JobParameters;
  readonly inputs: readonly FileDigest[];
  readonly milliseconds: number;
  /** Absent if the job gave none. */
  readonly warnings?: readonly string[];
  /** What has become of the file since it was made. */
  readonly file: 'intact' | 'altered' | 'missing' | 'cleaned' | 'compressed' | 'retired';
}

/** How a file was last made; undefined if the journal does not know it. */
export async function provenance(path: string, options: WorkspaceOptions): Promise<Provenance | undefined> {
  const workspace = Workspace.inspect(options);
  const shelf = new Shelf(workspace);
  const current = await shelf.digest(path);
  const candidates = [...workspace.journal.table('job').values()].flatMap((record) =>
    pairsOf(record[4]).flatMap(([output, digest]) => (output === path ? [{ record, digest }] : [])),
  );
  const found = candidates.findLast(({ digest }) => digest === current) ?? candidates.at(-1);
  if (!found) return undefined;
  const [rule, version, parameters, inputs, , milliseconds, details] = found.record;

  const copy = shelf.copyOf(path);
  let file: Provenance['file'] = 'intact';
  if (current !== found.digest) file = current === null ? 'missing' : 'altered';
  else if (shelf.isAway(path)) file = copy?.isRetired ? 'retired' : copy ? 'compressed' : 'cleaned';
  return {
    path,
    digest: found.digest,
    file,
    rule,
    version,
    parameters: JSON.parse(parameters) as JobParameters,
    inputs: pairsOf(inputs).map(([input, digest]) => ({ path: input, digest })),
    milliseconds,
    ...(details?.warnings && { warnings: details.warnings }),
  };
}
