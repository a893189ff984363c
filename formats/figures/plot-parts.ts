// What drawn charts share: axes, legends and grids of coloured cells.
import { halfDecades } from './colour-scale.js';
import { box, FAINT_INK, GRID_INK, label, segment, shortened, textWidth, type Drawing } from './drawing.js';

const { abs, ceil, floor, log10, max } = Math;
const TEXT = { size: 11, colour: FAINT_INK } as const;
const LEGEND_LINE = 15;

export interface Axis {
  readonly title: string;
  readonly ticks: readonly { readonly value: number; readonly text: string }[];
  /** Where a value lies, from 0 at the start of the axis to 1 at its end. */
  share(value: number): number;
}

/** As in 300, 3k and 1.5M. */
export function compact(value: number): string {
  const thousands = abs(value) < 1000 ? 0 : Math.min(3, floor(log10(abs(value)) / 3));
  return `${Number((value / 1000 ** thousands).toPrecision(3))}${['', 'k', 'M', 'G'][thousands]}`;
}

/** From a round number at or below `least` to one at or above `most`. */
export function linearAxis(title: string, least: number, most: number, mostSteps = 6): Axis {
  const rough = (most - least || 1) / mostSteps;
  const power = 10 ** floor(log10(rough));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= rough)!;
  const first = floor(least / step);
  const steps = max(1, ceil(most / step - 1e-9) - first);
  const values = Array.from({ length: steps + 1 }, (_, index) => (first + index) * step);
  return {
    title,
    ticks: values.map((value) => ({ value, text: compact(value) })),
    share: (value) => (value / step - first) / steps,
  };
}

/** Counts lie at log(1 + count), which gives 0 a place. */
export function countAxis(title: string, least: number, most: number): Axis {
  const all = [0, ...halfDecades(most)];
  const spanned = all.slice(all.findLastIndex((tick) => tick <= least));
  const values = spanned.length <= 7 ? spanned : spanned.filter((tick) => /^(0|10+)$/.test(String(tick)));
  const start = log10(1 + spanned[0]);
  const span = log10(1 + spanned.at(-1)!) - start;
  return {
    title,
    ticks: values.map((value) => ({ value, text: compact(value) })),
    share: (value) => (log10(1 + value) - start) / span,
  };
}

/** Left of a plot whose top left corner is the origin, with its grid lines. */
export function leftAxis(axis: Axis, width: number, height: number): Drawing {
  const room = max(...axis.ticks.map(({ text }) => textWidth(text, TEXT)));
  return [
    axis.ticks.map(({ value, text }) => {
      const y = height * (1 - axis.share(value));
      return [segment(0, y, width, y, GRID_INK), label(-6, y + 4, text, { ...TEXT, anchor: 'end' })];
    }),
    axis.title !== '' && label(-14 - room, height / 2, axis.title, { ...TEXT, anchor: 'middle', angle: -90 }),
  ];
}

export function bottomAxis(axis: Axis, width: number, height: number): Drawing {
  return [
    axis.ticks.map(({ value, text }) => {
      const x = width * axis.share(value);
      return [segment(x, 0, x, height, GRID_INK), label(x, height + 15, text, { ...TEXT, anchor: 'middle' })];
    }),
    segment(0, height, width, height),
    label(width / 2, height + 32, axis.title, { ...TEXT, anchor: 'middle' }),
  ];
}

function sizeFor(step: number): number {
  return Math.min(TEXT.size, floor(step));
}

/** Names under columns that are `step` wide and end at `y`. They are turned if they do not fit. */
export function columnNames(names: readonly string[], step: number, y: number): Drawing {
  const style = { ...TEXT, size: sizeFor(step) };
  const fits = names.every((name) => textWidth(name, style) + 4 < step);
  return names.map((name, column) => {
    const x = (column + 0.5) * step;
    if (fits) return label(x, y + 15, name, { ...style, anchor: 'middle' });
    const turned = { ...style, anchor: 'end', angle: step < 20 ? -90 : -40 } as const;
    return label(x + 0.35 * style.size, y + (step < 20 ? 5 : 10), shortened(name), turned);
  });
}

/** Names of rows that are `step` high: they end at `x`, or with `anchor` start there. */
export function rowNames(names: readonly string[], step: number, x = -6, anchor: 'start' | 'end' = 'end'): Drawing {
  const style = { ...TEXT, size: sizeFor(step), anchor };
  return names.map((name, row) => label(x, (row + 0.5) * step + 0.35 * style.size, shortened(name), style));
}

/** A column of swatches, from the origin down. */
export function legend(title: string, entries: readonly { name: string; colour: string }[]): Drawing {
  const top = title === '' ? 0 : LEGEND_LINE + 2;
  return [
    title !== '' && label(0, 10, title, TEXT),
    entries.map(({ name, colour }, index) => [
      box(0, top + index * LEGEND_LINE, 12, 12, colour),
      label(17, top + index * LEGEND_LINE + 10, shortened(name), TEXT),
    ]),
  ];
}

/** One shape for each colour, so that a large grid stays small. */
export function cellGrid(
  { columns, rows, width, height }: { columns: number; rows: number; width: number; height: number },
  colourOf: (column: number, row: number) => string,
): Drawing {
  const gap = Math.min(width, height) >= 12 ? 1 : 0;
  const byColour = new Map<string, number[]>();
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const colour = colourOf(column, row);
      if (!byColour.has(colour)) byColour.set(colour, []);
      byColour.get(colour)!.push(column * width, row * height, width - gap, height - gap);
    }
  }
  return Array.from(byColour, ([colour, boxes]) => ({ kind: 'boxes', boxes, colour }) as const);
}
