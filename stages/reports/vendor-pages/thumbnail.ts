// Small line plots, written straight as SVG: a page has thousands, and a plotting library would take minutes.
import { markup, type Markup } from '../../../formats/figures/markup.js';
import { known } from '../statistics/arithmetic.js';

const [WIDTH, HEIGHT] = [120, 60];

/** For each read, its curves, each with a value for every cycle. */
export type Curves = readonly (readonly (readonly number[])[])[];

/** A round number that few of the plots go beyond, so that one wild tile does not flatten the rest. */
export function commonTop(plots: readonly Curves[], least: number): number {
  const peaks = plots.map((curves) => known(curves.flat(2)).reduce((a, b) => Math.max(a, b), least));
  const peak = peaks.sort((a, b) => a - b)[Math.floor(0.95 * peaks.length)] ?? least;
  const power = 10 ** Math.floor(Math.log10(peak));
  return [1, 1.5, 2, 3, 4, 5, 6, 8, 10].find((step) => step * power >= peak)! * power;
}

export function thumbnail(reads: Curves, top: number): Markup {
  return markup`<svg class="framed" viewBox="0 0 ${2 * WIDTH} ${2 * HEIGHT}">${drawn(reads, top)}</svg>`;
}

/** The same, with labelled axes. */
export function labelledPlot(reads: Curves, top: number, unit: string): Markup {
  const levels = [0, 0.5, 1].map((share) => {
    const [y, label] = [yOf(share), (share * top).toLocaleString('en-US')];
    return markup`<path class="rule" d="M0 ${y}h${2 * WIDTH}"/><text x="-5" y="${y + 4}" text-anchor="end">${label}${unit}</text>`;
  });
  const [width, y] = [(2 * WIDTH) / reads.length, 2 * HEIGHT + 14];
  const cycles = reads.map(
    ([{ length }], read) =>
      markup`<text x="${read * width + 4}" y="${y}">1</text><text x="${(read + 1) * width - 4}" y="${y}" text-anchor="end">${length}</text>`,
  );
  return markup`<svg viewBox="-46 -8 ${2 * WIDTH + 50} ${2 * HEIGHT + 28}">${levels}${cycles}${drawn(reads, top)}</svg>`;
}

/** The reads stand side by side. Curve n has the class `cn`, and the first lies on top. */
function drawn(reads: Curves, top: number): Markup {
  const width = WIDTH / reads.length;
  const paths = reads.map((curves, read) =>
    curves
      .map((values, curve) => markup`<path class="c${curve}" d="${outline(values, read * width, width, top)}"/>`)
      .reverse(),
  );
  return markup`${reads.length > 1 && markup`<path class="rule" d="M${2 * width} 0v${2 * HEIGHT}"/>`}${paths}`;
}

/** What is beyond the scale is cut off. */
function yOf(share: number): number {
  return Math.round(2 * HEIGHT - 5 - (2 * HEIGHT - 10) * Math.min(1, Math.max(0, share)));
}

/** In whole half-pixels and relative moves, which keeps the page small. */
function outline(values: readonly number[], left: number, width: number, top: number): string {
  let [path, lastX, lastY] = ['', NaN, NaN];
  values.forEach((value, cycle) => {
    const x = Math.round(2 * left + 2 + ((2 * width - 4) * cycle) / Math.max(1, values.length - 1));
    const y = yOf(value / top);
    if (x === lastX) return;
    if (Number.isNaN(lastY) && !Number.isNaN(y)) path += `M${x} ${y}l0 0`;
    else if (!Number.isNaN(y)) path += ` ${x - lastX}${y < lastY ? '' : ' '}${y - lastY}`;
    [lastX, lastY] = [x, y];
  });
  return path;
}
