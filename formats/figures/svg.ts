// A drawing -> SVG, for a page.
import { boundsOf, forEachShape, short, type Drawing, type Label, type Shape } from './drawing.js';
import { escapeText, Markup } from './markup.js';

const { ceil, floor } = Math;
const MARGIN = 2;

/** It is as large as what it shows. */
export function drawingSvg(drawing: Drawing): Markup {
  const { left, top, right, bottom } = boundsOf(drawing);
  const width = ceil(right - left) + 2 * MARGIN;
  const height = ceil(bottom - top) + 2 * MARGIN;
  const frame = `width="${width}" height="${height}" viewBox="${floor(left) - MARGIN} ${floor(top) - MARGIN} ${width} ${height}"`;
  const style = 'font-family="Helvetica, Arial, sans-serif" stroke-linecap="round" stroke-linejoin="round"';
  return new Markup(`<svg xmlns="http://www.w3.org/2000/svg" ${frame} ${style}>${elements(drawing)}</svg>`);
}

function elements(drawing: Drawing): string {
  let source = '';
  forEachShape(drawing, (shape) => (source += element(shape)));
  return source;
}

function element(shape: Shape): string {
  switch (shape.kind) {
    case 'label':
      return text(shape);
    case 'group':
      return `<g transform="translate(${short(shape.x)},${short(shape.y)}) scale(${shape.scale})">${elements(shape.parts)}</g>`;
    case 'outline': {
      const [x, y, width, height] = shape.box.map(short);
      const transform = `translate(${x},${y}) scale(${width / 100},${height / 100})`;
      return path(shape.path, `transform="${transform}" fill="${shape.colour}" fill-rule="evenodd"`);
    }
    case 'boxes': {
      let steps = '';
      for (let at = 0; at < shape.boxes.length; at += 4) {
        const [x, y, width, height] = shape.boxes.slice(at, at + 4).map(short);
        steps += `M${x},${y}h${width}v${height}h${-width}z`;
      }
      return path(steps, `fill="${shape.colour}" shape-rendering="crispEdges"`, shape.tip);
    }
    default: {
      let steps = '';
      for (let at = 0; at < shape.points.length; at += 2) {
        const point = `${short(shape.points[at])},${short(shape.points[at + 1])}`;
        // A dot is the round ends of a line of no length.
        steps += shape.kind === 'dots' ? `M${point}h0` : `${at === 0 ? 'M' : 'L'}${point}`;
      }
      const stroke = `fill="none" stroke="${shape.colour}" stroke-width="${short(shape.width)}"`;
      return path(steps, stroke, shape.kind === 'dots' ? shape.tip : undefined);
    }
  }
}

function path(steps: string, attributes: string, tip?: string): string {
  if (steps === '') return '';
  return `<path d="${steps}" ${attributes}${tip === undefined ? '/>' : `><title>${escapeText(tip)}</title></path>`}`;
}

function text({ x, y, text, size, colour, anchor, angle, isBold, isFixedWidth }: Label): string {
  const attributes = [
    angle === 0 ? `x="${short(x)}" y="${short(y)}"` : `transform="translate(${short(x)},${short(y)}) rotate(${angle})"`,
    `font-size="${size}" fill="${colour}"`,
    anchor !== 'start' && `text-anchor="${anchor}"`,
    isBold && 'font-weight="bold"',
    isFixedWidth && 'font-family="monospace"',
  ];
  return `<text ${attributes.filter(Boolean).join(' ')}>${escapeText(text)}</text>`;
}
