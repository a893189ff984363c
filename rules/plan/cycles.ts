// From USE_BASES, READ_LENGTH and what a lane's files hold, to the cycles of each read that is analysed.
import { ValueError } from '../../configs/language/diagnostics.js';
import type { Parameters } from '../../configs/language/parameters.js';
import {
  formatMask,
  isOpenEnded,
  leastCycles,
  maskOfCycles,
  parseUseBases,
  selectCycles,
  usesAnyCycle,
  type Mask,
} from '../../configs/values/use-bases.js';
import { sum } from '../../formats/io/sum.js';
import { MOST_READ_BASES } from '../../formats/reads/read.js';
import type { CyclePlan, RecordLayout, Report, Segment } from '../model.js';

/** No mate is this short. */
const LONGEST_INDEX = 12;

export interface ReadFacts extends RecordLayout {
  readonly wanted: 1 | 2;
  /** Records have one length, even if no file has shown it. */
  readonly isRectangular: boolean;
}

/** One sequenced read: a stretch of the records of one file. */
interface Stretch {
  readonly file: number;
  readonly offset: number;
  readonly length: number | undefined;
}

/** Throws a `ValueError` if the settings do not fit the files. */
export function planCycles(parameters: Parameters, facts: ReadFacts, report: Report): CyclePlan {
  const origin = parameters.origin('USE_BASES');
  const most = parameters.get('READ_LENGTH');
  const stretches = sequencedReads(parameters, facts, report);
  const masks =
    facts.wanted === 2 ? masksOfMates(parameters.get('USE_BASES'), stretches, facts) : parameters.get('USE_BASES');
  const used = masks.flatMap((mask, index) => (usesAnyCycle(mask) ? [{ mask, stretch: stretches[index] }] : []));
  if (used.length < facts.wanted)
    throw new ValueError(
      'USE_BASES selects one read, but the analysis is of pairs',
      'give a mask for each, as in Y*,Y*',
    );
  if (used.slice(0, facts.wanted).some(({ stretch }) => !stretch)) {
    throw new ValueError(
      `USE_BASES has masks for ${masks.length} reads, but the input has ${stretches.length}`,
      'give one mask for each read',
    );
  }
  if (used.length > facts.wanted || (masks.length === 1 && stretches.length > 1)) {
    const message = `only the first ${facts.wanted === 1 ? 'read is' : 'two reads are'} analysed`;
    report({
      severity: 'notice',
      origin,
      message,
      fix: 'a mask of n* skips a read, as in n*,Y*; an ANALYSIS that ends in _pair takes two',
    });
  }

  const segments = used.slice(0, facts.wanted).map(({ mask, stretch: { file, offset, length } }): Segment => {
    if (length === undefined) {
      if (mask === 'odd' && offset > 0)
        throw new ValueError('odd needs reads of a known length', 'spell the mask out, as in YnYnYn');
      return {
        file,
        mask: formatMask(mask === 'odd' ? mask : [{ isUsed: false, count: offset }, ...mask]),
        length: undefined,
      };
    }
    const cycles = fit(mask, length, most);
    if (most !== undefined && cycles.length < most) {
      report({
        severity: 'warning',
        origin,
        message: `USE_BASES selects ${cycles.length} cycles, fewer than READ_LENGTH ${most}; those are used`,
      });
    }
    return { file, mask: formatMask(maskOfCycles(cycles.map((cycle) => cycle + offset))), length: cycles.length };
  });
  return {
    segments,
    recordLengths: facts.cycles,
    secondReadStart: stretches.at(1)?.offset || undefined,
    mostBases: segments.some(({ length }) => length === undefined) ? most : undefined,
  };
}

/** A mask for each sequenced read, none of which takes an index read for a mate. One mask holds for both mates. */
function masksOfMates(masks: readonly Mask[], stretches: readonly Stretch[], facts: ReadFacts): readonly Mask[] {
  const indexes = facts.indexReads ?? likelyIndexes(stretches, facts);
  const mates = stretches.flatMap((_, read) => (indexes.includes(read) ? [] : read));
  const refuse = (read: number): never => {
    const length = stretches[read].length;
    throw new ValueError(
      `the analysis is of pairs, but read ${read + 1} of the ${stretches.length}${length ? `, with ${length} cycles,` : ''} is an index`,
      mates.length < 2 ? 'choose a single-read ANALYSIS' : 'give one mask for each mate, as in Y*,Y*',
    );
  };
  if (indexes.length > 0 && mates.length < 2) refuse(indexes[0]);
  if (masks.length === 1 || (masks.length === 2 && indexes.length > 0))
    return stretches.map((_, read) => (read === mates[0] ? masks[0] : read === mates.at(-1) ? masks.at(-1)! : []));
  const ofMates = masks.map((mask, read) => (indexes.includes(read) ? [] : mask));
  const usedIndex = indexes.find((read) => masks[read] && usesAnyCycle(masks[read]));
  return usedIndex !== undefined && ofMates.filter(usesAnyCycle).length < 2 ? refuse(usedIndex) : ofMates;
}

/** Where the run does not say: the reads between the first and the last, and a last one that is very short. */
function likelyIndexes(stretches: readonly Stretch[], { knownLengths }: ReadFacts): number[] {
  const [{ length: first = 0 }] = stretches;
  const isShort = ({ length = Infinity }: Stretch): boolean =>
    knownLengths.length === stretches.length && length <= LONGEST_INDEX && 2 * length <= first;
  const mate = stretches.findLastIndex((stretch) => !isShort(stretch));
  return stretches.flatMap((_, read) => (read > 0 && read !== mate ? read : []));
}

/** The cycle of each base that a segment's mask uses, from 0. */
export function cyclesOfMask(mask: string): number[] {
  return selectCycles(parseUseBases(mask)[0], MOST_READ_BASES);
}

function fit(mask: Mask, length: number, most: number | undefined): number[] {
  if (leastCycles(mask) > length) {
    throw new ValueError(
      `USE_BASES covers ${leastCycles(mask)} cycles, but the read has ${length}`,
      'shorten the mask, or let a * fill it, as in nY*n',
    );
  }
  const cycles = selectCycles(mask, length, most);
  if (cycles.length === 0) throw new ValueError(`USE_BASES leaves none of the ${length} cycles`, 'skip fewer of them');
  if (most !== undefined && cycles.length < most && isOpenEnded(mask)) {
    throw new ValueError(
      `READ_LENGTH is ${most}, but USE_BASES leaves only ${cycles.length} of the ${length} cycles`,
      'lower READ_LENGTH, or remove it',
    );
  }
  return cycles;
}

function sequencedReads(parameters: Parameters, facts: ReadFacts, report: Report): Stretch[] {
  const [total] = facts.cycles;
  const masks = parameters.get('USE_BASES');
  if (facts.cycles.length > 1 || (facts.wanted === 1 && masks.length === 1))
    return facts.cycles.map((length, file) => ({ file, offset: 0, length }));
  const endToEnd = (lengths: readonly (number | undefined)[]): Stretch[] =>
    lengths.map((length, index) => ({ file: 0, offset: sum(lengths.slice(0, index) as number[]), length }));

  const start = parameters.get('NEW_READ_CYCLE');
  if (start !== undefined) {
    if (total !== undefined && start > total)
      throw new ValueError(`NEW_READ_CYCLE is ${start}, but there are only ${total} cycles`, 'lower it');
    return endToEnd([start - 1, total === undefined ? undefined : total - start + 1]);
  }
  // No tile has a readable cluster, so there is nothing to divide.
  if (total === undefined && facts.isRectangular) return [0, 1].map(() => ({ file: 0, offset: 0, length: undefined }));
  if (total !== undefined && facts.knownLengths.length > 0 && sum(facts.knownLengths) === total) {
    if (facts.knownLengths.length >= facts.wanted) return endToEnd(facts.knownLengths);
    throw new ValueError(
      'the analysis is of pairs, but the run has a single read',
      'choose a single-read ANALYSIS, or set NEW_READ_CYCLE',
    );
  }
  if (total !== undefined && masks.length > 1 && !masks.some(isOpenEnded) && sum(masks.map(leastCycles)) === total) {
    return endToEnd(masks.map(leastCycles));
  }
  if (total !== undefined && total % 2 === 0) {
    report({
      severity: 'notice',
      message: `read 2 is taken to start in the middle, at cycle ${total / 2 + 1}; NEW_READ_CYCLE overrides this`,
    });
    return endToEnd([total / 2, total / 2]);
  }
  if (facts.wanted === 1) return endToEnd([total]);
  throw new ValueError(
    'the analysis is of pairs, but the input has one read',
    'name the mates in READS2; if they take turns in one file, set INTERLEAVED yes; if each record holds both, set NEW_READ_CYCLE',
  );
}
