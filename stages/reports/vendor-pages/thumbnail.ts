// Small line plots, written straight as SVG: a page has thousands, and a plotting library would take minutes.
import { markup, type Markup } from '../markup.js';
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

/** The reads stand side by side. Curve n has the class `cn`. Values are cut off at 0 and at `top`. */
export function thumbnail(reads: Curves, top: number): Markup {
  const width = WIDTH / reads.length;
  const paths = reads.map((curves, read) =>
    curves.map((values, curve) => markup`<path class="c${curve}" d="${outline(values, read * width, width, top)}"/>`),
  );
  const divider = reads.length > 1 && markup`<path class="divider" d="M${2 * width} 0v${2 * HEIGHT}"/>`;
  return markup`<svg viewBox="0 0 ${2 * WIDTH} ${2 * HEIGHT}">${divider}${paths}</svg>`;
}

/** In whole half-pixels and relative moves, which keeps the page small. */
function outline(values: readonly number[], left: number, width: number, top: number): string {
  let [path, lastX, lastY] = ['', NaN, NaN];
  values.forEach((value, cycle) => {
    const x = Math.round(2 * left + 2 + ((2 * width - 4) * cycle) / Math.max(1, values.length - 1));
    const y = Math.round(2 * HEIGHT - 2 - (2 * HEIGHT - 4) * Math.min(1, Math.max(0, value / top)));
    if (x === lastX) return;
    if (Number.isNaN(lastY) && !Number.isNaN(y)) path += `M${x} ${y}l0 0`;
    else if (!Number.isNaN(y)) path += ` ${x - lastX}${y < lastY ? '' : ' '}${y - lastY}`;
    [lastX, lastY] = [x, y];
  });
  return path;
}
