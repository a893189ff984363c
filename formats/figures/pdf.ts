// Drawings -> the pages of a PDF. pdfkit keeps the file and embeds fonts. A page's shapes and ASCII labels are handed to
// it as one run of PDF operators, which is many times faster than a call for each.
import { writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { InputError } from '../io/input-error.js';
import { ANCHOR_SHARES, boundsOf, forEachShape, moved, short, textWidth } from './drawing.js';
import type { Drawing, Label, Shape } from './drawing.js';

const { ceil, cos, max, min, PI, sin } = Math;
const MARGIN = 28;
/** PDF viewers show no page larger than 200 inches. */
const MOST_SIZE = 14_000;
/** Windows-1252, which is all that the fonts built into PDF viewers have. */
const BUILT_IN = /[ -~\u00A0-\u00FF€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/;
const ROUND_ENDS = '1 J 1 j\n';

export interface PdfOptions {
  /** TrueType or OpenType files, for letters that Helvetica lacks. The first that has a letter is used. */
  readonly fonts: readonly string[];
  readonly note: (message: string) => void;
}

/** Each page is as large as its picture. The same pictures and fonts give the same bytes. */
export async function writePdf(path: string, pages: Iterable<Drawing>, { fonts, note }: PdfOptions): Promise<void> {
  const info = { Creator: 'gerald', CreationDate: new Date(0) };
  const document = new PDFDocument({ autoFirstPage: false, font: '', info });
  const bytes = buffer(document);
  const printer = new PagePrinter(document, fonts);
  for (const drawing of pages) printer.addPage(drawing);
  document.end();
  writeFileSync(path, await bytes);
  if (printer.missing.size > 0)
    note(`warning: no font has ${[...printer.missing].slice(0, 5).join(' ')}, so code points are shown; see PDF_FONTS`);
}

class PagePrinter {
  /** The letters that no font has. */
  readonly missing = new Set<string>();
  readonly #builtInFonts = new Map<string, PDFKit.PDFKitReference>();
  #operators = '';

  constructor(
    private readonly document: PDFKit.PDFDocument,
    private readonly fonts: readonly string[],
  ) {}

  addPage(drawing: Drawing): void {
    const { left, top, right, bottom } = boundsOf(drawing);
    const scale = min(1, MOST_SIZE / max(right - left, bottom - top));
    const size = [right - left, bottom - top].map((length) => ceil(scale * length) + 2 * MARGIN);
    this.document.addPage({ size, margin: 0 });
    this.#operators = ROUND_ENDS;
    this.#add(moved(MARGIN - scale * left, MARGIN - scale * top, drawing, scale));
    this.#flush();
  }

  #flush(): void {
    this.document.addContent(this.#operators);
    this.#operators = '';
  }

  #add(shape: Shape): void {
    if (shape.kind === 'group') {
      const scale = shape.scale.toFixed(5);
      this.#operators += `q ${scale} 0 0 ${scale} ${short(shape.x)} ${short(shape.y)} cm\n`;
      forEachShape(shape.parts, (part) => this.#add(part));
      this.#operators += 'Q\n';
    } else if (shape.kind !== 'label') this.#operators += pathOperators(shape);
    else if (/^[ -~]*$/.test(shape.text)) this.#addPlainLabel(shape);
    else this.#addOtherLabel(shape);
  }

  #addPlainLabel(label: Label): void {
    const name = builtInFont(label);
    if (!this.#builtInFonts.has(name)) {
      const font = this.document.ref({ Type: 'Font', Subtype: 'Type1', BaseFont: name, Encoding: 'WinAnsiEncoding' });
      font.end(undefined);
      this.#builtInFonts.set(name, font);
    }
    (this.document.page.fonts as Record<string, unknown>)[name] = this.#builtInFonts.get(name);
    const before = short(ANCHOR_SHARES[label.anchor] * textWidth(label.text, label));
    const angle = (label.angle * PI) / 180;
    // Text stands upright on a page whose y grows downward.
    const turn = angle === 0 ? '1 0 0 -1' : [cos(angle), sin(angle), sin(angle), -cos(angle)].map(exact).join(' ');
    const place = `${turn} ${short(label.x)} ${short(label.y)} Tm ${-before} 0 Td`;
    const text = label.text.replace(/[\\()]/g, '\\$&');
    this.#operators += `${colourOperands(label.colour)} rg BT /${name} ${label.size} Tf ${place} (${text}) Tj ET\n`;
  }

  #addOtherLabel(label: Label): void {
    const { document } = this;
    this.#flush();
    const runs = this.#runsOf(label);
    const widths = runs.map(({ font, text }) => document.font(font, label.size).widthOfString(text));
    let x = -ANCHOR_SHARES[label.anchor] * widths.reduce((a, b) => a + b);
    document.save().translate(label.x, label.y).rotate(label.angle).fillColor(label.colour);
    for (const [index, { font, text }] of runs.entries()) {
      document.font(font, label.size).text(text, x, 0, { lineBreak: false, baseline: 'alphabetic' });
      x += widths[index];
    }
    document.restore();
  }

  /** Neighbours in one font are set together, since many scripts join their letters. */
  #runsOf(label: Label): { font: string; text: string }[] {
    const runs: { font: string; text: string }[] = [];
    for (let letter of label.text) {
      let font = builtInFont(label);
      if (!BUILT_IN.test(letter)) {
        const other = this.fonts.findIndex((_, index) => this.#has(index, letter));
        if (other >= 0) font = `other-${other}`;
        else {
          this.missing.add(letter);
          letter = `[U+${letter.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}]`;
        }
      }
      if (runs.at(-1)?.font === font) runs.at(-1)!.text += letter;
      else runs.push({ font, text: letter });
    }
    return runs;
  }

  /** A font is opened only when a letter needs it. */
  #has(index: number, letter: string): boolean {
    try {
      this.document.registerFont(`other-${index}`, this.fonts[index]).font(`other-${index}`);
      const { font } = (
        this.document as unknown as { _font: { font: { hasGlyphForCodePoint(code: number): boolean } } }
      )._font;
      return font.hasGlyphForCodePoint(letter.codePointAt(0)!);
    } catch (error) {
      const reason = `cannot use it as a .ttf or .otf font: ${(error as Error).message}`;
      throw new InputError(this.fonts[index], undefined, reason);
    }
  }
}

function builtInFont({ isFixedWidth, isBold }: Label): string {
  return `${isFixedWidth ? 'Courier' : 'Helvetica'}${isBold ? '-Bold' : ''}`;
}

/** PDF has no exponents. */
function exact(value: number): string {
  return value.toFixed(4);
}

function remembered(convert: (text: string) => string): (text: string) => string {
  const known = new Map<string, string>();
  return (text) => known.get(text) ?? known.set(text, convert(text)).get(text)!;
}

const colourOperands = remembered((colour) =>
  [1, 3, 5].map((at) => (parseInt(colour.slice(at, at + 2), 16) / 255).toFixed(3)).join(' '),
);

const outlineOperators = remembered((path) =>
  path.replace(/([MLCZ])([^MLCZ]*)/g, (_, step: string, numbers: string) => {
    return `${numbers.replaceAll(',', ' ')} ${step === 'Z' ? 'h' : step.toLowerCase()} `;
  }),
);

function pathOperators(shape: Exclude<Shape, { kind: 'label' | 'group' }>): string {
  const colour = colourOperands(shape.colour);
  if (shape.kind === 'outline') {
    const [x, y, width, height] = shape.box;
    const stretch = `${exact(width / 100)} 0 0 ${exact(height / 100)} ${short(x)} ${short(y)} cm`;
    return `q ${stretch} ${colour} rg ${outlineOperators(shape.path)}f* Q\n`;
  }
  let steps = '';
  if (shape.kind === 'boxes') {
    const { boxes } = shape;
    for (let at = 0; at < boxes.length; at += 4)
      steps += `${short(boxes[at])} ${short(boxes[at + 1])} ${short(boxes[at + 2])} ${short(boxes[at + 3])} re `;
    return steps && `${colour} rg ${steps}f\n`;
  }
  for (let at = 0; at < shape.points.length; at += 2) {
    const point = `${short(shape.points[at])} ${short(shape.points[at + 1])}`;
    // A dot is the round ends of a line of no length.
    steps += shape.kind === 'dots' ? `${point} m ${point} l ` : `${point} ${at === 0 ? 'm' : 'l'} `;
  }
  return steps && `${colour} RG ${short(shape.width)} w ${steps}S\n`;
}
