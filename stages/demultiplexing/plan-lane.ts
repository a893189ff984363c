// From a sheet, masks and options to the plan of one lane, before any of its calls is seen.
import type { SheetSettings } from '../../formats/instrument/sample-sheet/settings.js';
import type { SampleSheet } from '../../formats/instrument/sample-sheet/sheet.js';
import { InputError } from '../../formats/io/input-error.js';
import { describeReads, spellMask, useCycles, type CycleUse, type WrittenMask } from './masks.js';
import type { Barcode, Index, LanePlan, LaneRequest, Layout, Library, RequestRow, Trimming } from './model.js';

export const UNDETERMINED: Library = { number: 0, id: 'Undetermined', name: 'Undetermined', project: '' };
const DEFAULT_MISMATCHES = 1;
const DEFAULT_STRINGENCY = 0.9;
const DEFAULT_LEAST_LENGTH = 35;
const DEFAULT_LEAST_BASES = 22;

/** How the i5 of a sheet relates to its read, where that is not as the run says. */
export interface Turn {
  readonly reversesBases: boolean;
  /** Skipped cycles lie at the other end of the read, as in I8N2 for N2I8. */
  readonly reversesMask: boolean;
}

export function reverseComplement(bases: string): string {
  return [...bases]
    .reverse()
    .map((base) => 'TGCAN'['ACGTN'.indexOf(base)])
    .join('');
}

/** Libraries are numbered in the order of the sheet. */
export function rowsOfSheet(sheet: SampleSheet | undefined): RequestRow[] {
  const numbers = new Map<string, number>();
  return (sheet?.rows ?? []).map(({ line, lane, indexes, settings, id, name, project }) => {
    const key = JSON.stringify([id, name]);
    if (!numbers.has(key)) numbers.set(key, numbers.size + 1);
    // BCL Convert makes no folders for projects.
    const library = { number: numbers.get(key)!, id, name, project: sheet!.dialect === 'v2' ? '' : project };
    return { line, lane, indexes, settings, library };
  });
}

export function rowsOfLane({ rows, lane }: Pick<LaneRequest, 'rows' | 'lane'>): RequestRow[] {
  return rows.filter((row) => (row.lane ?? lane) === lane);
}

/** Its allowances may still collide; see `settleAllowances`. */
export function planLane(request: LaneRequest, turn: Turn = { reversesBases: false, reversesMask: false }): LanePlan {
  const { lane, info, options } = request;
  const notices = new Set<string>();
  const reversesI5 = (info.reads.filter((read) => read.isIndex)[1]?.isReversed ?? false) !== turn.reversesBases;
  const libraries = new Numbering<Library>(UNDETERMINED);
  const uses = new Map<string, CycleUse>();
  const useOf = (...masks: (WrittenMask | undefined)[]): CycleUse => {
    const stated = masks.filter((mask) => mask !== undefined);
    const key = stated.map(({ text }) => text).join(' ');
    if (!uses.has(key)) uses.set(key, cycleUse(request, stated, turn));
    return uses.get(key)!;
  };
  const sheetMask = overrideCycles(request, request.settings, undefined);
  const drafts = rowsOfLane(request).map((row) => {
    const settings = { ...request.settings, ...row.settings };
    const masks = [row.mask, options.mask, overrideCycles(request, row.settings, row.line) ?? sheetMask];
    const use = useOf(...masks);
    const written = [row.indexes[0], reversesI5 ? reverseComplement(row.indexes[1]) : row.indexes[1]];
    // An i5 alone goes with the only index that a mask leaves.
    const cycles = written[0] === '' && use.indexes.length === 1 ? [[], use.indexes[0]] : use.indexes;
    const [i7, i5] = written.map((bases, which): Index => {
      const read = (cycles[which] ?? []).slice(0, bases.length);
      const name = which === 0 ? 'i7' : 'i5';
      if (read.length === 0 && bases !== '')
        notices.add(`warning: the sheet's ${name} indexes are not used, since no cycles are read for them`);
      else if (read.length < bases.length)
        notices.add(`only the first ${read.length} of the ${bases.length} bases of ${name} are read and compared`);
      const asked = row.mismatches ?? options.mismatches;
      const chosen = asked?.[which] ?? asked?.[0] ?? settings[which === 0 ? 'mismatches1' : 'mismatches2'];
      return {
        bases: bases.slice(0, read.length),
        cycles: read,
        allowance: chosen ?? DEFAULT_MISMATCHES,
        isFixed: chosen !== undefined,
      };
    });
    const compared = [i7.cycles, i5.cycles].filter((read) => read.length > 0);
    // Unless a mask says which cycles are the index, those that the sheet has no bases for are skipped.
    const isStated = masks.some(statesIndexes);
    const indexes = isStated || compared.length === 0 ? use.indexes : compared;
    const reads = use.reads.map((read) => ({ ...read, cycles: read.cycles.slice(0, row.mostBases) }));
    return { row, i7, i5, layout: layoutOf(request, settings, { ...use, reads, indexes }, compared.length > 0) };
  });

  const widest = [0, 1].map((which) =>
    drafts.map(({ layout }) => layout.indexes[which] ?? []).reduce((a, b) => (b.length > a.length ? b : a), []),
  );
  const laneUse = useOf(options.mask, sheetMask);
  const shown = drafts.length > 0 ? widest.filter((cycles) => cycles.length > 0) : laneUse.indexes;
  const layouts = new Numbering<Layout>(
    layoutOf(request, request.settings, { ...laneUse, indexes: shown }, shown.length > 0),
  );
  const readCounts = new Map<number, number>();
  const barcodes = drafts.map(({ row, i7, i5, layout }): Barcode => {
    const library = libraries.placeOf(row.library);
    if ((readCounts.get(library) ?? layout.reads.length) !== layout.reads.length)
      throw new InputError(
        request.sheet,
        row.line,
        `the rows of ${row.library.id} have masks with different numbers of reads`,
      );
    readCounts.set(library, layout.reads.length);
    return { library, layout: layouts.placeOf(layout), line: row.line, indexes: [i7, i5] };
  });
  for (const layout of layouts.values)
    layout.reads.forEach((cut, read) => cut.trimming && notices.add(describeTrimming(cut.trimming, read + 1)));
  if (request.settings.reversesReads) notices.add('all reads are written reversed and complemented, as the sheet asks');
  const writesIndexReads = options.writesIndexReads ?? request.settings.writesIndexReads ?? false;
  return {
    lane,
    info,
    libraries: libraries.values,
    layouts: layouts.values,
    barcodes,
    writesIndexReads,
    reversesI5,
    notices: [...notices],
  };
}

/** Lists values, each once. */
class Numbering<Value> {
  readonly values: Value[] = [];
  readonly #places = new Map<string, number>();

  constructor(first: Value) {
    this.placeOf(first);
  }

  placeOf(value: Value): number {
    const key = JSON.stringify(value);
    if (!this.#places.has(key)) this.#places.set(key, this.values.push(value) - 1);
    return this.#places.get(key)!;
  }
}

function overrideCycles(
  { sheet }: LaneRequest,
  { overrideCycles }: SheetSettings,
  line: number | undefined,
): WrittenMask | undefined {
  return overrideCycles === undefined ? undefined : { text: overrideCycles, source: sheet, line };
}

function statesIndexes(mask: WrittenMask | undefined): boolean {
  return /I/i.test(mask?.text ?? '');
}

/** The first mask holds. If it is a config's and has no I, the indexes and UMIs stay where the next one with an I has them. */
function cycleUse(
  { info: { reads }, settings, sheet }: LaneRequest,
  masks: readonly WrittenMask[],
  turn: Turn,
): CycleUse {
  const mask = masks.at(0);
  const ofIndexes = mask?.isLenient ? (masks.find(statesIndexes) ?? mask) : mask;
  const own = spellMask(mask, reads);
  const letters = spellMask(ofIndexes, reads).map((stated, read) =>
    reads[read].isIndex ? stated : stated.replace(/[YN]/g, (_, cycle: number) => own[read][cycle]),
  );
  const i5 = reads.indexOf(reads.filter((read) => read.isIndex)[1]);
  if (i5 >= 0 && /^(N+I+|I+N+)$/.test(letters[i5])) {
    // For an i5 that is read backwards, a sheet gives its mask forwards, like its bases.
    const isForwards = reads[i5].isReversed && letters[i5].startsWith('N') && ofIndexes?.source === sheet;
    if (isForwards !== turn.reversesMask) letters[i5] = [...letters[i5]].reverse().join('');
  }
  const use = useCycles(letters, reads, settings, mask !== undefined, sheet);
  if (use.reads.length > 0 && use.indexes.length <= 2) return use;
  const cause = use.reads.length === 0 ? 'no cycle is left for a read' : 'there are more than two indexes';
  throw new InputError(
    mask?.source ?? sheet,
    mask?.line,
    `${cause} in ${mask?.text ?? describeReads(reads)}; a mask can change that`,
  );
}

function layoutOf(
  { options, isVersion2 }: LaneRequest,
  settings: SheetSettings,
  use: CycleUse,
  namesIndex: boolean,
): Layout {
  const templates = use.reads.filter((read) => !read.isOfIndexRead);
  const shortest = Math.min(...templates.map((read) => read.cycles.length));
  const leastLength = Math.min(
    shortest,
    options.leastTrimmedLength ?? settings.leastTrimmedLength ?? DEFAULT_LEAST_LENGTH,
  );
  const shortReads = options.maskShortReads ?? settings.maskShortReads ?? DEFAULT_LEAST_BASES;
  const reads = use.reads.map((read) => {
    if (read.isOfIndexRead) return { ...read, isReversed: false };
    const isFirst = read === templates[0];
    const cut = (isFirst ? settings.adaptors1 : settings.adaptors2) ?? settings.adaptors ?? [];
    const masked = (isFirst ? undefined : settings.maskedAdaptors2) ?? settings.maskedAdaptors ?? [];
    const adaptors = [
      ...cut.map((bases) => ({ bases, isMasked: settings.masksAdaptors ?? false })),
      ...masked.map((bases) => ({ bases, isMasked: true })),
    ];
    const trimming: Trimming = {
      adaptors,
      stringency: options.stringency ?? settings.stringency ?? DEFAULT_STRINGENCY,
      leastOverlap: settings.leastOverlap ?? 1,
      findsIndels: settings.findsIndels ?? !isVersion2,
      leastLength,
      // A read that was sequenced short, such as a cell barcode, is never blanked for that.
      leastBases: read.cycles.length <= shortReads ? 0 : Math.min(shortReads, leastLength),
    };
    return { ...read, isReversed: settings.reversesReads ?? false, ...(adaptors.length > 0 && { trimming }) };
  });
  return { reads, indexes: use.indexes, umis: use.umis, namesIndex };
}

function describeTrimming({ adaptors, leastBases }: Trimming, read: number): string {
  const actions = adaptors.map(({ bases, isMasked }) => `${isMasked ? 'masked' : 'trimmed'} from ${bases}`);
  const blanking = leastBases > 0 ? `; with fewer than ${leastBases} bases left, it becomes all N` : '';
  return `read ${read} is ${actions.join(' and ')}, as the sheet asks${blanking}`;
}

/** The cycles that the plan needs. */
export function usedCycles({ layouts, barcodes }: LanePlan): number[] {
  const lists = layouts.flatMap(({ reads, indexes, umis }) => [
    ...reads.map((read) => read.cycles),
    ...indexes,
    ...umis,
  ]);
  return [...new Set([...lists.flat(), ...comparedCycles(barcodes)])].sort((one, other) => one - other);
}

export function comparedCycles(barcodes: readonly Barcode[]): number[] {
  return [...new Set(barcodes.flatMap(({ indexes }) => indexes.flatMap((index) => index.cycles)))].sort(
    (one, other) => one - other,
  );
}
