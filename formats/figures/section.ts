// The parts that a section of report.html is made of. The page's style sheet knows their classes.
import type { TopLevelSpec } from 'vega-lite';
import { chartSvg } from './chart.js';
import type { Drawing } from './drawing.js';
import { Markup, markup, type Content } from './markup.js';
import { drawingSvg } from './svg.js';

export interface ReportSection {
  /** The anchor: lower-case words and dashes. */
  readonly id: string;
  /** The heading, which is also the link at the top of the page. */
  readonly title: string;
  /** A sentence or two on how to read the section. */
  readonly lead?: Content;
  readonly body: Content;
}

/** The first `textColumns` columns are set left, and the rest right, as numbers. */
export function table(headings: readonly Content[], rows: readonly (readonly Content[])[], textColumns = 1): Markup {
  const side = (column: number): Content => column < textColumns && markup` class="text"`;
  const head = headings.map((heading, column) => markup`<th${side(column)}>${heading}</th>`);
  const body = rows.map(
    (row) => markup`<tr>${row.map((cell, column) => markup`<td${side(column)}>${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="scroll"><table><thead><tr>${head}</tr></thead><tbody>\n${body}</tbody></table></div>\n`;
}

/** A chart under its title. Figures that are wrapped in `row` stand side by side as far as they fit. */
export async function figure(title: Content, spec: TopLevelSpec): Promise<Markup> {
  return markup`<figure><figcaption>${title}</figcaption>${new Markup(await chartSvg(spec))}</figure>\n`;
}

export function drawnFigure(title: Content, drawing: Drawing): Markup {
  return markup`<figure><figcaption>${title}</figcaption>${drawingSvg(drawing)}</figure>\n`;
}

export function row(figures: Content): Markup {
  return markup`<div class="row">${figures}</div>\n`;
}

/** A figure, with a table in the room that it leaves. */
export function beside(chart: Markup, numbers: Markup): Markup {
  return row([chart, markup`<div class="beside">${numbers}</div>`]);
}
