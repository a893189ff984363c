// The parts of the pictures that are not charts: logos and profiles.
import { markup, type Content, type Markup } from './markup.js';

export const [INK, FAINT_INK] = ['#1d2733', '#55616e'];

export interface TextStyle {
  readonly size?: number;
  readonly colour?: string;
  readonly anchor?: 'start' | 'middle' | 'end';
  readonly isBold?: boolean;
  /** Each letter is then 0.6 of the size wide. */
  readonly isFixedWidth?: boolean;
  /** In degrees, clockwise about the anchor. */
  readonly angle?: number;
}

export function onOneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ');
}

export function short(value: number): number {
  return Math.round(100 * value) / 100;
}

export function label(x: number, y: number, content: Content, style: TextStyle = {}): Markup {
  const { size = 10, colour = INK, anchor = 'start', angle = 0 } = style;
  const font = markup`font-size="${size}" font-family="${style.isFixedWidth ? 'monospace' : 'sans-serif'}" font-weight="${style.isBold ? 'bold' : 'normal'}"`;
  const text = typeof content === 'string' ? onOneLine(content) : content;
  return markup`<text transform="translate(${short(x)},${short(y)}) rotate(${angle})" ${font} fill="${colour}" text-anchor="${anchor}">${text}</text>`;
}

/** At least as wide as the text is in any font. */
export function roomFor(text: string, size: number): number {
  return size * [...text].reduce((ems, letter) => ems + (/[ -?a-ln-vx-z]/.test(letter) ? 0.6 : 1), 0);
}

export function line(points: readonly (readonly [number, number])[], colour = FAINT_INK, width = 0.75): Markup {
  return markup`<path d="M${points.map((point) => point.map(short).join(',')).join('L')}" fill="none" stroke="${colour}" stroke-width="${width}"/>`;
}

export function box(x: number, y: number, width: number, height: number, colour: string): Markup {
  return markup`<rect x="${short(x)}" y="${short(y)}" width="${short(width)}" height="${short(height)}" fill="${colour}"/>`;
}

export function moved(x: number, y: number, content: Content): Markup {
  return markup`<g transform="translate(${short(x)},${short(y)})">${content}</g>`;
}

/** A picture under a title and a line of explanation. */
export function page(title: string, subtitle: string, width: number, height: number, body: Content): string {
  const fullWidth = Math.ceil(Math.max(width, roomFor(title, 14), 0.85 * roomFor(subtitle, 10)));
  const heading = [label(0, 14, title, { size: 14, isBold: true }), label(0, 30, subtitle, { colour: FAINT_INK })];
  return markup`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${fullWidth} ${Math.ceil(height + 44)}">${heading}${moved(0, 44, body)}</svg>`
    .source;
}

/** For a PDF that has nothing to show. */
export function messagePage(message: string): string {
  return page(message, '', 300, 0, undefined);
}
