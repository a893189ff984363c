// What each cycle is for: `--use-bases-mask`, `OverrideCycles`, and the settings with which a v1 sheet says the same.
import type { RunRead } from '../../formats/instrument/bcl/run-info.js';
import type { SheetSettings } from '../../formats/instrument/sample-sheet/settings.js';
import { InputError } from '../../formats/io/input-error.js';

export interface WrittenMask {
  readonly text: string;
  /** For errors: the sheet, config or option that gave it. */
  readonly source: string;
  readonly line?: number;
  /** A config's mask may end before its read does, and its last part holds for any further reads. */
  readonly isLenient?: boolean;
}

/** Cycles by their place among all of the run's. */
export interface CycleUse {
  readonly reads: { cycles: number[]; isOfIndexRead: boolean }[];
  readonly indexes: (readonly number[])[];
  readonly umis: number[][];
}

export function describeReads(reads: readonly RunRead[]): string {
  return reads.map(({ isIndex, cycles }) => `${isIndex ? 'I' : 'Y'}${cycles}`).join(',');
}

/** For each read a letter for each cycle: Y to keep, I for an index, U for a UMI, and N to skip. */
export function spellMask(mask: WrittenMask | undefined, reads: readonly RunRead[]): string[] {
  if (!mask) return reads.map(({ isIndex, cycles }) => (isIndex ? 'I' : 'Y').repeat(cycles));
  const fail = (cause: string): InputError =>
    new InputError(
      mask.source,
      mask.line,
      `the mask "${mask.text}" ${cause}; the run's reads are ${describeReads(reads)}`,
    );
  let parts = mask.text.toUpperCase().replace(/\s/g, '').split(/[,;]/);
  const templates = reads.filter((read) => !read.isIndex);
  // A mask without I that has a part for each of the other reads leaves the index reads as they are.
  const skipsIndexes =
    !parts.join().includes('I') &&
    (parts.length === templates.length || (mask.isLenient && parts.length < templates.length));
  if (skipsIndexes)
    parts = reads.map((read) => (read.isIndex ? 'I*' : (parts[templates.indexOf(read)] ?? parts.at(-1)!)));
  if (parts.length !== reads.length)
    throw fail(`has ${parts.length} ${parts.length === 1 ? 'part' : 'parts'}, but needs one for each read`);
  return parts.map((written, place) => {
    const { cycles } = reads[place];
    const part = { ALL: 'Y*', ODD: 'YN'.repeat(cycles).slice(0, cycles) }[written] ?? written;
    if (!/^([YINU](\d{1,6}|\*)?)+$/.test(part) || part.split('*').length > 2)
      throw fail(`has the part "${written}", which must be of Y, I, U and N, each with a count or with one *`);
    const runs = [...part.matchAll(/([YINU])(\d+|\*)?/g)].map(([, letter, count = '1']) => ({
      letter,
      count: Number(count),
    }));
    const stated = runs.reduce((sum, { count }) => sum + (count || 0), 0);
    if (stated > cycles || (stated < cycles && !part.includes('*') && !mask.isLenient))
      throw fail(
        `covers ${stated} cycles of read ${place + 1}, which has ${cycles}${stated < cycles ? ' (end that part with N*)' : ''}`,
      );
    const letters = runs.map(({ letter, count }) => letter.repeat(Number.isNaN(count) ? cycles - stated : count));
    return letters.join('').padEnd(cycles, 'N');
  });
}

/** `hasOwnEnds` if a mask, which outranks the settings, says where the reads start and end. */
export function useCycles(
  letters: readonly string[],
  reads: readonly RunRead[],
  settings: SheetSettings,
  hasOwnEnds: boolean,
  sheet: string,
): CycleUse {
  const use: CycleUse = { reads: [], indexes: [], umis: [] };
  let first = 0;
  let templates = 0;
  for (const [place, read] of reads.entries()) {
    const marked = (wanted: string): number[] =>
      [...letters[place]].flatMap((letter, step) => (wanted.includes(letter) ? [first + step] : []));
    let kept = marked(settings.trimsUmi === false && letters[place].includes('Y') ? 'YU' : 'Y');
    let umi = marked('U');
    const number = read.isIndex ? 0 : ++templates;
    if (number === 1 || number === 2) {
      // Sheets count these cycles from the start of the read, or of the run.
      const within = (name: string, cycle: number, isOfRun = cycle > read.cycles): number => {
        const step = cycle - (isOfRun ? read.firstCycle : 1);
        if (step >= 0 && step < read.cycles) return first + step;
        throw new InputError(
          sheet,
          undefined,
          `Read${number}${name} reaches outside that read, which has ${read.cycles} cycles`,
        );
      };
      const length = settings[`umiLength${number}`] ?? 0;
      if (length > 0 && umi.length === 0) {
        const start = settings[`umiStart${number}`] ?? 1;
        const isOfRun = start >= read.firstCycle;
        const last = within('UMILength', start + length - 1, isOfRun);
        umi = Array.from({ length }, (_, step) => last - length + 1 + step);
        if (settings.trimsUmi) kept = kept.filter((cycle) => !umi.includes(cycle));
      }
      if (!hasOwnEnds) {
        const end = settings[`lastCycle${number}`] ?? read.cycles;
        const start = settings[`firstCycle${number}`] ?? 1;
        const from = within(
          'StartFromCycle',
          start,
          start > read.cycles || (end > read.cycles && start >= read.firstCycle),
        );
        const to = within('EndWithCycle', end);
        kept = kept.filter((cycle) => cycle >= from && cycle <= to);
      }
    }
    if (kept.length > 0) use.reads.push({ cycles: kept, isOfIndexRead: read.isIndex });
    if (umi.length > 0) use.umis.push(umi);
    if (letters[place].includes('I')) use.indexes.push(marked('I'));
    first += read.cycles;
  }
  return use;
}
