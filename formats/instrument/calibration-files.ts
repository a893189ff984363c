// The three small files that describe an instrument: cross-talk matrix, phasing and channel offsets.
import { InputError } from '../io/input-error.js';
import { readSmallText } from '../io/text-decoding.js';

const MOST_BYTES = 1 << 16;

export interface Phasing {
  readonly phasing: number;
  readonly prephasing: number;
}

/** Sixteen numbers after any comments, and the bases that `> A` lines name. */
async function readSixteen(path: string): Promise<{ numbers: number[]; order: string }> {
  const numbers: number[] = [];
  let order = '';
  (await readSmallText(path, MOST_BYTES)).split(/\r\n|\r|\n/).forEach((rawLine, index) => {
    const line = rawLine.replace(/#.*/, '').trim();
    if (line.startsWith('>')) return void (order += line.slice(1).trim().toUpperCase());
    for (const word of line.split(/\s+/).filter(Boolean)) {
      if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(word))
        throw new InputError(path, index + 1, `"${word.slice(0, 20)}" is not a number`);
      numbers.push(Number(word));
    }
  });
  if (numbers.length !== 16)
    throw new InputError(path, undefined, `it has ${numbers.length} numbers, not four rows of four`);
  return { numbers, order };
}

/** Rows are channels and columns bases, so that observed = matrix x true. The result is in the order A, C, G, T. */
export async function readMatrix(path: string): Promise<number[][]> {
  const { numbers, order } = await readSixteen(path);
  if (order && [...order].sort().join('') !== 'ACGT')
    throw new InputError(path, undefined, 'the ">" lines must name A, C, G and T, each once');
  const places = [...'ACGT'].map((base) => (order || 'ACGT').indexOf(base));
  return places.map((row) => places.map((column) => numbers[4 * row + column]));
}

export function formatMatrix(matrix: readonly (readonly number[])[]): string {
  return `# Frequency response matrix, estimated by gerald\n> A\n> C\n> G\n> T\n${matrix.map((row) => `${row.map((value) => value.toFixed(4)).join(' ')}\n`).join('')}`;
}

export async function readPhasing(path: string): Promise<Phasing> {
  const text = await readSmallText(path, MOST_BYTES);
  const [phasing, prephasing] = [/<Phasing>([\d.]+)</, /<Prephasing>([\d.]+)</].map((pattern) =>
    Number(pattern.exec(text)?.[1]),
  );
  if (!(phasing + prephasing < 0.5))
    throw new InputError(path, undefined, 'it must give Phasing and Prephasing as small fractions');
  return { phasing, prephasing };
}

export function formatPhasing({ phasing, prephasing }: Phasing): string {
  return `<Parameters>\n  <Phasing>${phasing.toFixed(6)}</Phasing>\n  <Prephasing>${prephasing.toFixed(6)}</Prephasing>\n</Parameters>\n`;
}

/** For A, C, G and T: the shift in x and y at the image's centre, and how much larger it is in x and y, beside the A image. */
export async function readOffsets(path: string): Promise<number[][]> {
  const { numbers } = await readSixteen(path);
  return [0, 4, 8, 12].map((start) => numbers.slice(start, start + 4));
}

export function formatOffsets(rows: readonly (readonly number[])[]): string {
  const line = (row: readonly number[]): string =>
    row.map((value, column) => value.toFixed(column < 2 ? 2 : 5).replace(/^-(0\.0*)$/, '$1')).join(' ');
  return `# Default offsets\n${rows.map((row) => `${line(row)}\n`).join('')}`;
}
