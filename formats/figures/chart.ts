// vega-lite specification -> SVG text, in the house style.
import { createHash } from 'node:crypto';
import type { Loader } from 'vega';
import type { Config, TopLevelSpec } from 'vega-lite';

/** Told apart with any kind of colour vision (Okabe and Ito). */
export const PALETTE = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#7f6bb3', '#5b6672'];
export const BASE_COLOURS = { A: '#009e73', C: '#0072b2', G: '#e69f00', T: '#d55e00', N: '#8a94a0' };

const [INK, FAINT_INK, RULE] = ['#1d2733', '#55616e', '#e4e8ec'];
const LABELS = { labelColor: FAINT_INK, labelFontSize: 11, titleColor: FAINT_INK, titleFontSize: 11 };

const HOUSE_STYLE: Config = {
  // Helvetica is built into PDF viewers, and Arial has the same widths.
  font: 'Helvetica, Arial, sans-serif',
  background: 'white',
  padding: 4,
  aria: false,
  view: { stroke: null, continuousWidth: 420, continuousHeight: 200 },
  title: { color: INK, fontSize: 13, anchor: 'start' },
  axis: { ...LABELS, titleFontWeight: 'normal', gridColor: RULE, domainColor: '#aab3bd', tickColor: '#aab3bd' },
  axisX: { grid: false, labelAngle: 0 },
  axisY: { domain: false, ticks: false, labelPadding: 6, tickCount: 5 },
  legend: { ...LABELS, titleFontWeight: 'normal' },
  header: { ...LABELS, labelColor: INK, labelFontSize: 12, labelFontWeight: 'bold' },
  mark: { color: PALETTE[0] },
  line: { strokeWidth: 1.75, strokeJoin: 'round' },
  range: { category: PALETTE },
};

const refuse = (): Promise<never> => Promise.reject(new Error('a chart may not load or link to anything'));
const NO_LOADING: Loader = { load: refuse, sanitize: refuse, http: refuse, file: refuse };

/** Without a canvas, vega takes every letter for a wide one, and leaves gaps. These are near Helvetica's widths. */
function textWidth({ fontSize = 11, limit }: { fontSize?: number; limit?: number }, text: unknown): number {
  let ems = 0;
  for (const letter of String(text)) {
    ems += /[ .,:;'|!()fijlrtI/-]/.test(letter) ? 0.32 : /[a-lnovxyzp-u\d_]/.test(letter) ? 0.57 : 0.82;
  }
  return Math.min(ems * fontSize, limit ? limit + 1 : Infinity);
}

/**
 * The same specification gives the same bytes. Data must be inline. Users' text belongs in data values and titles,
 * never in a field name or an expression.
 */
export async function chartSvg(spec: TopLevelSpec): Promise<string> {
  const [vega, { compile }] = await Promise.all([import('vega'), import('vega-lite')]);
  (vega as unknown as { textMetrics: { width: typeof textWidth } }).textMetrics.width = textWidth;
  const logger = vega.logger(vega.None);
  let failure: unknown;
  // vega logs what goes wrong while drawing, and goes on.
  logger.error = (error: unknown) => {
    failure ??= error;
    return logger;
  };
  const compiled = compile(spec, { config: HOUSE_STYLE, logger }).spec;
  const view = new vega.View(vega.parse(compiled), { renderer: 'none', loader: NO_LOADING, logger });
  const svg = await view.toSVG().finally(() => view.finalize());
  if (failure) throw new Error(`cannot draw a chart: ${(failure as Error).message}`, { cause: failure });
  return withTooltips(withOwnIds(withShortNumbers(svg))).replace(/[^\P{Cc}\t\n\r]/gu, '\uFFFD');
}

/** What the `description` channel says of a mark is shown when it is pointed at. */
function withTooltips(svg: string): string {
  return svg.replace(/<path aria-label="([^"<]*)" role="[^"]*"([^>]*)\/>/g, '<path$2><title>$1</title></path>');
}

function withShortNumbers(svg: string): string {
  return svg.replace(/<[^>]*>/g, (tag) => tag.replace(/(\d\.\d{3})\d+(?![\de])/g, '$1'));
}

/** vega numbers clips and gradients through the life of a process, and charts on one page must not share a name. */
function withOwnIds(svg: string): string {
  const numbers = new Map<string, number>();
  const rename = (prefix: string): string =>
    svg.replace(/(?:clip|gradient_)\d+(?=\)?"[^<>]*>)/g, (id) => {
      if (!numbers.has(id)) numbers.set(id, numbers.size);
      return `${prefix}-${numbers.get(id)}`;
    });
  return rename(`chart-${createHash('sha256').update(rename('')).digest('hex').slice(0, 8)}`);
}
