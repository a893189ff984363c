// SVG pictures -> the pages of a PDF.
import { writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import drawSvg from 'svg-to-pdfkit';
import { InputError } from '../io/input-error.js';

const MARGIN = 28;
/** Windows-1252, which is all that the fonts built into PDF viewers have. */
const BUILT_IN = /[ -~\u00A0-\u00FF€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]/;

export interface PdfOptions {
  /** TrueType or OpenType files, for letters that Helvetica lacks. The first that has a letter is used. */
  readonly fonts: readonly string[];
  readonly note: (message: string) => void;
}

/** Each page is as large as its picture. The same pictures and fonts give the same bytes. */
export async function writePdf(
  path: string,
  pages: Iterable<string | Promise<string>>,
  { fonts, note }: PdfOptions,
): Promise<void> {
  const document = new PDFDocument({ autoFirstPage: false, info: { Creator: 'gerald', CreationDate: new Date(0) } });
  const bytes = buffer(document);
  const letters = new OtherLetters(document, fonts);
  for (const page of pages) {
    const svg = await page;
    const [width, height] = /viewBox="0 0 ([\d.]+) ([\d.]+)"/.exec(svg)!.slice(1).map(Number);
    document.addPage({ size: [width + 2 * MARGIN, height + 2 * MARGIN], margin: 0 });
    // The widths of labels are estimates, so they may run into the margin.
    const unclipped = letters.markUp(svg).replace('<svg ', '<svg overflow="visible" ');
    drawSvg(document, unclipped, MARGIN, MARGIN, { width, height, assumePt: true, fontCallback: fontFor });
  }
  document.end();
  writeFileSync(path, await bytes);
  if (letters.missing.size > 0)
    note(`warning: no font has ${[...letters.missing].slice(0, 5).join(' ')}, so code points are shown; see PDF_FONTS`);
}

function fontFor(family: string, isBold: boolean): string {
  return /^other-\d+$/.test(family)
    ? family
    : `${family.includes('monospace') ? 'Courier' : 'Helvetica'}${isBold ? '-Bold' : ''}`;
}

/** Gives the letters that Helvetica lacks a font that has them. A font is opened only when one is met. */
class OtherLetters {
  readonly missing = new Set<string>();

  constructor(
    private readonly document: PDFKit.PDFDocument,
    private readonly fonts: readonly string[],
  ) {}

  markUp(svg: string): string {
    return svg.replace(/>[^<]+(?=<\/(text|tspan)>)/g, (text) =>
      text
        .replace(/[^\0-~]/gu, (letter) => {
          if (BUILT_IN.test(letter)) return letter;
          const font = this.fonts.findIndex((_, index) => this.#has(index, letter));
          if (font >= 0) return `<tspan font-family="other-${font}">${letter}</tspan>`;
          this.missing.add(letter);
          return `[U+${letter.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}]`;
        })
        .replace(/<tspan font-family="(other-\d+)">(?:[^<]+<\/tspan><tspan font-family="\1">)+/g, joinRun),
    );
  }

  #has(index: number, letter: string): boolean {
    try {
      this.document.registerFont(`other-${index}`, this.fonts[index]).font(`other-${index}`);
      const { font } = (
        this.document as unknown as { _font: { font: { hasGlyphForCodePoint(code: number): boolean } } }
      )._font;
      return font.hasGlyphForCodePoint(letter.codePointAt(0)!);
    } catch (error) {
      throw new InputError(
        this.fonts[index],
        undefined,
        `cannot use it as a .ttf or .otf font: ${(error as Error).message}`,
      );
    }
  }
}

/** Neighbours in one font are set together, since many scripts join their letters. */
function joinRun(run: string): string {
  return run.replace(/<\/tspan><tspan[^>]*>/g, '');
}
