// One page for a precursor: its fold coloured by coverage, the coverage, and the most abundant reads under its sequence.
import { sum } from '../../../formats/io/sum.js';
import { partnersOf } from '../folding/fold.js';
import type { Profile, StackedRead } from '../profiles.js';
import { PALETTE } from '../../../formats/figures/chart.js';
import { ColourScale, withCommas } from '../../../formats/figures/colour-scale.js';
import { AXIS_INK, box, dots, FAINT_INK, INK, label, line, moved, page } from '../../../formats/figures/drawing.js';
import { short, shortened, textWidth, type Drawing } from '../../../formats/figures/drawing.js';
import { layOut } from './fold-layout.js';

const { max, min } = Math;
const MOST_READS_SHOWN = 30;
/** Of more samples, the page has the total. The text file has them all. */
const MOST_SAMPLES_SHOWN = 12;
const FONT_SIZE = 9;
const LINE_HEIGHT = 11;
const COVERAGE_HEIGHT = 56;
const COUNT_WIDTH = 52;
const LETTER_WIDTH = 0.6 * FONT_SIZE;
const MISMATCH = '#d55e00';

interface Part {
  readonly content: Drawing;
  readonly height: number;
}

export function profilePage(profile: Profile): Drawing {
  const { name, bases, fold, reads } = profile;
  const coverage = new Float64Array(bases.length);
  for (const read of reads) for (let at = 0; at < read.bases.length; at++) coverage[read.offset + at] += read.total;
  const width = max(460, bases.length * LETTER_WIDTH);
  const scale = new ColourScale(1, max(1, ...coverage));
  const parts = [
    foldPart(profile, coverage, scale, width),
    legendPart(scale),
    coveragePart(coverage),
    mirnaPart(profile),
    readsPart(profile),
  ];
  let y = 0;
  const body = parts.map(({ content, height }) => moved(0, (y += height) - height, content));
  const total = withCommas(sum(reads.map((read) => read.total)));
  const facts = `${bases.length} bases; ${fold.energy.toFixed(1)} kcal/mol, folded by ${profile.foldProgram}; ${total} reads`;
  return page(name, facts, body);
}

function foldPart({ bases, fold }: Profile, coverage: Float64Array, scale: ColourScale, width: number): Part {
  const layout = layOut(fold.structure);
  const [across, down] = [0, 1].map((axis) => max(...layout.map((point) => point[axis])) + 2);
  const step = min(14, width / across);
  const points = layout.map(([x, y]) => [(x + 1) * step, (y + 1) * step] as const);
  const pairs = [...partnersOf(fold.structure)].map(
    (partner, at) => partner > at && line([points[at], points[partner]], INK, step / 7),
  );
  const beads = points.map(([x, y], at) => [
    dots([x, y], scale.colours[scale.classOf(coverage[at])], 0.78 * step),
    label(x, y + 0.2 * step, bases[at], {
      size: short(0.56 * step),
      anchor: 'middle',
      colour: scale.isDark(coverage[at]) ? '#ffffff' : INK,
    }),
  ]);
  const start = label(points[0][0] - 0.6 * step, points[0][1] + 3, "5'", { anchor: 'end', colour: FAINT_INK });
  return { content: [line(points, AXIS_INK), pairs, beads, start], height: down * step + 8 };
}

function legendPart({ colours, labels }: ColourScale): Part {
  const style = { size: 7, colour: FAINT_INK, anchor: 'middle' } as const;
  const content = colours.map((colour, level) => [
    box(32 * level, 0, 32, 7, colour),
    label(32 * level + (level === 0 ? 16 : 0), 16, level === 1 ? 1 : labels[level].split(' ')[0], style),
  ]);
  return { content: [label(-5, 7, 'reads', { ...style, size: 8, anchor: 'end' }), content], height: 34 };
}

function coveragePart(coverage: Float64Array): Part {
  const deepest = max(1, ...coverage);
  const bars = [...coverage].flatMap((depth, at) => {
    const height = (COVERAGE_HEIGHT * depth) / deepest;
    return [at * LETTER_WIDTH, COVERAGE_HEIGHT - height, LETTER_WIDTH, height];
  });
  const style = { size: 8, colour: FAINT_INK, anchor: 'end' } as const;
  const content: Drawing = [
    { kind: 'boxes', boxes: bars, colour: PALETTE[0] },
    line([
      [0, 0],
      [0, COVERAGE_HEIGHT],
      [coverage.length * LETTER_WIDTH, COVERAGE_HEIGHT],
    ]),
    label(-5, 6, withCommas(deepest), style),
    label(-5, COVERAGE_HEIGHT, 0, style),
    [...coverage.keys()].map(
      (at) =>
        (at === 0 || at % 10 === 9) &&
        label((at + 0.5) * LETTER_WIDTH, COVERAGE_HEIGHT + 10, at + 1, { ...style, anchor: 'middle' }),
    ),
  ];
  return { content, height: COVERAGE_HEIGHT + 16 };
}

function mirnaPart({ mirnas }: Profile): Part {
  const content = mirnas.map(({ name, offset, length }, index) => [
    box(offset * LETTER_WIDTH, index * LINE_HEIGHT + 3, length * LETTER_WIDTH, 4, PALETTE[1]),
    label((offset + length) * LETTER_WIDTH + 4, index * LINE_HEIGHT + 8, name, { size: 9 }),
  ]);
  return { content, height: mirnas.length * LINE_HEIGHT };
}

function readsPart({ bases, fold, samples, reads }: Profile): Part {
  const top = shownReads(reads);
  const others = reads.filter((read) => !top.has(read));
  const right = bases.length * LETTER_WIDTH;
  const letters = { size: FONT_SIZE, isFixedWidth: true };
  const figures = (y: number, values: readonly number[]): Drawing =>
    values.map((value, column) =>
      label(right + COUNT_WIDTH * (column + 1), y, withCommas(value), { size: 9, anchor: 'end' }),
    );
  const isPooled = samples.length > MOST_SAMPLES_SHOWN;
  const shownCounts = (counts: readonly number[]): readonly number[] => (isPooled ? [sum(counts)] : counts);
  const headings = [...(isPooled ? ['all samples'] : samples.map((sample) => shortened(sample, 45))), 'places'];
  const isSlanted = headings.some((heading) => textWidth(heading, { size: 9 }) + 4 > COUNT_WIDTH);
  const content: Drawing[] = [
    label(0, LINE_HEIGHT, fold.structure, letters),
    label(0, 2 * LINE_HEIGHT, bases, { ...letters, isBold: true }),
    headings.map((heading, column) => {
      const x = right + COUNT_WIDTH * (column + 1);
      const style = { size: 9, colour: FAINT_INK };
      return label(
        isSlanted ? x - 14 : x,
        2 * LINE_HEIGHT,
        heading,
        isSlanted ? { ...style, angle: -60 } : { ...style, anchor: 'end' },
      );
    }),
  ];
  let y = 2 * LINE_HEIGHT + 3;
  for (const [index, read] of reads.filter((read) => top.has(read)).entries()) {
    if (index % 2 === 0)
      content.push(box(0, y + 2.5, right + COUNT_WIDTH * headings.length + 3, LINE_HEIGHT, '#f3f5f7'));
    y += LINE_HEIGHT;
    content.push(readLetters(read, y), figures(y, [...shownCounts([...read.counts]), read.places]));
  }
  if (others.length > 0) {
    y += LINE_HEIGHT + 2;
    const rest = samples.map((_, sample) => sum(others.map(({ counts }) => counts[sample])));
    content.push(
      label(right, y, `${withCommas(others.length)} more`, { size: 9, colour: FAINT_INK, anchor: 'end' }),
      figures(y, shownCounts(rest)),
    );
  }
  return { content, height: y + 6 };
}

/** The most abundant, and first the best of each part, so that the variants of one arm do not crowd out the other. */
function shownReads(reads: readonly StackedRead[]): Set<StackedRead> {
  const ranked = reads.toSorted((a, b) => b.total - a.total);
  const leaders: StackedRead[] = [];
  for (const read of ranked) if (leaders.every(({ offset }) => Math.abs(offset - read.offset) > 10)) leaders.push(read);
  return new Set([...new Set([...leaders, ...ranked])].slice(0, MOST_READS_SHOWN));
}

function readLetters({ bases, offset }: StackedRead, y: number): Drawing {
  return Array.from(bases.matchAll(/([A-Z]+)|[^A-Z]+/g), ({ 0: letters, 1: matching, index }) =>
    label((offset + index) * LETTER_WIDTH, y, letters, {
      size: FONT_SIZE,
      isFixedWidth: true,
      ...(!matching && { colour: MISMATCH, isBold: true }),
    }),
  );
}
