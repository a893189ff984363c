// The log of an image analysis or a base caller: `.params` in the folder above, or `config.xml` in its own.
import { InputError } from '../io/input-error.js';
import { readSmallText } from '../io/text-decoding.js';

const MOST_BYTES = 1 << 24;

export interface RunParameters {
  /** The name or path of the run folder. */
  readonly runFolder: string | undefined;
  /** How many cycles each read has. */
  readonly readLengths: readonly number[];
}

interface RunElement {
  '@_Name'?: string;
  RunParameters?: { RunFolder?: unknown; Reads?: { FirstCycle?: string; LastCycle?: string }[] };
}

/** What the log says of the run in this folder; with no folder given, of its last run. */
export async function readRunParameters(path: string, folderName?: string): Promise<RunParameters | undefined> {
  const text = await readSmallText(path, MOST_BYTES);
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw new InputError(path, verdict.err.line, verdict.err.msg);
  const isArray = (name: string): boolean => name === 'Run' || name === 'Reads';
  const parser = new XMLParser({ ignoreAttributes: false, parseTagValue: false, processEntities: false, isArray });
  const log = parser.parse(text) as Record<string, { Run?: RunElement[] } | undefined>;
  const runs = (log.BaseCallAnalysis ?? log.ImageAnalysis)?.Run ?? [];
  const parameters = runs.findLast((run) => folderName === undefined || run['@_Name'] === folderName)?.RunParameters;
  if (!parameters) return undefined;
  return {
    runFolder: typeof parameters.RunFolder === 'string' ? parameters.RunFolder : undefined,
    readLengths: (parameters.Reads ?? []).map((read) => Number(read.LastCycle) - Number(read.FirstCycle) + 1),
  };
}
