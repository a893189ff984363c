// Pictures as plain shapes, for all that goes into a PDF. Those figures come by the hundred, and Vega takes ten times as
// long over them. svg.ts and pdf.ts print the shapes. Lengths are in points, and y grows downward.
const { cos, max, min, PI, round, sin } = Math;

export const INK = '#1d2733';
export const FAINT_INK = '#55616e';
export const AXIS_INK = '#aab3bd';
export const GRID_INK = '#e4e8ec';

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

export type Label = { readonly kind: 'label'; x: number; y: number; text: string } & Required<TextStyle>;

/** Colours are written `#rrggbb`. A `tip` is what a browser shows when the shape is pointed at. */
export type Shape =
  | Label
  /** `points` holds x and y of each. */
  | { readonly kind: 'line'; points: readonly number[]; colour: string; width: number }
  | { readonly kind: 'dots'; points: readonly number[]; colour: string; width: number; tip?: string }
  /** `boxes` holds x, y, width and height of each. */
  | { readonly kind: 'boxes'; boxes: readonly number[]; colour: string; tip?: string }
  /** A filled SVG path of absolute M, L, C and Z, drawn in a square of 100 and stretched to `box`. */
  | { readonly kind: 'outline'; path: string; box: readonly number[]; colour: string }
  | { readonly kind: 'group'; x: number; y: number; scale: number; parts: Drawing };

/** `undefined` and `false` draw nothing, so that parts can be conditional. */
export type Drawing = Shape | undefined | false | readonly Drawing[];

export type Point = readonly [x: number, y: number];

export interface Bounds {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export function onOneLine(text: string): string {
  return text.replace(/[\s\p{Cc}]+/gu, ' ');
}

export function short(value: number): number {
  return round(100 * value) / 100;
}

export function label(x: number, y: number, content: string | number, style: TextStyle = {}): Label {
  const { size = 10, colour = INK, anchor = 'start', angle = 0, isBold = false, isFixedWidth = false } = style;
  const text = onOneLine(String(content));
  return { kind: 'label', x, y, text, size, colour, anchor, angle, isBold, isFixedWidth };
}

export function line(points: readonly Point[], colour = FAINT_INK, width = 0.75): Shape {
  return { kind: 'line', points: points.flat(), colour, width };
}

export function segment(x: number, y: number, toX: number, toY: number, colour = AXIS_INK, width = 0.75): Shape {
  return { kind: 'line', points: [x, y, toX, toY], colour, width };
}

export function dots(points: readonly number[], colour: string, width: number, tip?: string): Shape {
  return { kind: 'dots', points, colour, width, tip };
}

export function box(x: number, y: number, width: number, height: number, colour: string, tip?: string): Shape {
  return { kind: 'boxes', boxes: [x, y, width, height], colour, tip };
}

export function moved(x: number, y: number, parts: Drawing, scale = 1): Shape {
  return { kind: 'group', x, y, scale, parts };
}

export function forEachShape(drawing: Drawing, visit: (shape: Shape) => void): void {
  if (!drawing) return;
  if ('kind' in drawing) visit(drawing);
  else for (const part of drawing) forEachShape(part, visit);
}

/** Of Helvetica's letters from the space to the tilde, in thousandths of the size. Arial's are the same. */
const LETTER_WIDTHS = [
  278, 278, 355, 556, 556, 889, 667, 191, 333, 333, 389, 584, 278, 333, 278, 278, 556, 556, 556, 556, 556, 556, 556,
  556, 556, 556, 278, 278, 584, 584, 584, 556, 1015, 667, 667, 722, 722, 667, 611, 778, 722, 278, 500, 667, 556, 833,
  722, 778, 667, 778, 722, 667, 611, 722, 667, 944, 667, 667, 611, 278, 278, 278, 469, 556, 333, 556, 556, 500, 556,
  556, 278, 556, 556, 222, 222, 500, 222, 833, 556, 556, 556, 556, 333, 500, 278, 556, 500, 722, 500, 500, 500, 334,
  260, 334, 584,
];
const BOLD_WIDENING = 1.1;

/** Exact for plain ASCII. Other letters are taken to be as wide as they are high. */
export function textWidth(text: string, { size = 10, isBold, isFixedWidth }: TextStyle = {}): number {
  if (isFixedWidth) return 0.6 * size * text.length;
  let width = 0;
  for (let at = 0; at < text.length; at++) width += LETTER_WIDTHS[text.charCodeAt(at) - 32] ?? 1000;
  return (width * size * (isBold ? BOLD_WIDENING : 1)) / 1000;
}

/** Cut in the middle, since names that are alike mostly differ at an end. */
export function shortened(text: string, mostLetters = 40): string {
  const letters = [...onOneLine(text)];
  if (letters.length <= mostLetters) return letters.join('');
  const half = (mostLetters - 1) >> 1;
  return `${letters.slice(0, half).join('')}…${letters.slice(-half).join('')}`;
}

/** How much of a label's width lies before its anchor. */
export const ANCHOR_SHARES = { start: 0, middle: 0.5, end: 1 } as const;

/** The smallest box around a drawing and the origin. */
export function boundsOf(drawing: Drawing): Bounds {
  const bounds = { left: 0, top: 0, right: 0, bottom: 0 };
  const reach = (x: number, y: number, margin = 0): void => {
    bounds.left = min(bounds.left, x - margin);
    bounds.top = min(bounds.top, y - margin);
    bounds.right = max(bounds.right, x + margin);
    bounds.bottom = max(bounds.bottom, y + margin);
  };
  forEachShape(drawing, (shape) => {
    if (shape.kind === 'label') {
      const width = textWidth(shape.text, shape);
      const first = -ANCHOR_SHARES[shape.anchor] * width;
      const angle = (shape.angle * PI) / 180;
      for (const along of [first, first + width])
        for (const down of [-0.8 * shape.size, 0.25 * shape.size])
          reach(shape.x + along * cos(angle) - down * sin(angle), shape.y + along * sin(angle) + down * cos(angle));
    } else if (shape.kind === 'group') {
      const { left, top, right, bottom } = boundsOf(shape.parts);
      reach(shape.x + shape.scale * left, shape.y + shape.scale * top);
      reach(shape.x + shape.scale * right, shape.y + shape.scale * bottom);
    } else if ('points' in shape) {
      for (let at = 0; at < shape.points.length; at += 2)
        reach(shape.points[at], shape.points[at + 1], shape.width / 2);
    } else {
      const boxes = shape.kind === 'boxes' ? shape.boxes : shape.box;
      for (let at = 0; at < boxes.length; at += 4) {
        reach(boxes[at], boxes[at + 1]);
        reach(boxes[at] + boxes[at + 2], boxes[at + 1] + boxes[at + 3]);
      }
    }
  });
  return bounds;
}

/** A picture under a title and a line of explanation. */
export function page(title: string, subtitle: string, body: Drawing): Drawing {
  const { left, top } = boundsOf(body);
  return [
    label(0, 14, title, { size: 14, isBold: true }),
    label(0, 30, subtitle, { colour: FAINT_INK }),
    moved(-left, 44 - top, body),
  ];
}

/** For a PDF that has nothing to show. */
export function messagePage(message: string): Drawing {
  return page(message, '', undefined);
}
