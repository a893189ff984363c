// One page for a precursor: its fold coloured by coverage, the coverage, and the most abundant reads under its sequence.
import { sum } from '../../../formats/io/sum.js';
import { partnersOf } from '../folding/fold.js';
import type { Profile, StackedRead } from '../profiles.js';
import { PALETTE } from '../../../formats/figures/chart.js';
import { markup, type Content, type Markup } from '../../../formats/figures/markup.js';
import { ColourScale, withCommas } from '../../../formats/figures/colour-scale.js';
import { box, FAINT_INK, INK, label, line, moved, page, roomFor, short } from '../../../formats/figures/drawing.js';
import { layOut } from './fold-layout.js';

const { max, min } = Math;
const MOST_READS_SHOWN = 30;
const [FONT_SIZE, LINE_HEIGHT, LEFT, COVERAGE_HEIGHT, COUNT_WIDTH] = [9, 11, 46, 56, 52];
const LETTER_WIDTH = 0.6 * FONT_SIZE;
const MISMATCH = '#d55e00';
/** PDF viewers show no page wider than 200 inches. */
const MOST_WIDTH = 14_000;

interface Part {
  readonly content: Content;
  readonly height: number;
}

export function profilePage(profile: Profile): string {
  const { name, bases, fold, reads } = profile;
  const coverage = new Float64Array(bases.length);
  for (const read of reads)
    for (let at = 0; at < read.bases.length; at++) coverage[read.offset + at] += sum(read.counts);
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
  const body = parts.map(({ content, height }) => moved(LEFT, (y += height) - height, content));
  const rightOfSequence = max(
    COUNT_WIDTH * (profile.samples.length + 1) + 70,
    ...profile.mirnas.map((mirna) => roomFor(mirna.name, 9)),
  );
  const fullWidth = LEFT + max(width, bases.length * LETTER_WIDTH + rightOfSequence);
  const shrink = min(1, MOST_WIDTH / max(fullWidth, y));
  const total = withCommas(sum(reads.map(({ counts }) => sum(counts))));
  const facts = `${bases.length} bases; ${fold.energy.toFixed(1)} kcal/mol, folded by ${profile.foldProgram}; ${total} reads`;
  return page(name, facts, shrink * fullWidth, shrink * y, markup`<g transform="scale(${shrink})">${body}</g>`);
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
    markup`<circle cx="${short(x)}" cy="${short(y)}" r="${short(0.39 * step)}" fill="${scale.colours[scale.classOf(coverage[at])]}"/>`,
    label(x, y + 0.2 * step, bases[at], {
      size: short(0.56 * step),
      anchor: 'middle',
      colour: scale.isDark(coverage[at]) ? 'white' : INK,
    }),
  ]);
  const start = label(points[0][0] - 0.6 * step, points[0][1] + 3, "5'", { anchor: 'end', colour: FAINT_INK });
  return { content: [line(points, '#aab3bd'), pairs, beads, start], height: down * step + 8 };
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
  const outline = [...coverage].map(
    (depth, at) => `V${short(COVERAGE_HEIGHT * (1 - depth / deepest))}H${short((at + 1) * LETTER_WIDTH)}`,
  );
  const style = { size: 8, colour: FAINT_INK, anchor: 'end' } as const;
  const content = [
    markup`<path d="M0,${COVERAGE_HEIGHT}${outline}V${COVERAGE_HEIGHT}Z" fill="${PALETTE[0]}"/>`,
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
  const figures = (y: number, values: readonly number[]): Markup[] =>
    values.map((value, column) =>
      label(right + COUNT_WIDTH * (column + 1), y, withCommas(value), { size: 9, anchor: 'end' }),
    );
  const headings = [
    ...samples.map((sample) => ([...sample].length > 22 ? `${[...sample].slice(0, 21).join('')}…` : sample)),
    'places',
  ];
  const isSlanted = headings.some((heading) => roomFor(heading, 9) > COUNT_WIDTH);
  const content: Content[] = [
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
    content.push(
      label(read.offset * LETTER_WIDTH, y, withMismatches(read), letters),
      figures(y, [...read.counts, read.places]),
    );
  }
  if (others.length > 0) {
    y += LINE_HEIGHT + 2;
    const rest = samples.map((_, sample) => sum(others.map(({ counts }) => counts[sample])));
    content.push(
      label(right, y, `${withCommas(others.length)} more`, { size: 9, colour: FAINT_INK, anchor: 'end' }),
      figures(y, rest),
    );
  }
  return { content, height: y + 6 };
}

/** The most abundant, and first the best of each part, so that the variants of one arm do not crowd out the other. */
function shownReads(reads: readonly StackedRead[]): Set<StackedRead> {
  const ranked = reads.toSorted((a, b) => sum(b.counts) - sum(a.counts));
  const leaders: StackedRead[] = [];
  for (const read of ranked) if (leaders.every(({ offset }) => Math.abs(offset - read.offset) > 10)) leaders.push(read);
  return new Set([...new Set([...leaders, ...ranked])].slice(0, MOST_READS_SHOWN));
}

function withMismatches({ bases }: StackedRead): Content {
  return bases
    .split(/([^A-Z]+)/)
    .map((part, index) =>
      index % 2 === 0 ? part : markup`<tspan fill="${MISMATCH}" font-weight="bold">${part}</tspan>`,
    );
}
