import { stackAt, type Logo, type SampleLogo } from '../logos.js';
import { BASE_COLOURS } from '../../../formats/figures/chart.js';
import { withCommas } from '../../../formats/figures/colour-scale.js';
import { FAINT_INK, label, line, moved, page, shortened, type Drawing } from '../../../formats/figures/drawing.js';

const COLUMN_WIDTH = 17;
const BIT_HEIGHT = 34;
const LEFT = 36;
const COLUMNS_IN_A_LINE = 40;
const LINE_HEIGHT = 92;
/** Many samples stand in columns of this many. */
const SAMPLES_IN_A_COLUMN = 16;

/** A, C, G and U, each filling a square of 100. Letters of a font would not, and so would misstate their heights. */
const OUTLINES = [
  'M0,100L38,0L62,0L100,100L78,100L69,75L31,75L22,100ZM37,58L63,58L50,21Z',
  'M98,28C92,10 76,0 53,0C20,0 0,20 0,50C0,80 20,100 53,100C76,100 93,89 99,69L78,64C75,77 66,83 53,83C33,83 22,71 22,50C22,29 33,17 53,17C65,17 73,22 77,33Z',
  'M97,27C91,10 76,0 53,0C20,0 0,20 0,50C0,80 20,100 53,100C72,100 88,95 100,85L100,47L52,47L52,63L79,63L79,76C72,81 63,83 53,83C33,83 22,71 22,50C22,29 33,17 53,17C65,17 73,22 76,32Z',
  'M2,0L24,0L24,58C24,76 32,83 50,83C68,83 76,76 76,58L76,0L98,0L98,60C98,87 81,100 50,100C19,100 2,87 2,60Z',
];
const COLOURS = [BASE_COLOURS.A, BASE_COLOURS.C, BASE_COLOURS.G, BASE_COLOURS.T];

/** One miRNA: a logo for each sample, on the same positions. */
export function logoPage({ name, firstPosition, length, samples }: Logo): Drawing {
  const parts: Drawing[] = [];
  const width = 2 * LEFT + Math.max(260, COLUMN_WIDTH * Math.min(length, COLUMNS_IN_A_LINE));
  let y = 0;
  for (const [index, sample] of samples.entries()) {
    const x = Math.floor(index / SAMPLES_IN_A_COLUMN) * width;
    if (index % SAMPLES_IN_A_COLUMN === 0) y = 0;
    const heading = `${shortened(sample.sample)}: ${withCommas(sample.reads)} read${sample.reads === 1 ? '' : 's'}`;
    parts.push(label(x, y + 12, heading, { size: 11 }));
    y += 24;
    for (let from = 0; from < length && sample.reads > 0; from += COLUMNS_IN_A_LINE, y += LINE_HEIGHT)
      parts.push(moved(x + LEFT, y, logoLine(sample, from, Math.min(length, from + COLUMNS_IN_A_LINE), firstPosition)));
  }
  return page(name, 'A stack is as wide as the share of reads that cover its position.', parts);
}

function logoLine(sample: SampleLogo, from: number, to: number, firstPosition: number): Drawing[] {
  const floor = 2 * BIT_HEIGHT;
  const style = { size: 8, colour: FAINT_INK };
  const parts: Drawing[] = [
    line([
      [-3, 0],
      [-3, floor],
    ]),
    label(-22, BIT_HEIGHT, 'bits', { ...style, anchor: 'middle', angle: -90 }),
    ...[0, 1, 2].flatMap((bits) => {
      const y = floor - bits * BIT_HEIGHT;
      return [
        line([
          [-6, y],
          [-3, y],
        ]),
        label(-9, y + 3, bits, { ...style, anchor: 'end' }),
      ];
    }),
  ];
  for (let column = from; column < to; column++) {
    const { heights, width } = stackAt(sample, column);
    const middle = (column - from + 0.5) * COLUMN_WIDTH;
    const letterWidth = (COLUMN_WIDTH - 1.5) * width;
    let y = floor;
    for (const base of [0, 1, 2, 3].sort((a, b) => heights[a] - heights[b])) {
      const height = heights[base] * BIT_HEIGHT;
      y -= height;
      if (height < 0.05 || letterWidth < 0.05) continue;
      const box = [middle - letterWidth / 2, y, letterWidth, height];
      parts.push({ kind: 'outline', path: OUTLINES[base], box, colour: COLOURS[base] });
    }
    // There is no position 0: the base before the first is -1.
    const position = firstPosition + column;
    parts.push(label(middle, floor + 11, position > 0 ? position : position - 1, { ...style, anchor: 'middle' }));
  }
  return parts;
}
