// What was sequenced: `RunInfo.xml`, or for the first runs with BCL files the base caller's `config.xml`.
import { InputError } from '../../io/input-error.js';
import { readSmallText } from '../../io/text-decoding.js';

const MOST_BYTES = 1 << 24;
const MOST_READS = 8;
export const MOST_RUN_CYCLES = 2000;

export interface RunRead {
  /** As the cycle folders are numbered. */
  readonly firstCycle: number;
  readonly cycles: number;
  readonly isIndex: boolean;
  /** The instrument says that it read this index backwards, so that a sheet should give it forwards. */
  readonly isReversed: boolean;
}

export interface RunInfo {
  readonly id: string;
  /** These three start every read's name, so they have no blank and no colon. */
  readonly instrument: string;
  readonly number: number;
  readonly flowcell: string;
  readonly reads: readonly RunRead[];
}

/** An element's children, and its attributes with `@_` before their names. */
type Element = Record<string, unknown>;

async function readXml(path: string): Promise<Element> {
  const text = (await readSmallText(path, MOST_BYTES)).trim();
  const { XMLParser, XMLValidator } = await import('fast-xml-parser');
  const verdict = XMLValidator.validate(text);
  if (verdict !== true) throw new InputError(path, verdict.err.line, verdict.err.msg);
  try {
    return new XMLParser({ ignoreAttributes: false, parseTagValue: false, processEntities: false }).parse(
      text,
    ) as Element;
  } catch (error) {
    throw new InputError(path, undefined, (error as Error).message);
  }
}

function all(element: unknown, ...names: string[]): unknown[] {
  return names.reduce<unknown[]>(
    (found, name) => found.flatMap((parent) => (parent as Element | undefined)?.[name] ?? []),
    [element],
  );
}

function textOf(element: unknown, name: string): string {
  const [found] = [...all(element, name), ...all(element, `@_${name}`)];
  return typeof found === 'string' ? found : '';
}

/** Where the file is silent, a run's name of the form DATE_INSTRUMENT_NUMBER_FLOWCELL tells. */
export function describeRun(
  id: string,
  instrument: string,
  number: string,
  flowcell: string,
  reads: RunRead[],
): RunInfo {
  const parts = /^\d+_([^_]+)_(\d+)(?:_(.+))?$/.exec(id) ?? [];
  const field = (text: string | undefined): string => (text || 'unknown').replace(/[^!-9;-~]/g, '_').slice(0, 100);
  return {
    id,
    instrument: field(instrument || parts[1]),
    number: Number(/^\d{1,9}$/.test(number) ? number : (parts[2] ?? 0)),
    flowcell: field(flowcell || parts[3]),
    reads,
  };
}

/** `tiles` are those that the file lists, as in `1_1101`. */
export async function readRunInfo(path: string): Promise<{ info: RunInfo; tiles: string[] }> {
  const [run] = all(await readXml(path), 'RunInfo', 'Run');
  const listed = all(run, 'Reads', 'Read').sort(
    (one, other) => Number(textOf(one, 'Number')) - Number(textOf(other, 'Number')),
  );
  let next = 1;
  const reads = listed.map((read): RunRead => {
    const firstCycle = Number(textOf(read, 'FirstCycle') || next);
    const cycles = Number(textOf(read, 'NumCycles') || Number(textOf(read, 'LastCycle')) - firstCycle + 1);
    next = firstCycle + cycles;
    const isIndex = /^y/i.test(textOf(read, 'IsIndexedRead')) || all(read, 'Index').length > 0;
    return { firstCycle, cycles, isIndex, isReversed: /^y/i.test(textOf(read, 'IsReverseComplement')) };
  });
  const [id, instrument, number, flowcell] = ['Id', 'Instrument', 'Number', 'Flowcell'].map((name) =>
    textOf(run, name),
  );
  return {
    info: describeRun(id, instrument, number, flowcell, checkReads(path, reads)),
    tiles: all(run, 'FlowcellLayout', 'TileSet', 'Tiles', 'Tile').filter((tile) => typeof tile === 'string'),
  };
}

export async function readBaseCallConfig(path: string): Promise<RunInfo> {
  const log = await readXml(path);
  const parameters = all(log.BaseCallAnalysis ?? log.ImageAnalysis, 'Run', 'RunParameters').at(-1);
  const indexCycles = all(parameters, 'Barcode', 'Cycle').map((cycle) => Number(all(cycle, '#text')[0] ?? cycle));
  const reads: RunRead[] = [];
  for (const read of all(parameters, 'Reads')) {
    const first = Number(textOf(read, 'FirstCycle'));
    const last = Number(textOf(read, 'LastCycle'));
    const inside = indexCycles.filter((cycle) => cycle >= first && cycle <= last);
    // An index read often has one cycle more than the index. Index cycles at the end of a long read are a read of their own.
    const start = inside.length === 0 || Math.min(...inside) === first ? first : Math.min(...inside);
    if (start > first) reads.push({ firstCycle: first, cycles: start - first, isIndex: false, isReversed: false });
    const end = inside.length > 0 && last - Math.max(...inside) > 4 ? Math.max(...inside) : last;
    reads.push({ firstCycle: start, cycles: end - start + 1, isIndex: inside.length > 0, isReversed: false });
    if (end < last) reads.push({ firstCycle: end + 1, cycles: last - end, isIndex: false, isReversed: false });
  }
  const [folder, instrument, number, flowcell] = ['RunFolder', 'Instrument', 'RunFolderId', 'RunFlowcellId'].map(
    (name) => textOf(parameters, name),
  );
  return describeRun(folder, instrument, number, flowcell, checkReads(path, reads));
}

function checkReads(path: string, listed: RunRead[]): RunRead[] {
  const reads = listed.filter((read) => read.cycles !== 0);
  if (reads.length === 0 || reads.length > MOST_READS)
    throw new InputError(path, undefined, `it must list from 1 to ${MOST_READS} reads`);
  let next = 1;
  for (const [place, { firstCycle, cycles }] of reads.entries()) {
    if (!Number.isInteger(firstCycle) || !Number.isInteger(cycles) || cycles < 0 || firstCycle < next)
      throw new InputError(
        path,
        undefined,
        `the cycles of read ${place + 1} are not stated, or overlap another read's`,
      );
    next = firstCycle + cycles;
  }
  if (next - 1 > MOST_RUN_CYCLES)
    throw new InputError(path, undefined, `the run has more than the limit of ${MOST_RUN_CYCLES} cycles`);
  return reads;
}

/** The number of every cycle of the reads, in order. Elsewhere a cycle is known by its place in this list. */
export function cycleNumbers(reads: readonly RunRead[]): number[] {
  return reads.flatMap(({ firstCycle, cycles }) => Array.from({ length: cycles }, (_, step) => firstCycle + step));
}
